% Rules with =>, and the declarations of determinism. They need no dialect.

:- include('../common/checks.pl').
:- dynamic changing/2.
:- det(single/1).

size([], N) => N = 0.
size([_|T], N) => size(T, M), N is M + 1.

shape(f(X, X), S) => S = twins.
shape(f(g(_), 1.5), S) => S = nested.
shape(f(X, _), S), integer(X), X > 0 => S = positive.
shape(T, S), T = h(_) => S = pattern_in_guard.
shape(_, S) => S = other.

choices(X) => member(X, [1, 2]).

single(1).
single(2).
single(2).

guarded(X) :- member(X, [1, 2, 3]), $, member(X, [1, 2]).
guarded_last(X) :- member(X, [1, 2]), ($).
checked(X) :- $member(X, [1, 2]).

empty() :- true.

test(a_head_binds_nothing_of_the_call) :-
    size([a, b], 2), \+ size([a], 2), raises(size([a|_], _), existence_error(matching_rule, size(_, _))),
    shape(V, other), var(V), shape(f(A, B), other), A \== B, shape(f(C, C), twins).
test(the_first_rule_that_matches_is_kept) :-
    findall(S, ( member(T, [f(1, 1), f(g(a), 1.5), f(g(a), 2.5), f(3, x), f(0, x), h(1)]), shape(T, S) ), All),
    All == [twins, nested, other, positive, other, pattern_in_guard],
    \+ shape(f(1, 1), positive), findall(X, choices(X), [1, 2]), deterministic(size([a], _)).
test(matching_wakes_no_goal) :-
    freeze(X, throw(woken)), shape(X, other), shape(f(X, 1.5), other).
test(rules_can_be_asserted_read_and_retracted) :-
    assertz((changing(a, R) => R = first)), assertz((changing([X|_], R), X > 0 => R = last)),
    asserta((changing(a, R) => R = new)),
    forall(between(1, 300, _), ( changing(a, new), changing([1], last) )),
    predicate_property(changing(_, _), number_of_clauses(3)), findall(-, clause(changing(_, _), _), [-, -, -]),
    findall(Rule, rule(changing(_, _), Rule), [_, _, Last]), Last =@= (changing([Y|_], Q), Y > 0 => Q = last),
    retract((changing(a, _) => _ = new)), changing(a, first),
    raises(changing(b, _), existence_error(matching_rule, _)),
    raises(assertz(changing(c, d)), permission_error(define, procedure, changing/2)),
    retractall(changing(_, _)), assertz(changing(c, d)), \+ changing(b, _).
test(the_database_goes_by_the_written_head) :-
    retractall(changing(_, _)), forall(between(1, 500, N), assertz((changing(N, R) => R = N))),
    retractall(changing(1, _)), retractall(changing(none, _)), findall(B, clause(changing(2, x), B), [x = 2]),
    forall(between(2, 500, N), changing(N, N)), raises(changing(1, _), existence_error(matching_rule, _)),
    statistics(cycles, Before), changing(499, _), statistics(cycles, After), After - Before < 20000,
    retractall(changing(_, _)), \+ changing(_, _).
test(a_continuation_passes_a_check) :-
    reset($(( shift(ball), X = 1 )), ball, Rest), var(X), call(Rest), X == 1, \+ ( reset($(shift(b)), _, _), fail ).
test(det_refuses_failure_and_choice_points) :-
    single(1), raises(single(2), determinism_error(single/1, det, nondet, property)),
    raises(single(3), determinism_error(single/1, det, fail, property)).
test(dollar_checks_a_goal_or_the_rest_of_a_clause) :-
    guarded(2), raises(guarded(_), determinism_error(guarded/1, det, nondet, guard_in_caller)),
    raises(guarded(3), determinism_error(guarded/1, det, fail, guard_in_caller)),
    findall(X, guarded_last(X), [1]), checked(2), raises(checked(_), determinism_error(member(1, _), det, nondet, goal)).
test(a_check_lets_balls_and_collections_through) :-
    catch($(( garbage_collect, throw(ball) )), ball, true), raises($(( garbage_collect, f(X) \= f(X) )), determinism_error(_, _, fail, _)).
test(a_compound_may_have_no_arguments) :-
    T = empty(), compound(T), T \= empty, compound_name_arity(T, empty, 0), compound_name_arguments(U, empty, []),
    U == T, format(atom('empty()'), '~q', [T]), call(T), empty.
test(a_rule_is_read_back_as_a_rule) :-
    assertz('=>'((original(f(X)), X > 0), true), Reference),
    instance(Reference, Rule), Rule =@= '=>'((original(f(Y)), Y > 0), true),
    copy_predicate_clauses(original/1, copied/1),
    G = copied(f(1)), G, raises(call(copied, _), existence_error(matching_rule, _)).
test(a_shift_that_finds_no_reset_leaves_the_check_in_force) :-
    raises($(( catch(shift(x), _, true), fail )), determinism_error(_, _, fail, _)).
