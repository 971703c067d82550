% freeze/2, dif/2, when/2 and their residual goals.

random_term(Variables, Depth, Term) :-
    Kind is random(3 + Depth),
    (   Kind < 2
    ->  random_member(Term, Variables)
    ;   Kind =:= 2
    ->  random_member(Term, [a,b])
    ;   Term = f(Left, Right),
        Below is Depth - 1,
        random_term(Variables, Below, Left),
        random_term(Variables, Below, Right)
    ).

random_equation(Variables, Variable, Variable-Term) :-
    random_term(Variables, 0, Term).

unify(X-X).

test(frozen_goals_run_in_order_on_binding) :-
    freeze(X, A = 1),
    freeze(X, B is A + 1),
    var(A),
    X = go,
    B == 2.
test(a_frozen_goal_can_refuse_a_binding) :-
    freeze(X, X > 1),
    findall(X, member(X, [1,2,3]), [2,3]).
test(aliasing_merges_frozen_goals) :-
    freeze(X, A = 1),
    freeze(Y, B = 2),
    X = Y,
    var(A),
    Y = go,
    A-B == 1-2.
test(frozen_shares_variables_with_the_goal) :-
    freeze(X, Y = 1),
    frozen(X, freeze(X1, _:(Y1 = 1))),
    X1-Y1 == X-Y,
    frozen(_, true).
test(dif_refuses_aliasing) :-
    dif(X, Y),
    \+ X = Y,
    \+ ( X = Z, Y = Z ),
    \+ dif(X, X).
test(dif_waits_for_the_last_argument) :-
    dif(f(X, Y), f(1, 2)),
    X = 1,
    \+ Y = 2,
    Y = 3.
test(dif_before_agrees_with_a_test_after) :-
    set_random(seed(4)),
    forall(( between(1, 300, _),
             length(Variables, 4),
             random_term(Variables, 2, X),
             random_term(Variables, 2, Y),
             maplist(random_equation(Variables), Variables, Equations)
           ),
           (   \+ \+ ( dif(X, Y), maplist(unify, Equations) )
           ->  maplist(unify, Equations), X \== Y
           ;   \+ ( maplist(unify, Equations), X \== Y )
           )).
test(when_ground_waits_for_every_variable) :-
    when(ground(X + Y), Sum is X + Y),
    X = 1 + Z,
    Y = 2,
    var(Sum),
    Z = 3,
    Sum == 6.
test(when_either_runs_once) :-
    findall(R, ( when((nonvar(X) ; nonvar(Y)), member(R, [1,2])), X-Y = a-b ), [1,2]).
test(when_decided_wakes_on_aliasing) :-
    when(?=(X, Y), Woken = true),
    X = Y,
    Woken == true.
test(when_rejects_other_conditions) :-
    catch(when(atom(_), true), error(Error, _), true),
    subsumes_term(domain_error(when_condition, _), Error).
test(residual_goals_appear_once) :-
    dif(X, Y),
    when((nonvar(X) ; nonvar(Y)), true),
    copy_term(X-Y, A-B, Goals),
    term_attvars(A-B-Goals, []),
    msort(Goals, [Dif, when(_, _)]),
    Dif == dif(A, B).
test(a_settled_dif_leaves_no_residue) :-
    dif(f(X, Y), f(1, 2)),
    Y = 3,
    copy_term(X, _, []).
