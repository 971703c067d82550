% Reading and writing terms, operators, format/2 and listing/1.

:- dynamic listed/1, portray/1.

:- include('../common/checks.pl').

writes(Goal, Expected) :-
    with_output_to(atom(Text), Goal),
    Text == Expected.

reads(Text, Term, Options) :-
    open_string(Text, In),
    call_cleanup(read_term(In, Term, Options), close(In)).

listed(X) :- ( X > 0 -> a, b ; \+ c(X, _) ), findall(Y, ( d(Y) ; e ), _).

fixed('A', [1, 2]).

test(read_term_reports_variables) :-
    reads('f(X, _, _Y, X).', f(A, B, C, _),
          [variables(Variables), variable_names(Names), singletons(Singletons)]),
    Variables-Names-Singletons == [A, B, C]-['X' = A, '_Y' = C]-['_Y' = C].
test(read_term_checks_its_options) :-
    raises(reads('a.', _, [bar]), domain_error(read_option, bar)),
    raises(reads('a.', _, [_]), instantiation_error),
    raises(reads('a.', _, bar), type_error(list, bar)).
test(reading_goes_on_after_a_syntax_error) :-
    open_string('a b. c. d', In),
    raises(read(In, _), syntax_error(_)),
    read(In, c),
    peek_char(In, ' '),
    raises(read(In, _), syntax_error(_)),
    read(In, end_of_file),
    close(In).
test(streams_are_read_by_the_standard_alone) :-
    raises(reads('f(a :- b).', _, []), syntax_error(_)),
    term_to_atom(Term, 'f(a :- b)'),
    Term == f((a :- b)).
test(terms_convert_to_and_from_atoms) :-
    term_to_atom('A' + [b], '\'A\'+[b]'),
    atom_to_term('p(X, Y, X) % note', p(A, B, C), Bindings),
    A-Bindings == C-['X' = A, 'Y' = B],
    read_term_from_atom('"a".', Chars, [double_quotes(chars)]),
    Chars == [a],
    raises(term_to_atom(_, 'f('), syntax_error(_)).
test(the_writers_differ_in_quotes_and_operators) :-
    Term = ['A' + '$VAR'(1)],
    writes(write(Term), '[A+B]'),
    writes(print(Term), '[\'A\'+B]'),
    writes(write_canonical(Term), '\'.\'(+(\'A\',\'$VAR\'(1)),[])').
test(write_term_obeys_its_options) :-
    writes(write_term(f(X, Y), [variable_names(['A' = X, 'B' = Y, 'C' = X])]), 'f(A,B)'),
    writes(write_term([1, 2, 3, 4], [max_depth(3), spacing(next_argument)]), '[1, 2|...]'),
    writes(write_term(a = b, [priority(699), fullstop(true), nl(true)]), '(a=b).\n').
test(write_term_checks_its_options) :-
    raises(write_term(a, [quoted(maybe)]), domain_error(write_option, quoted(maybe))),
    raises(write_term(a, [quoted(true)|_]), instantiation_error),
    raises(write_term(a, [variable_names([_ = _])]), instantiation_error),
    raises(write_term(a, [variable_names([1 = _])]), domain_error(write_option, _)).
test(a_cyclic_term_is_cut_short) :-
    X = f(X, a),
    writes(write(X), 'f(...,a)').
test(portray_writes_subterms) :-
    setup_call_cleanup(assertz(( portray(secret(_)) :- write('***') )),
                       writes(( print([secret(1), 'A']), format(' ~p', [secret(2)]) ),
                              '[***,\'A\'] ***'),
                       retractall(portray(_))).
test(operators_are_defined_and_removed) :-
    op(200, xfy, [aa, bb]),
    findall(P-T, current_op(P, T, bb), [200-xfy]),
    writes(writeq(aa(1, bb(2, 3))), '1 aa 2 bb 3'),
    op(0, xfy, [aa, bb]),
    \+ current_op(_, _, aa).
test(op_checks_its_arguments) :-
    raises(op(max, xfy, a), type_error(integer, max)),
    raises(op(1201, xfy, a), domain_error(operator_priority, 1201)),
    raises(op(30, yfy, a), domain_error(operator_specifier, yfy)),
    raises(op(30, xfy, 0), type_error(list, 0)),
    raises(op(30, xfy, [a|_]), instantiation_error),
    raises(op(30, xfy, [a, ',']), permission_error(modify, operator, ',')),
    raises(op(30, xfy, '|'), permission_error(create, operator, '|')),
    raises(op(30, xfy, {}), permission_error(create, operator, {})),
    raises(op(30, xf, +), permission_error(create, operator, +)),
    raises(current_op(_, 0, _), domain_error(operator_specifier, 0)),
    raises(current_op(_, _, 5), type_error(atom, 5)),
    \+ current_op(_, _, a).
test(conversion_applies_outside_quotes) :-
    char_conversion(x, y),
    current_char_conversion(x, y),
    current_char_conversion(z, z),
    current_prolog_flag(char_conversion, Old),
    set_prolog_flag(char_conversion, on),
    reads('x - \'x\'.', Term, []),
    set_prolog_flag(char_conversion, Old),
    char_conversion(x, x),
    Term == y - x.
test(format_writes_terms_and_text) :-
    writes(format("~w ~q ~a ~s~i ~2c~~~n", ['A', 'A', b, "cd", skipped, 0'e]),
           'A \'A\' b cd ee~\n'),
    writes(format('~w', hello), hello),
    writes(format('~Na~N~*c~@', [2, 0'-, write(goal)]), 'a\n--goal').
test(format_writes_integers) :-
    writes(format('~2d ~D ~2D ~8r ~16R ~I', [-5, 1234567, 1234567, 64, 255, 1000]),
           '-0.05 1,234,567 12,345.67 100 FF 1_000').
test(format_writes_floats) :-
    writes(format('~2f ~0f ~1f ~3e ~g ~g', [1, 2.7, 100000000000000000001, 100, 0.1, 1.0e20]),
           '1.00 3 100000000000000000001.0 1.000e+02 0.1 1e+20').
test(format_aligns_columns) :-
    writes(format('~w~4|~t~w~4+~t~w~t~5+~`-t~16|', [é, b, c]), 'é      b  c  ---'),
    writes(( write(ab), format('~t~w~5|~nlong~2|x~t~3+y', [c]) ), 'ab  c\nlongx  y').
test(format_fills_sinks) :-
    format(atom(Atom), '~w', [1]),
    format(codes(Codes, Tail), 'a', []),
    format(chars(Chars), 'b', []),
    Atom-Codes-Chars == '1'-[0'a|Tail]-[b].
test(format_names_what_is_wrong) :-
    raises(format(atom(_), '~w', []), format('not enough arguments')),
    raises(format(atom(_), '', [a]), format('too many arguments')),
    raises(format(atom(_), '~z', [a]), format('unknown directive ~z')),
    raises(format(atom(_), '~d', [1.0]), type_error(integer, 1.0)),
    raises(format(atom(_), '~99999999999c', [0'a]), resource_error(_)).
test(listing_lays_out_control) :-
    writes(listing(listed/1), ':- dynamic listed/1.\n\n\
listed(X) :-\n    (   X>0\n    ->  a,\n        b\n    ;   \\+ c(X, _)\n    ),\n\
    findall(Y,\n            (   d(Y)\n            ;   e\n            ),\n            _).\n\n').
test(listing_shows_static_code) :-
    writes(listing(fixed), 'fixed(\'A\', [1, 2]).\n\n').
test(portrayed_clauses_read_back) :-
    forall(member(Clause,
                  [ (a :- (b, c), ((d ; e) ; f), ((g -> h) -> i), \+ (j, k), \+ (l :- m)),
                    (a :- X, \+ X, -), (:- dynamic(a/1)), +, (a --> [b], {c}), (a :- \+ (-))
                  ]),
           ( with_output_to(atom(Text), portray_clause(Clause)),
             reads(Text, Read, []),
             Read =@= Clause )).
test(term_to_atom_keeps_var_terms) :-
    Term = f('$VAR'(0), ['$VAR'(27)], '$VAR'('Name')),
    term_to_atom(Term, Text),
    term_to_atom(Back, Text),
    Back == Term.
