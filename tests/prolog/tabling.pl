% Tabled predicates, and where they meet the rest of Prolog.

:- discontiguous(test/1).

:- include('../common/checks.pl').
all(Template, Goal, Sorted) :- findall(Template, Goal, List), msort(List, Sorted).
count(Name) :- nb_getval(Name, N), M is N + 1, nb_setval(Name, M).

edge(a, b). edge(b, c). edge(c, a). edge(c, d).

:- table left/2, right/2, both/2.
left(X, Y) :- left(X, Z), edge(Z, Y).
left(X, Y) :- edge(X, Y).
right(X, Y) :- edge(X, Y).
right(X, Y) :- edge(X, Z), right(Z, Y).
both(X, Y) :- edge(X, Y) ; both(X, Z), garbage_collect, both(Z, Y).

test(every_kind_of_recursion_ends_with_each_answer_once) :-
    all(X-Y, left(X, Y), Pairs), length(Pairs, 12),
    all(X-Y, right(X, Y), Pairs), all(X-Y, both(X, Y), Pairs), \+ right(d, _), both(a, a).

:- table shape/1.
shape(f(X, X)). shape(f(_, _)). shape(f(Y, Y)). shape([1.5, 100000000000000000000|_]). shape(g(1.5)). shape(g(1.5)).
test(answers_are_told_apart_as_variants) :-
    findall(S, shape(S), Shapes), Shapes =@= [f(A, A), f(_, _), [1.5, 100000000000000000000|_], g(1.5)].
test(calls_are_told_apart_as_variants) :-
    findall(A, shape(f(A, A)), [_]), findall(A-B, shape(f(A, B)), [_, _]).

:- table echo/2.
echo(X, X).
test(a_call_may_have_many_variables_or_be_deep_or_share_its_parts) :-
    length(Variables, 100), append(Variables, Variables, Twice), echo(Twice, Same), Same == Twice,
    numlist(1, 100000, Long), echo(Long, Copy), Copy == Long,
    length(Steps, 200), foldl([_, T, f(T, T)]>>true, Steps, leaf, Shared), echo(Shared, f(_, _)).
test(a_cyclic_call_or_answer_is_an_error) :-
    X = f(X), raises(echo(X, _), type_error(acyclic_term, _)), raises(cyclic(_), type_error(acyclic_term, _)).
:- table cyclic/1.
cyclic(X) :- X = f(X).

test(an_answer_outlives_its_table_and_may_be_assigned_to) :-
    echo(f(g(1)), T), arg(1, T, G), setarg(1, G, 2), echo(f(g(1)), f(g(1))),
    abolish_all_tables, echo(h(k(3)), _), garbage_collect, T == f(g(2)).
:- table assigning/1.
assigning(T) :- setarg(1, T, 2).
test(a_tabled_clause_cannot_change_what_the_table_shares) :-
    raises(assigning(f(1)), permission_error(modify, tabled_term, _)).

:- table sum//1.
sum(V) --> sum(A), [+, B], { V is A + B }.
sum(V) --> [V].
test(a_grammar_may_be_left_recursive) :- phrase(sum(V), [1, +, 2, +, 3]), V == 6.

:- table shop:stock/1.
shop:stock(1).
shop:(stock(N) :- stock(M), M < 3, N is M + 1).
test(a_module_has_its_own_tables) :- all(N, shop:stock(N), [1, 2, 3]), current_table(shop:stock(_), _).

:- table gathered/1, negated/0, cut/1, counted/1, softly/1.
gathered(N) :- findall(M, gathered(M), L), length(L, N).
negated :- \+ negated.
cut(1).
cut(2) :- cut(_), !.
counted(N) :- aggregate_all(count, counted(_), N).
softly(1) :- ( softly(_) *-> true ; true ).
test(what_needs_all_answers_of_an_incomplete_table_is_an_error) :-
    forall(member(Goal, [gathered(_), negated, cut(_), counted(_), softly(_)]),
           raises(Goal, permission_error(call, incomplete_table, _))).

:- table fibonacci/2.
fibonacci(N, N) :- N < 2, !.
fibonacci(N, F) :- A is N - 1, B is N - 2, once(fibonacci(A, G)), findall(H, fibonacci(B, H), [H]), !, F is G + H.
test(a_cut_or_findall_works_over_a_table_that_can_complete_first) :- fibonacci(100, 354224848179261915075).

:- table risky/1, helper/1.
risky(0).
risky(N) :- helper(M), M < 5, N is M + 1, ( N == 3, nb_getval(armed, true) -> throw(boom) ; true ).
helper(N) :- risky(N).
test(an_exception_leaves_no_table_half_filled) :-
    nb_setval(armed, true), catch(risky(_), boom, true), \+ current_table(risky(_), _), \+ current_table(helper(_), _),
    nb_setval(armed, false), all(N, risky(N), [0, 1, 2, 3, 4, 5]).

:- table protected/1, inner/1, outer/1.
protected(0).
protected(N) :- catch(( protected(M), integer(M), ( M == 2 -> throw(enough) ; N is M + 1 ) ), enough, N = caught).
inner(N) :- outer(N).
inner(_) :- throw(inner).
outer(1).
outer(N) :- catch(inner(N), inner, N = 2).
test(a_catch_around_a_waiting_call_is_active_when_it_is_resumed) :- all(N, protected(N), [0, 1, 2, caught]).
test(a_table_survives_an_exception_that_its_clause_catches) :- all(N, outer(N), [1, 2]).

:- table constrained/1, different/1.
constrained(X) :- dif(X, a).
different(a).
different(b).
different(f(Y)) :- dif(Y, a), different(X), atom(X), Y = X.
test(a_constrained_call_gets_the_answers_that_fit) :-
    abolish_all_tables, dif(Y, b), all(Y, left(a, Y), [a, c, d]), all(Z, left(a, Z), [a, b, c, d]).
test(a_constraint_waits_with_its_clause) :- all(X, different(X), [a, b, f(b)]).
test(a_constrained_answer_is_an_error) :- raises(constrained(_), type_error(free_of_attvar, _)).

:- table wiping/1.
wiping(0).
wiping(N) :- wiping(M), abolish_all_tables, M < 3, N is M + 1.
test(a_table_may_be_abolished_while_it_is_read_or_filled) :-
    all(X-Y, ( left(X, Y), abolish_all_tables, garbage_collect ), Pairs), length(Pairs, 12),
    all(N, wiping(N), [0, 1, 2, 3]), \+ current_table(wiping(_), _).

:- table noted/1.
noted(_) :- count(runs).
test(tables_can_be_listed_abolished_and_given_up) :-
    nb_setval(runs, 0), noted(1), noted(2), noted(1), nb_getval(runs, 2),
    abolish_table_subgoals(noted(1)), \+ current_table(noted(1), _), current_table(noted(2), _),
    noted(1), noted(2), nb_getval(runs, 3), predicate_property(noted(_), tabled),
    untable(noted/1), noted(1), noted(1), nb_getval(runs, 5).
test(the_tables_that_stay_survive_the_sorting_out_of_terms) :-
    abolish_all_tables, echo(kept([1.5, g(x)]), _),
    forall(between(1, 12, N),
           ( numlist(N, 3000, List), echo(List-N, _), abolish_table_subgoals(echo(_-_, _)) )),
    current_table(echo(kept([1.5, g(x)]), _), _), echo(kept([1.5, g(x)]), Kept), Kept == kept([1.5, g(x)]).
test(an_unknown_option_or_mode_is_named) :-
    raises(table(as(p/1, monotonic)), domain_error(table_option, monotonic)),
    raises(table(p(median)), domain_error(tabled_mode, median)),
    raises(tnot(edge(_, _)), permission_error(tnot, non_tabled_procedure, _)).

:- table route(_, _, min), extremes(min, max), earliest(first), latest(last), total(_, sum),
         least(po('<'/2)), reached(_, lattice(ord_union/3)).
road(a, b, 5). road(a, c, 1). road(c, b, 1). road(b, a, 1). road(b, d, 1).
route(X, X, 0).
route(X, Z, C) :- route(X, Y, A), road(Y, Z, B), C is A + B.
extremes(N, N) :- member(N, [2, 1, 3]).
earliest(N) :- member(N, [2, 1, 3]).
latest(N) :- member(N, [2, 3, 1]).
total(K, N) :- member(K-N, [a-1, b-5, a-2, a-2]).
least(N) :- member(N, [2, 1, 3]).
reached(X, [X]) :- edge(X, _).
reached(Y, Set) :- edge(X, Y), reached(X, Set).
test(each_mode_joins_its_answers) :-
    all(Z-C, route(a, Z, C), [a-0, b-2, c-1, d-3]), all(L-H, extremes(L, H), [1-3]),
    all(N, earliest(N), [2]), all(N, latest(N), [1]), all(K-N, total(K, N), [a-5, b-5]),
    all(N, least(N), [1]), all(S, reached(d, S), [[a, b, c]]).
:- table lightest(min), bounds(min, max).
lightest(W) :- member(W, [2.5, 1, 1.5, 7]).
bounds(W, W) :- member(W, [2.5, 1, 9.5, 7]).
test(min_and_max_compare_integers_and_floats_by_value) :- all(W, lightest(W), [1]), all(L-H, bounds(L, H), [1-9.5]).
test(a_bound_argument_with_a_mode_is_tested_against_the_best) :- \+ route(a, b, 5), route(a, b, 2).

:- table wins/1, paradox/0, unsupported/0, settled/0, never/0.
move(1, 2). move(2, 1). move(2, 3). move(4, 5). move(5, 4).
wins(X) :- move(X, Y), tnot(wins(Y)).
paradox :- tnot(paradox).
unsupported :- tnot(settled) ; unsupported.
settled :- tnot(never).
never :- tnot(unsupported), never.
test(negation_gives_the_well_founded_model) :-
    \+ wins(1), call_delays(wins(2), true), \+ wins(3), call_delays(wins(4), wins(4)),
    \+ unsupported, call_delays(settled, true), call_delays(tnot(paradox), tnot(paradox)), call_delays(undefined, undefined).
test(the_residual_program_shows_why_an_answer_is_undefined) :-
    call_residual_program(wins(4), [(wins(4) :- tnot(wins(5))), (wins(5) :- tnot(wins(4)))]),
    call_residual_program(wins(2), []).

:- dynamic link/2 as incremental.
:- table (linked/2, popular/1) as incremental.
linked(X, Y) :- count(runs), link(X, Y).
linked(X, Z) :- linked(X, Y), link(Y, Z).
popular(X) :- findall(Y, linked(X, Y), [_, _|_]).
test(an_incremental_table_is_computed_again_only_where_a_change_reaches) :-
    nb_setval(runs, 0), assertz(link(a, b)), assertz(link(x, y)),
    \+ popular(a), \+ popular(x), nb_getval(runs, 2),
    assertz(link(b, c)), popular(a), \+ popular(x), nb_getval(runs, 3),
    retract(link(a, b)), \+ popular(a), nb_getval(runs, 4),
    assertz(link(_, z)), popular(x), retractall(link(_, _)), \+ linked(x, _).

:- table guarded/1.
guarded(0).
guarded(1).
guarded(2).
guarded(X) :- catch(( guarded(Y), integer(Y), X is 6.0 / Y ), error(_, _), fail).
test(a_consumer_goes_on_after_a_caught_exception) :-
    all(X, guarded(X), Xs), msort([0, 1, 2, 3.0, 6.0], Xs).

:- table doubtful(_, min), beyond(_, min), unsettled(min), against/0.
doubtful(better, 5).
doubtful(better, 3) :- undefined.
doubtful(worse, 5) :- undefined.
doubtful(worse, 3).
doubtful(same, 3) :- undefined ; true.
beyond(a, 0).
beyond(Y, C) :- beyond(X, A), road(X, Y, B), ( Y == c -> undefined ; true ), C is A + B.
unsettled(3) :- tnot(against).
against :- unsettled(_).
truths(Goal, Pairs) :- all(Goal-Truth, ( call_delays(Goal, Why), ( Why == true -> Truth = yes ; Truth = open ) ), Pairs).
test(a_mode_keeps_an_undefined_value_beside_the_true_one_that_it_beats) :-
    truths(doubtful(_, _), [doubtful(better, 3)-open, doubtful(better, 5)-yes, doubtful(same, 3)-yes, doubtful(worse, 3)-yes]),
    truths(beyond(_, _), [beyond(a, 0)-yes, beyond(b, 2)-open, beyond(b, 5)-yes, beyond(c, 1)-open, beyond(d, 3)-open, beyond(d, 6)-yes]).
test(a_mode_refuses_a_negation_that_depends_on_it) :-
    raises(unsettled(_), permission_error(join, conditional_answer, _)).

:- table routes(_, sum), trees(_, sum), early(_, sum), circular(sum), leaking(_, sum), plain/2.
step(X, Y) :- member(X-Y, [a-c, a-b, b-c, c-d]).
routes(a, 1).
routes(Y, N) :- routes(X, N), step(X, Y).
trees(1, 1).
trees(Leaves, N) :- trees(A, L), trees(B, R), Leaves is A + B, Leaves =< 7, N is L * R.
early(a, 1).
early(Y, N) :- early(X, N), ( step(X, Y) ; X-N == c-1, Y = gone ).
circular(1).
circular(N) :- circular(N).
leaking(a, 1).
leaking(Y, N) :- plain(X, N), step(X, Y).
plain(X, N) :- leaking(X, N).
test(a_recursive_sum_counts_each_derivation_once) :-
    all(X-N, routes(X, N), [a-1, b-1, c-2, d-2]), all(N, trees(_, N), [1, 1, 2, 5, 14, 42, 132]),
    all(X-N, early(X, N), [a-1, b-1, c-2, d-2]).
test(a_sum_that_cannot_be_right_is_an_error) :-
    raises(circular(_), permission_error(join, used_sum, _)),
    raises(leaking(_, _), permission_error(join, used_sum, _)).

:- table some/0, cleaned/0, resumed/0, numbers/1, known/0.
some :- between(1, inf, N), N > 3.
cleaned :- setup_call_cleanup(true, repeat, count(runs)).
resumed :- numbers(N), repeat, N > 0.
numbers(1).
numbers(2) :- resumed.
known :- true ; throw(needless).
test(a_ground_call_ends_at_its_first_true_answer) :-
    some, known, nb_setval(runs, 0), cleaned, nb_getval(runs, 1), all(N, numbers(N), [1, 2]).

:- table own/1 as (dynamic, incremental).
test(a_dynamic_table_follows_its_own_clauses) :-
    assertz(own(1)), all(X, own(X), [1]), assertz(own(2)), all(X, own(X), [1, 2]),
    retract(own(1)), all(X, own(X), [2]).

:- table route(min), ranked(min, max).
route(Cost-way) :- member(Cost, [2.5, 1, 1.5]).
ranked(Cost-way, Cost-way) :- member(Cost, [2.5, 1, 2]).
test(min_and_max_go_by_value_within_a_term_too) :-
    route(Best), Best == 1-way, ranked(Least, Most), Least-Most == (1-way)-(2.5-way).

:- table lowest(min).
lowest(X) :- between(1, 200000, N), X is N / 2.0.
test(a_value_that_loses_is_not_kept) :-
    statistics(heapused, Before), lowest(X), statistics(heapused, After),
    X == 0.5, After - Before < 10000.

test(a_negation_cannot_select_among_answers) :-
    \+ tnot(route(_)),
    raises(tnot(route(7-way)), permission_error(tnot, selecting_call, _)),
    dif(X, a), raises(tnot(left(X, _)), permission_error(tnot, selecting_call, _)).
test(not_exists_negates_any_goal) :- not_exists(edge(d, _)), \+ not_exists(edge(_, d)).

:- table looked_at/0.
looked_at :- call_delays(undefined, _).
test(an_answer_stays_undefined_when_its_delays_are_looked_at) :-
    call_delays(looked_at, Delays), Delays == looked_at.

:- table linking/1.
linking(Term) :- nb_getval(box, Box), nb_linkarg(1, Box, Term).
test(a_link_to_a_term_of_a_table_outlives_the_table) :-
    nb_setval(box, box(none)), linking(f(g(1))), abolish_all_tables, garbage_collect,
    left(a, _), nb_getval(box, Box), Box == box(f(g(1))).

:- dynamic(noted/1 as incremental).
:- table notes/1 as incremental.
notes(X) :- clause(noted(X), true).
test(a_table_follows_the_clauses_that_it_has_read) :-
    \+ notes(_), assertz(noted(1)), all(X, notes(X), [1]).

:- table pair/2.
pair(_, _).
test(tables_are_found_by_their_calls) :-
    pair(1, a), pair(2, a), pair(f(_), a), pair(_, b), pair(1.5, a),
    current_table(pair(f(_), a), _), \+ current_table(pair(f(1), a), _),
    abolish_table_subgoals(pair(1, _)),
    findall(Y, ( current_table(Goal, _), Goal = pair(_, Y) ), [a, a, a]).
