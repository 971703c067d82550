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
