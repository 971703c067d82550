% A woken goal runs before the next cut, test or call, at every level.

n(1).
n(2).
n(3).

before_cut(a, first) :- !.
before_cut(_, second).

before_test(a, Y, bound) :- nonvar(Y), !.
before_test(_, _, unbound).

before_arithmetic(a, Y, Z) :- Z is Y + 1.

in_condition(X, Result) :- ( X = a -> Result = then ; Result = else ).

before_disjunction(a, Y) :- ( Y = 1 ; Y = 2 ).

guarded(a, Y, small) :- Y < 3.
guarded(a, _, any).

only(a) :- !.

different(X, Y) :- X \= Y.

test(failure_comes_before_the_cut) :-
    freeze(X, fail), before_cut(X, Result), Result == second.
test(bindings_come_before_a_test) :-
    freeze(X, Y = 1), before_test(X, Y, Result), Result == bound.
test(bindings_come_before_arithmetic) :-
    freeze(X, Y = 1), before_arithmetic(X, Y, Z), Z == 2.
test(failure_in_a_condition_takes_the_else_branch) :-
    dif(X, a), in_condition(X, Result), Result == else.
test(a_goal_is_woken_once_before_a_disjunction) :-
    findall(Y-Z, (freeze(X, n(Z)), before_disjunction(X, Y)), [1-1, 2-1, 1-2, 2-2, 1-3, 2-3]).
test(a_guard_backtracks_into_a_woken_goal) :-
    findall(Y-R, (freeze(X, n(Y)), guarded(X, Y, R)), [1-small, 2-small, 1-any, 2-any, 3-any]).
test(a_cut_removes_the_choices_of_a_woken_goal) :-
    findall(Y, (freeze(X, n(Y)), before_cut(X, _)), [1]),
    findall(Y, (freeze(X, n(Y)), only(X)), [1]),
    findall(Y, (freeze(X, n(Y)), in_condition(X, _)), [1]).
test(a_callee_does_not_cut_the_choices_of_a_woken_goal) :-
    findall(Y, (freeze(X, n(Y)), X = 1, only(_)), [1, 2, 3]).
test(not_unifiable_asks_the_constraints) :-
    dif(X, a), different(X, a), \+ different(X, b).
test(an_exception_leaves_a_woken_goal) :-
    catch((freeze(X, throw(out)), before_cut(X, _), fail), out, true).
test(a_catcher_wakes_goals) :-
    freeze(Ball, Woken = yes), catch(throw(out), Ball, Woken == yes).
test(copies_keep_attributes) :-
    dif(X, a), findall(X, true, [Found]), \+ Found = a, copy_term(X, Copy), \+ Copy = a.

% Goals wake in the order of the bindings: depth first, and from left to right.

nested(f(g(1), 2)).
nested_lists([[1], [2]|3]).
repeated(f(X), 2, X).
repeated_inside(f(g(X), 2, X)).
small_then_call(A, B, C) :- repeated(A, B, C).
in_body(T) :- T = f(g(1), h(2), 3).
pairwise(A, B, C) :- f(A, B, X) = f(g(X), 2, C).

watched(Variables, Goal, Order) :-
    Log = log([]),
    foldl(watch(Log), Variables, 1, _),
    call(Goal),
    arg(1, Log, Reversed),
    reverse(Reversed, Order).

watch(Log, Variable, Number, Next) :-
    freeze(Variable, (arg(1, Log, Earlier), setarg(1, Log, [Number|Earlier]))),
    Next is Number + 1.

test(a_head_wakes_goals_from_left_to_right) :-
    watched([A, B], nested(f(g(A), B)), [1, 2]),
    watched([C, D, E], nested_lists([[C], [D]|E]), [1, 2, 3]).
test(a_repeated_variable_binds_at_its_second_place) :-
    watched([A, B], repeated(f(B), A, 1), [1, 2]),
    watched([C, D], repeated_inside(f(g(D), C, 1)), [1, 2]),
    watched([E, F], small_then_call(f(F), E, 1), [1, 2]).
test(a_unification_in_a_body_wakes_goals_from_left_to_right) :-
    watched([A, B, C], in_body(f(g(A), h(B), C)), [1, 2, 3]),
    watched([D, E], pairwise(g(E), D, 1), [1, 2]).
