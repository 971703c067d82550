% Where the dialect swi gives other results than ISO. The expected ones are those of SWI-Prolog 9.

:- expects_dialect(swi).
:- include('../common/checks.pl').
:- op(500, xfy, ::).

divide(A, B, C) :- C is A / B.
power(A, B, C) :- C is A ** B.
raise(A, B, C) :- C is A ^ B.
rounded(A, B) :- B is round(A).
position(Term, Argument, Index) :- arg(Index, Term, Argument).
fixed(1).
kind(Term, atom) :- atom(Term).
kind(Term, callable) :- callable(Term).
kind(Term, list) :- is_list(Term).
first_kind(Term, Kind) :- ( atom(Term) -> Kind = atom ; Term == [] -> Kind = empty ; Kind = other ).

% Often enough for the goal's code to be translated, and each time as a term too.
always(Goal, Expression, Expected) :-
    forall(between(1, 1100, _), ( call(Goal, Found), Found == Expected )),
    Value is Expression, Value == Expected.

written(Term, Text) :- format(string(Text), "~q", [Term]).

test(a_quotient_is_an_integer_if_it_is_exact) :-
    always(divide(4, 2), 4 / 2, 2), always(divide(-7, 2), -7 / 2, -3.5), always(divide(4.0, 2), 4.0 / 2, 2.0),
    Big is 10 ** 30, divide(Big, 1000, Part), Part =:= 10 ** 27, integer(Part),
    Least is min_tagged_integer, divide(Least, -1, Most), Most =:= -Least, integer(Most),
    raises(divide(1, 0, _), evaluation_error(zero_divisor)).
test(a_power_of_integers_is_one_if_there_is_one) :-
    always(power(2, 3), 2 ** 3, 8), always(power(2, -1), 2 ** -1, 0.5), always(power(0, 0), 0 ** 0, 1),
    always(raise(2, -1), 2 ^ -1, 0.5), power(-1, -3, -1), power(2, 70, 1180591620717411303424),
    power(2.0, 3, 8.0), raises(power(0, -1, _), evaluation_error(zero_divisor)).
test(halves_round_away_from_zero) :-
    always(rounded(-2.5), round(-2.5), -3), rounded(2.5, 3).
test(of_equal_numbers_the_float_is_chosen) :-
    A is max(1, 1.0), B is min(1.0, 1), A-B == 1.0-1.0.
test(further_evaluables) :-
    2 is powm(2, 10, 7), 0 is powm(5, 0, 1), X is powm(3, 10 ** 20, 10 ** 20 + 39), X < 10 ** 20 + 39,
    1 is getbit(5, 2), 0 is getbit(5, 100), nexttoward(1, 2) =:= 1 + epsilon, abs(erf(1) - 0.8427) < 0.0001,
    97 is [a], pi() =:= pi, raises(_ is powm(2, -1, 7), domain_error(_, -1)).
test(numbers_are_ordered_by_value) :-
    Big is 10 ** 30, List = [3, 2.5, Big, 1, 1.0, -1, 1.0e40, -0.5],
    msort(List, Sorted), Sorted == [-1, -0.5, 1.0, 1, 2.5, 3, Big, 1.0e40], predsort(compare, List, Sorted),
    sort(0, @>=, [k(1, a), k(2.5, b), k(2, c), k(0.5, d)], [k(2.5, b), k(2, c), k(1, a), k(0.5, d)]).
test(a_key_may_be_a_path) :-
    sort([2, 1], @<, [a-f(2), b-f(1), c-f(3)], [b-f(1), a-f(2), c-f(3)]).
test(numbers_serve_as_atoms) :-
    atom_length(123, 3), atom_concat(a, 1, a1), sub_atom(123, 0, 1, _, '1'), atom_chars(12, ['1', '2']),
    atom_codes(A, [a]), A == a.
test(arg_enumerates) :-
    findall(I, position(f(a, b, a), a, I), [1, 3]), deterministic(position(f(a, b), b, 2)),
    \+ position(f(), _, _), raises(position(a, _, _), type_error(compound, a)).
test(the_empty_list_is_no_atom) :-
    \+ atom([]), \+ callable([]), atomic([]), findall(K, kind([], K), [list]), findall(K, kind(a, K), [atom, callable]),
    forall(between(1, 1100, _), maplist(first_kind, [[], a, [a]], [empty, atom, other])),
    include(atom, [a, [], b], [a, b]), Goal = callable([]), \+ Goal, \+ call(Goal).
test(memory_has_the_keys_of_swi) :-
    statistics(globalused, Before), numlist(1, 10000, List), statistics(global_stack, [After, _]),
    statistics(garbage_collection, [Count|_]), garbage_collect, statistics(collections, Later),
    length(List, 10000), ( After - Before >= 160000 ; Later > Count + 1 ), !, Later > Count,
    statistics(stack_limit, Limit), statistics(stack, Used), Used < Limit.
test(static_code_can_be_read) :-
    clause(fixed(X), Body), X-Body == 1-true, raises(clause(atom(_), _), permission_error(access, _, _)).
test(an_output_that_is_no_list_fails) :-
    \+ findall(_, true, foo), \+ sort([b, a], foo).
test(flags) :-
    current_prolog_flag(dialect, swi), current_prolog_flag(double_quotes, string), \+ current_prolog_flag(none, _),
    set_prolog_flag(own, f("x")), garbage_collect, current_prolog_flag(own, f("x")),
    create_prolog_flag(switch, true, []), create_prolog_flag(switch, false, [keep(true)]),
    current_prolog_flag(switch, true), raises(set_prolog_flag(switch, 3), type_error(bool, 3)),
    raises(set_prolog_flag(prefer_rationals, true), domain_error(flag_value, _)).
test(reading) :-
    open_string("f(a :- b, 1 000, - 1, \"one.\nline\", a :: b - c). ", S), read(S, Term), close(S),
    Term == f((a :- b), 1000, -(1), "one.\nline", -(::(a, b), c)),
    raises(term_to_atom(_, 'a b'), syntax_error(operator_expected)).
test(writing) :-
    written('it''s', "'it\\'s'"), written(-(1), "- 1"), written(-(-(a)), "- -a"), written(f(x) is [b], "f(x)is[b]"),
    written(a mod (b + c), "a mod (b+c)"), written('$VAR'('Foo'), "Foo"), written("a\"b\e", "\"a\\\"b\\x1B\\\""),
    format(string(S), "~k", [f(X, _, X, [1], a + b)]), S == "f(A,_,A,[1],+(a,b))".
test(spare_columns_go_to_the_middle) :-
    format(string(S), "a~tb~tc~td~te~tf~7|", []), S == "abc def".
test(a_column_that_overruns_moves_the_later_ones) :-
    format(atom('abcdefgb   c'), "~w~t~4+~w~t~4+~w", [abcdefg, b, c]),
    format(atom('abcdefb    x'), "~w~3|~w~t~8|x", [abcdef, b]).
test(the_first_stop_is_the_margin_and_a_stop_outlasts_its_line) :-
    with_output_to(atom('abc    x'), ( write(abc), format("~t~w~8+", [x]) )),
    format(atom('a   b\nc       d'), "a~t~4+b~nc~t~4+d", []).
test(a_pushback_may_be_any_body) :-
    dcg_translate_rule((a, b --> c), Clause),
    Clause =@= (a(S0, S) :- c(S0, S1), b(S, S1)).
test(a_grammar_rule_is_a_current_predicate) :-
    current_predicate(counted_rule//1), \+ current_predicate(counted_rule//3),
    current_predicate(counted_rule//Count), Count == 1.
test(a_translated_rule_has_its_terminals_in_the_body) :-
    dcg_translate_rule((a --> [x], b), Clause), expand_term((a --> [x], b), Expanded),
    Clause =@= (a(S0, S) :- S0 = [x|S1], b(S1, S)), Expanded =@= Clause,
    clause(swapped(a, b, [a|Rest], Pushed), true), Pushed == [b|Rest].
test(poles_have_their_own_errors) :-
    forall(member(Pole-Error, [log(0)-float_overflow, 0.0** -1-zero_divisor, 0/0.0-undefined]),
           raises(_ is Pole, evaluation_error(Error))).
test(a_name_may_be_an_infix_and_a_postfix_operator) :-
    op(200, yf, *), term_to_atom(Term, '(a*, b*c, d* = e, f* -1, (g)* *)'), op(0, yf, *),
    Term == (*(a), *(b, c), *(d) = e, *(f, -1), *(*(g))).
test(a_last_new_line_of_a_message_starts_no_other) :-
    with_output_to(atom('> a\n'), print_message_lines(current_output, '> ', [a-[], nl])).
test(concurrent_work_is_done_in_turn) :-
    concurrent_maplist(succ, [1, 2], [2, 3]), \+ concurrent_forall(member(X, [1, 2]), X < 2).
test(unknown_options_are_passed_over) :-
    with_output_to(string("a"), write_term(a, [attributes(ignore)])).
test(errors_name_the_module_system) :-
    catch(atom_length(_, _), error(_, context(Place, _)), true), Place == system:atom_length/2,
    raises(format(atom(_), "~d", [1.5]), format_argument_type(d, 1.5)).

counted_rule(_) --> [].
swapped(Old, New), [New] --> [Old].
