% Clauses that are written to be read again, the string predicates, and the names of files.

random_term(Variables, Depth, Term) :-
    (   random(4) >= Depth
    ->  random_member(Term, [ a, 'B c', [], {}, -, \+, (:-), (','), '|', (dynamic), 1, -1, 2.5,
                              a_rather_long_atom_to_fill_the_line_soon
                            | Variables
                            ])
    ;   random_member(Name/Arity,
                      [ (',')/2, (',')/2, (;)/2, (->)/2, (*->)/2, (\+)/1, (:-)/2, (:-)/1, (-->)/2,
                        (:)/2, (=)/2, (-)/1, (-)/2, '.'/2, {}/1, '|'/2, (dynamic)/1, f/1, f/3
                      ]),
        length(Arguments, Arity),
        Below is Depth - 1,
        maplist(random_term(Variables, Below), Arguments),
        Term =.. [Name|Arguments]
    ).

reads_back(Clause) :-
    with_output_to(atom(Text), portray_clause(Clause)),
    (   catch(term_to_atom(Read, Text), error(syntax_error(_), _), fail),
        Read =@= Clause
    ->  true
    ;   throw(written_as(Text, Clause))
    ).

test(portrayed_clauses_read_back) :-
    set_random(seed(9)),
    forall(( between(1, 300, _), random_term([X, Y], 2, Head), random_term([X, Y, _], 6, Body) ),
           ( reads_back(Body), reads_back((Head :- Body)) )).
test(a_fact_whose_head_looks_like_a_rule_stays_a_fact) :-
    reads_back(((a :- b) :- true)),
    reads_back(((:- a) :- true)).
test(either_kind_of_list_makes_a_string) :-
    string_chars(A, "ab"),
    string_codes(B, [a,b]),
    A-B == ab-ab.
test(all_ascii_layout_separates_words) :-
    normalize_space(atom(Normal), ' a\fb\v\tc\n'),
    Normal == 'a b c'.
test(only_separators_that_are_padding_run_together) :-
    split_string("a, b", ", ", " ", [a, '', b]),
    split_string("a , b", ", ", " ", [a, '', '', b]),
    split_string("a ,, b", ", ", ", ", [a, b]),
    split_string("/home///jan///", "/", "/", [home, jan]),
    split_string("a, ,b", ",", " ", [a, '', b]).
test(final_and_doubled_slashes_do_not_count_in_a_path) :-
    maplist(file_base_name, ['a/b/', /, a], [b, /, a]),
    maplist(file_directory_name, ['a/b/', 'a//b', 'a/', '/a', /], [a, a, '.', /, /]).
test(an_extension_may_be_given_with_its_dot) :-
    file_name_extension(Base, '.pl', 'a.pl'),
    Base == a.
