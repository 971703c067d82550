% Cut, exceptions and cleanup, within one side and across the boundary.

:- dynamic(on_host/1).
:- dynamic(event/1).

n(1).
n(2).
n(3).

on_host(Goal) :- call(Goal).

note(Event) :- assertz(event(Event)).
events(Events) :- findall(Event, retract(event(Event)), Events).

:- include('../common/checks.pl').

bounce(0) :- !.
bounce(N) :- M is N - 1, on_host(bounce(M)), true.

spin :- spin.

in_module(Module, Goal) :- Module:Goal.

test(backtracking_crosses_the_boundary) :-
    findall(X-Y, (on_host(n(X)), n(Y), Y > 2), [1-3, 2-3, 3-3]).
test(cut_removes_the_hosts_choices) :-
    findall(X, (on_host(n(X)), !), [1]).
test(exception_crosses_the_boundary_both_ways) :-
    catch(on_host(catch(on_host(throw(out)), other, fail)), out, true).
test(calls_nest_both_ways_deeply) :-
    bounce(50000).
test(cut_in_a_called_goal_is_local) :-
    Goal = (n(X), !), findall(X, (call(Goal) ; X = other), [1, other]).
test(goal_bound_during_the_call_is_opaque) :-
    findall(X, call((Cut = !, n(X), Cut)), [1, 2, 3]).
test(body_is_checked_before_it_runs) :-
    Goal = (note(ran), 1), raises(Goal, type_error(callable, _)), events([]).
test(cyclic_goal_is_an_error) :-
    Goal = (true, Goal), raises(Goal, _).
test(a_module_must_be_an_atom) :-
    in_module(user, n(1)), raises(in_module(_, true), instantiation_error),
    raises(in_module(1, true), type_error(atom, 1)), raises(in_module(user, 1), type_error(callable, 1)),
    Goal = user:Goal, raises(in_module(user, Goal), type_error(_, _)).
test(soft_cut_keeps_the_conditions_choices) :-
    findall(X, (n(X) *-> true ; X = none), [1, 2, 3]),
    findall(X, on_host((n(X) *-> true ; X = none)), [1, 2, 3]),
    findall(X, on_host((fail *-> true ; X = none)), [none]).
test(exited_catch_is_inactive_until_retried) :-
    catch((catch(n(X), _, fail), throw(late(X))), late(Seen), true), Seen == 1,
    findall(B, (catch((n(Y), ( Y == 2 -> throw(two) ; true )), B, true), nonvar(B)), [two]).
test(catch_takes_an_error_in_its_own_goal) :-
    catch(_, error(instantiation_error, _), true).
test(throw_abandons_an_open_findall) :-
    findall(X, (n(X), catch(findall(Y, (n(Y), throw(out)), _), out, true)), [1, 2, 3]).
test(findall_with_a_tail) :-
    findall(X, n(X), List, Tail), List = [1, 2, 3|End], End == Tail.
test(findall_keeps_sharing_and_cycles) :-
    X = f(X, Y, Y), findall(X, true, [Copy]), Copy = f(Inner, A, B), Inner == Copy, A == B, A \== Y.
test(forall_does_not_bind) :-
    forall(n(X), X > 0), var(X), \+ forall(n(Y), Y > 1).

test(cleanup_runs_at_a_deterministic_exit) :-
    setup_call_cleanup(true, true, Done = yes), Done == yes.
test(cleanup_waits_for_the_last_solution) :-
    forall(setup_call_cleanup(note(setup), member(X, [1, 2]), note(cleanup)), note(X)),
    events([setup, 1, cleanup, 2]).
test(cleanup_runs_at_a_cut) :-
    setup_call_cleanup(true, n(_), Done = yes), var(Done), !, Done == yes.
test(cleanup_runs_on_failure) :-
    \+ setup_call_cleanup(true, fail, note(cleanup)), events([cleanup]).
test(cleanup_sees_the_setup_after_an_exception) :-
    catch(setup_call_cleanup(X = 1, throw(out), note(X)), out, true), events([1]).
test(cleanup_runs_when_a_later_goal_throws) :-
    catch((setup_call_cleanup(true, n(_), note(cleanup)), throw(out)), out, true), events([cleanup]).
test(nested_cleanups_run_from_the_inside) :-
    once(call_cleanup(call_cleanup(n(_), note(inner)), note(outer))), events([inner, outer]).

test(cycle_limit_stops_a_loop) :-
    call_with_cycle_limit(spin, 100000, cycle_limit_exceeded).
test(cycle_limit_lets_a_short_goal_finish) :-
    call_with_cycle_limit(n(X), 1000000, true), X == 1, bounce(2000).
test(outer_cycle_limit_holds_within_a_larger_one) :-
    call_with_cycle_limit(call_with_cycle_limit(spin, 1000000000000, _), 200000, cycle_limit_exceeded).

two_ways(1).
two_ways(2) :- garbage_collect, throw(inner).
guarded(X) :- catch(two_ways(X), inner, X = caught).
test(a_catch_is_inactive_after_success_and_active_again_on_backtracking) :-
    catch(( guarded(X), X == 1, garbage_collect, throw(inner) ), inner, true), var(X),
    findall(Y, guarded(Y), [1, caught]).
test(a_catcher_that_matches_in_part_binds_nothing) :-
    catch(catch(throw(f(1, 2)), f(X, 3), fail), f(_, Y), true), var(X), Y == 2.
