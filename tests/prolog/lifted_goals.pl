% Goals and lambdas that are written as arguments, which the lift pass compiles.

:- include('../common/checks.pl').

age(ann, 30).
age(bob, 25).
age(cyd, 30).

scale(K, X, Y) :- Y is K * X.
small(X) :- X < 3.

:- meta_predicate twice(0), shown(0, -), each(1, +).
twice(Goal) :- call(Goal), call(Goal).
shown(Goal, Plain) :- call(Goal), strip_module(Goal, _, Plain).
each(_, []).
each(Closure, [X|Xs]) :- call(Closure, X), each(Closure, Xs).

undeclared_each([], _).
undeclared_each([X|Xs], Closure) :- call(Closure, X), undeclared_each(Xs, Closure).
spliced(Goal, Xs) :- findall(X, (member(X, [1, 2]), Goal), Xs).
passed_on(Goal, Plain) :- shown(Goal, Plain).

test(cut_in_a_goal_argument_is_local) :-
    findall(X-Ys, (member(X, [a, b]), findall(Y, (member(Y, [1, 2]), !), Ys)), [a-[1], b-[1]]),
    findall(X, (member(X, [a, b]), catch((member(_, [1, 2]), !), _, true)), [a, b]),
    findall(N, (member(_, [a, b]), aggregate_all(count, (member(_, [1, 2]), !), N)), [1, 1]).
test(a_variable_goal_takes_its_meaning_from_its_value) :-
    Cut = !,
    findall(X, (member(X, [1, 2]), Cut), [1]),
    Arrow = (true -> Y = then),
    findall(Y, (Arrow ; Y = else), [then]),
    spliced((true, !), [1]).
test(a_goal_that_is_not_callable_is_shown_as_written) :-
    raises(findall(_, (fail, 1), _), type_error(callable, (fail, 1))).
test(bindings_of_a_caught_goal_are_kept) :-
    catch((X = 1, Y is X + 1), _, fail),
    catch((Z = lost, throw(ball)), ball, (var(Z), W = kept)),
    Y-W == 2-kept.
test(free_variables_of_bagof_keep_their_order) :-
    findall(A-B-Ns, bagof(N, (age(N, A), member(B, [y, x]), B @< z), Ns), All),
    All == [25-x-[bob], 25-y-[bob], 30-x-[ann, cyd], 30-y-[ann, cyd]],
    findall(Ms, setof(M, (age(M, _), M \== bob), Ms), [[ann, cyd]]),
    setof(Age, P^(age(P, Age), Age > 0), [25, 30]).
test(a_caret_means_nothing_to_findall) :-
    raises(findall(X, Y^(age(X, Y), true), _), existence_error(procedure, (^)/2)).
test(totals) :-
    aggregate_all(count, fail, 0),
    aggregate_all(count, N^age(N, _), 3),
    aggregate_all(sum(A * 0.5), (age(_, A), A > 25), 30.0),
    aggregate_all(sum(1 << S), member(S, [70, 70]), Big),
    Big =:= 1 << 71,
    aggregate_all(max(A), N^(age(N, A), A < 30), 25),
    raises(aggregate_all(sum(N), age(N, _), _), type_error(evaluable, ann/0)).
test(a_total_may_be_taken_inside_itself) :-
    aggregate_all(sum(N), (between(1, 4, I), aggregate_all(count, between(1, I, _), N)), 10).
test(a_cleanup_sees_later_bindings) :-
    nb_setval(seen, none),
    call_cleanup(member(_, [1, 2]), (nonvar(X), nb_setval(seen, X))),
    X = late,
    !,
    nb_getval(seen, late).
test(loops_over_a_known_goal) :-
    maplist(scale(2), [1, 2], [2, 4]),
    foldl(plus, [1, 2, 3], 0, 6),
    include(small, [1, 5, 2], [1, 2]),
    exclude(small, [1, 5, 2], [5]),
    partition(small, [1, 5, 2], [1, 2], [5]),
    convlist(age, [ann, zed, bob], [30, 25]),
    maplist(maplist(succ), [[1], [2, 3]], [[2], [3, 4]]).
test(loops_leave_the_choices_of_the_library) :-
    findall(Ns, maplist(age, Ns, [30, 30]), [[ann, ann], [ann, cyd], [cyd, ann], [cyd, cyd]]),
    findall(L, limit(3, maplist(=(a), L)), [[], [a], [a, a]]).
test(a_closure_may_become_a_control_construct) :-
    findall(X, maplist(;((true -> X = then)), [X = else]), [then]),
    include(\+, [fail, true], [fail]).
test(a_closure_shares_its_variables_between_calls) :-
    \+ maplist(=(_), [1, 2]),
    \+ maplist(=(f(_)), [f(1), f(2)]).
test(variables_of_a_lambda_are_new_at_each_call) :-
    maplist([X, Y]>>(Z is X + 1, Y is Z * 2), [1, 2], [4, 6]),
    var(X), var(Y), var(Z).
test(a_global_of_a_lambda_is_copied_unless_it_is_ground) :-
    K = 3,
    maplist([X, Y]>>(Y is X * K), [1, 2], [3, 6]),
    Ground = f(1),
    maplist([X]>>(X = Ground), [A]),
    A == f(1),
    Open = f(V),
    maplist([X]>>(X = Open), [f(1), f(2)]),
    var(V).
test(a_global_that_the_loop_binds_is_seen_bound) :-
    maplist([X, Y]>>(( var(G) -> Y = free ; Y = G ), X = bound), [G, _], [free, bound]).
test(a_parameter_that_is_bound_already_must_match) :-
    X = 1,
    include([X]>>true, [1, 2, 1], [1, 1]).
test(free_variables_of_a_lambda_are_shared) :-
    maplist({S}/[X]>>(S = X), [1, 1]),
    S == 1,
    \+ maplist({T}/[X]>>(T = X), [1, 2]),
    Holder = f(U),
    maplist({U}/[X]>>(Holder = f(X)), [7]),
    U == 7.
test(a_copy_in_a_lambda_has_no_attributes) :-
    freeze(V, fail),
    maplist([X]>>(V = X), [1]),
    \+ maplist({V}/[X]>>(V = X), [1]).
test(assignment_in_a_lambda_reaches_only_a_copy) :-
    Ground = s(0),
    maplist([X]>>setarg(1, Ground, X), [1]),
    Open = s(0, _),
    maplist({Open}/[X]>>setarg(1, Open, X), [1]),
    Ground = s(0),
    Open = s(0, _).
test(parameters_may_be_patterns) :-
    maplist([K-V, V-K]>>true, [a-1], [1-a]),
    include([X, X]>>true, [], []),
    foldl([f(X), X, g(X)]>>true, [f(1)], 1, g(1)).
test(a_lambda_passes_on_the_arguments_left_over) :-
    maplist([K]>>scale(K, 10), [1, 2], [10, 20]),
    raises(maplist([_, _]>>true, [1]), domain_error(lambda_parameters, _)).
test(cut_in_a_lambda_is_local) :-
    findall(Ys, maplist([X, Y]>>(member(Y, X), !), [[1, 2], [3, 4]], Ys), [[1, 3]]),
    findall(Y, (member(X, [[1, 2], [3]]), call([L, E]>>(member(E, L), !), X, Y)), [1, 3]).
test(lambdas_nest) :-
    maplist([Row, Sum]>>foldl([X, A, B]>>(B is A + X), Row, 0, Sum), [[1, 2], []], [3, 0]),
    maplist(maplist([X, Y]>>(Y is -X)), [[1], [2]], [[-1], [-2]]),
    predsort([O, A, B]>>compare(O, B, A), [1, 3, 2], [3, 2, 1]).
test(the_programs_own_meta_predicates) :-
    \+ twice((var(X), X = 1)),
    each([Y]>>(Z = Y, Z > 0), [1, 2]),
    undeclared_each([1, 2], [Y]>>(Z = Y, Z > 0)).
test(a_predicate_that_looks_at_its_goal_sees_it_as_written) :-
    shown((X = 1, X > 0), (1 = 1, 1 > 0)),
    passed_on((true, true), (true, true)),
    freeze(V, (true, small(V))),
    frozen(V, Goal),
    once((sub_term(Sub, Goal), Sub == small(V))).
test(numbers_of_every_size_are_copied_into_a_lifted_goal) :-
    findall(X, (member(X, [1.5, 100000000000000000000]), X > 1.25), [1.5, 100000000000000000000]).
