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

holds(Goal, Verdict) :-
    ( \+ \+ Goal -> Verdict = yes ; Verdict = no ).

% Two terms over four variables, and up to four unifications, which may make cycles.
random_problem(Variables, X, Y, Steps) :-
    between(1, 250, _),
    length(Variables, 4),
    random_term(Variables, 3, X),
    random_term(Variables, 3, Y),
    Count is random(5),
    length(Steps, Count),
    maplist(random_step(Variables), Steps).

random_step(Variables, Variable-Term) :-
    random_member(Variable, Variables),
    random_term(Variables, 1, Term).

random_condition(Variables, Depth, Condition) :-
    Kind is random(3 + 2 * min(Depth, 1)),
    Below is Depth - 1,
    (   Kind < 3
    ->  random_term(Variables, 1, X),
        random_term(Variables, 1, Y),
        nth0(Kind, [nonvar(X), ground(X), ?=(X, Y)], Condition)
    ;   random_condition(Variables, Below, A),
        random_condition(Variables, Below, B),
        nth0(Kind, [_, _, _, (A, B), (A ; B)], Condition)
    ).

% Ways to carry a term's constraints over to a copy.
copier(copy_term).
copier(duplicate_term).
copier(by_findall).
copier(by_findnsols).
copier(by_record).
copier(by_residual_goals).

by_findall(Term, Copy) :- findall(Term, true, [Copy]).
by_findnsols(Term, Copy) :- findnsols(2, Term, true, [Copy]).
by_record(Term, Copy) :- recorda(copy, Term, Key), once(recorded(copy, Copy)), erase(Key).
by_residual_goals(Term, Copy) :- copy_term(Term, Copy, Goals), maplist(call, Goals).

cycles_of_binding_one_by_one(Length, Cycles) :-
    length(Variables, Length),
    numlist(1, Length, Numbers),
    dif([_|Variables], [0|Numbers]),
    statistics(cycles, Before),
    maplist(=, Variables, Numbers),
    statistics(cycles, After),
    Cycles is After - Before.

unconstrained(Term) :- term_attvars(Term, []).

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
test(dif_commutes_with_unifications_made_singly_or_at_once) :-
    set_random(seed(5)),
    forall(random_problem(_, X, Y, Steps),
           (   pairs_keys_values(Steps, Lefts, Rights),
               holds((Lefts = Rights, X \== Y), Verdict),
               holds((dif(X, Y), maplist(unify, Steps)), Verdict),
               holds((dif(X, Y), Lefts = Rights), Verdict),
               holds((dif(X, Y), frozen(X-Y, _), maplist(unify, Steps)), Verdict)
           )).
test(dif_leaves_attributes_exactly_while_the_terms_can_unify) :-
    set_random(seed(6)),
    forall(( random_problem(Variables, X, Y, Steps), dif(X, Y), maplist(unify, Steps) ),
           (   unifiable(X, Y, _)
           ->  \+ X = Y,
               copy_term(Variables, _, [_])
           ;   unconstrained(Variables)
           )).
test(a_copy_of_dif_made_midway_gives_the_same_verdict) :-
    set_random(seed(7)),
    forall(( random_problem(_, X, Y, [First|Steps]), dif(X, Y), unify(First), acyclic_term(First) ),
           (   holds(maplist(unify, Steps), Verdict),
               forall(copier(Copier),
                      (   call(Copier, t(X, Y, Steps), t(A, B, Copies)),
                          \+ A = B,
                          holds(maplist(unify, Copies), Verdict)
                      ))
           )).
test(when_runs_its_goal_once_and_as_soon_as_the_condition_holds) :-
    set_random(seed(8)),
    forall(( random_problem(Variables, _, _, Steps),
             random_condition(Variables, 2, Condition),
             when(Condition, ( var(Woken), Woken = yes )),
             append(Done, _, Steps),
             \+ \+ ( copy_term_nat(Done, Plain), maplist(unify, Plain) )
           ),
           (   maplist(unify, Done),
               (   call(Condition)
               ->  Woken == yes,
                   unconstrained(Variables)
               ;   var(Woken),
                   copy_term(Variables, _, [when(_, _)])
               )
           )).
test(a_settled_dif_leaves_other_constraints_in_force) :-
    dif(B, 7),
    dif(p(A, B), p(1, 2)),
    dif(B, 8),
    A = 9,
    copy_term(B, C, Goals),
    Goals == [dif(C, 7), dif(C, 8)],
    \+ B = 7,
    B = 2.
test(dif_over_long_lists_takes_linear_work) :-
    maplist(cycles_of_binding_one_by_one, [500, 5000], [Few, Many]),
    Many < 15 * Few.
test(frozen_leaves_every_constraint_in_force) :-
    dif(X, red),
    when(nonvar(X), Woken = yes),
    frozen(X, Goals),
    frozen(X, Again),
    Goals == Again,
    Goals == (dif(X, red), when(nonvar(X), user:(Woken = yes))),
    \+ X = red,
    X = blue,
    Woken == yes.
test(when_refuses_a_cyclic_condition) :-
    forall(member(C, [(nonvar(_), C), (C ; nonvar(_)), (ground(_), (nonvar(_) ; (C, C)))]),
           catch((when(C, true), fail), error(type_error(acyclic_term, _), _), true)).
test(when_may_test_a_cyclic_term_or_one_condition_twice) :-
    Cyclic = f(Cyclic, X),
    Shared = (nonvar(X), ground(Cyclic)),
    when((Shared, Shared), Woken = yes),
    X = 1,
    Woken == yes.
test(the_residue_of_when_is_what_is_still_awaited) :-
    when((nonvar(X), ground(f(Y, Z))), true),
    X-Y = 1-2,
    copy_term(Z, C, Goals),
    Goals == [when(ground(f(2, C)), user:true)].
test(a_cut_in_a_woken_goal_is_its_own) :-
    findall(N, ( freeze(V, between(1, 3, N)), freeze(V, !), V = go ), [1,2,3]),
    findall(N, ( when(nonvar(V), member(N, [x,y])), when(nonvar(V), !), V = go ), [x,y]).
test(distinct_tells_constraints_apart) :-
    findall(Y, distinct(X, ( member(Y, [a,b,a]), dif(X, Y) )), [a,b]).
test(all_attributes_can_be_replaced_or_removed) :-
    dif(X, a),
    freeze(X, fail),
    get_attrs(X, Attributes),
    del_attrs(X),
    unconstrained(X),
    put_attr(Y, other, 1),
    put_attrs(Y, Attributes),
    get_attrs(Y, Same),
    Same == Attributes.
