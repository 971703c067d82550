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
test(a_given_string_may_be_any_text) :-
    split_string('a,12,c', ",", "", ["a", 12, [c]]),
    \+ split_string('a,b', ",", "", [a]),
    \+ split_string('a', ",", "", [a, _]),
    string_concat("ab", End, abc), End == c,
    string_concat(1, 2, "12"),
    sub_string("hello", Before, _, _, "ll"), Before == 2,
    string_upper("é", "É"),
    atom_string(12, "12").
test(strings_are_split_and_indexed_by_characters) :-
    split_string("«é»·«»·ü", "·", "«»", Fields), Fields == [é, '', ü],
    findall(S+E, string_concat(S, E, "é1"), [''+é1, é+'1', é1+'']),
    findall(Code, ( between(0, 3, I), string_code(I, "éa", Code) ), [0'é, 0'a]),
    string_length("éa", 2).
test(strings_are_read_by_length_and_by_separator) :-
    open_string("abcé;  d e ;\nrest", In),
    read_string(In, 2, A),
    read_string(In, ";", "", Stop, B),
    read_string(In, ";", " ", _, C),
    read_string(In, Length, D),
    read_string(In, ";", "", End, E),
    close(In),
    [A, Stop, B, C, Length, D, End, E] == [ab, 0';, cé, 'd e', 5, '\nrest', -1, ''].
test(string_predicates_name_what_is_wrong) :-
    catch(( string_length(_, _), fail ), error(instantiation_error, _), true),
    catch(( split_string(f(x), "", "", _), fail ), error(type_error(text, f(x)), _), true),
    catch(( string_chars(_, abc), fail ), error(type_error(list, abc), _), true),
    catch(( number_string(a, _), fail ), error(type_error(number, a), _), true),
    \+ number_string(_, "1 2").
test(words_are_reduced_to_their_stems) :-
    maplist(porter_stem, ['Running', generalizations, agreed, hoping, happy, sky, controlling, éléphants, is],
            [run, gener, agre, hope, happi, sky, control, eleph, is]),
    atom_to_stem_list('The Dogs, ran 12 miles!', [the, dog, ran, 12, mile]).
