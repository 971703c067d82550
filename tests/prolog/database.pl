% The dynamic database: the logical update view, indexes and permissions.

:- dynamic(p/1).
:- dynamic(pair/2).
:- public(readable/1).

static(1).
readable(1).

fill(Items) :- retractall(p(_)), forall(member(X, Items), assertz(p(X))).
now(Items) :- findall(X, p(X), Items).

:- include('../common/checks.pl').

% Applies random changes to p/1 and to a list, and compares every look-up.
agree(0, _) :- !.
agree(Steps, Model0) :-
    random_between(0, 3, Action),
    random_member(Key, [a, b, c, 1, 2, 1.5, f(x), f(y), f(_), f(g(1.5)), [x], [x|_], _]),
    change(Action, Key, Model0, Model),
    findall(Key, p(Key), Found),
    findall(Key, member(Key, Model), Expected),
    Found =@= Expected,
    Left is Steps - 1,
    agree(Left, Model).

change(0, Key, Model, [Copy|Model]) :- asserta(p(Key)), copy_term(Key, Copy).
change(1, Key, Model0, Model) :- assertz(p(Key)), copy_term(Key, Copy), append(Model0, [Copy], Model).
change(2, Key, Model0, Model) :- change(1, Key, Model0, Model).
change(3, Key, Model0, Model) :-
    (   \+ \+ retract(p(Key))
    ->  once((append(Before, [Item|After], Model0), \+ Item \= Key)),
        append(Before, After, Model)
    ;   Model = Model0
    ).

test(a_call_does_not_see_added_clauses) :-
    fill([1, 2]), findall(X, (p(X), assertz(p(new)), asserta(p(new))), [1, 2]).
test(a_call_still_sees_removed_clauses) :-
    numlist(1, 40, All), fill(All), findall(X, (p(X), retractall(p(_)), assertz(p(0))), All).
test(indexed_lookups_agree_with_a_list) :-
    set_random(seed(1)), fill([]), agree(400, []).
test(any_bound_argument_is_indexed) :-
    forall(between(1, 100, N), (Square is N * N, assertz(pair(N, Square)))),
    deterministic(pair(X, 49)), X == 7,
    deterministic(pair(8, Y)), Y == 64.
test(compound_keys_are_indexed_whole) :-
    findall(at(X, [Y]), (between(1, 10, X), between(1, 10, Y)), Places), fill(Places),
    deterministic(p(at(3, [4]))), \+ p(at(3, [11])), findall(Y, p(at(3, [Y])), Ys), length(Ys, 10).
test(open_retracts_keep_their_view_while_later_ones_pass_it) :-
    numlist(1, 6, All), fill(All),
    findall(A-B-C, (retract(p(A)), retract(p(B)), once(retract(p(C)))), Taken),
    Taken == [1-2-3, 1-3-4, 1-4-5, 1-5-6].
test(retract_matches_the_body) :-
    fill([]), assertz((p(1) :- static(_))), \+ retract(p(1)), retract((p(1) :- Body)), Body = static(_).
test(a_variable_goal_is_stored_as_a_call) :-
    fill([]), assertz((p(X) :- X, true)), clause(p(Y), Body), Body == (call(Y), true).
test(a_cyclic_clause_is_refused) :-
    X = f(X), raises(assertz(p(X)), type_error(acyclic_term, _)).
test(static_predicates_are_protected) :-
    raises(assertz(static(2)), permission_error(modify, static_procedure, static/1)),
    raises(retract(static(_)), permission_error(modify, static_procedure, static/1)),
    raises(clause(static(_), _), permission_error(access, private_procedure, static/1)),
    raises(assertz(atom(_)), permission_error(modify, static_procedure, atom/1)),
    clause(readable(1), true).
test(an_abolished_predicate_is_unknown) :-
    assertz(brief), brief, abolish(brief/0), raises(brief, existence_error(procedure, brief/0)).
test(a_program_may_replace_a_library_predicate) :-
    last([1, 2], 2), assertz(last(mine, yes)), last(mine, yes), \+ last([1, 2], _),
    abolish(last/2), last([1, 2], 2).
test(properties_describe_a_predicate) :-
    fill([1, 2]), predicate_property(p(_), dynamic), predicate_property(p(_), number_of_clauses(2)),
    predicate_property(static(_), static), predicate_property(atom(_), built_in),
    predicate_property(append(_, _, _), defined), \+ predicate_property(nothing, _).
test(current_predicate_enumerates_arities) :-
    findall(Arity, current_predicate(pair/Arity), [2]), \+ current_predicate(append/_).

test(compound_arguments_are_indexed_by_their_inside) :-
    forall(( between(1, 60, X), between(1, 60, Y) ), assertz(visited([X, Y], at(X, Y)))),
    forall(member(Goal, [visited([60, 60], _), visited(_, at(60, 60))]),
           ( forall(between(1, 4, _), clause(Goal, true)),
             statistics(cycles, Before),
             once(clause(Goal, true)),
             statistics(cycles, After),
             After - Before < 50000 )).

test(deep_indexes_keep_the_order_and_see_variables) :-
    forall(between(1, 20, N), assertz(placed(at(N, 1.5), N))),
    placed(at(3, 1.5), 3),
    asserta(placed(at(_, 1.5), first)),
    assertz(placed(_, any)),
    assertz(placed(at(3, _), open)),
    assertz(placed(at(3, 1.5), last)),
    findall(Tag, placed(at(3, 1.5), Tag), [first, 3, any, open, last]),
    retract(placed(at(3, 1.5), 3)),
    findall(Tag, placed(at(3, _), Tag), [first, any, open, last]),
    Cyclic = at(Cyclic, 1.5),
    findall(Tag, placed(Cyclic, Tag), [first, any]).
