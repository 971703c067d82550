% What a cleanup sees, and that each runs exactly once.

:- dynamic(noted/1).

note(Term) :- assertz(noted(Term)).
notes(Expected) :- findall(Term, retract(noted(Term)), Terms), Terms =@= Expected.

choice(Cleanup) :- call_cleanup(member(_, [1, 2]), Cleanup).

nest(0) :- !, throw(deep).
nest(N) :- M is N - 1, call_cleanup(nest(M), true).

in_cleanups(0) :- !, note(innermost).
in_cleanups(N) :- M is N - 1, catch(call_cleanup(throw(out), in_cleanups(M)), out, true).

forever :- forever.

test(after_an_exception_it_sees_only_what_the_setup_bound) :-
    catch(setup_call_cleanup(A = 1, (B = 2, throw(stop)), note(A-B)), stop, true), notes([1-_]).
test(bindings_after_the_goal_are_undone_too) :-
    catch((call_cleanup(member(A, [1, 2]), note(A-B)), B = 3, throw(stop)), stop, true), notes([_-_]).
test(an_outer_cleanup_sees_less_than_an_inner_one) :-
    catch(call_cleanup((A = 1, call_cleanup(throw(stop), note(A))), note(A)), stop, true), notes([1, _]).
test(after_a_cut_it_sees_all_bindings) :-
    call_cleanup(member(A, [1, 2]), note(A-B)), B = 3, !, notes([1-3]).
test(it_sees_the_constraints_of_its_variables) :-
    dif(X, a), catch(call_cleanup(throw(stop), (X = a -> note(lost) ; note(kept))), stop, true), notes([kept]).
test(it_sees_the_assignments_from_before_its_goal) :-
    catch((b_setval(k, before), call_cleanup((b_setval(k, after), throw(stop)), (b_getval(k, V), note(V)))), stop, true),
    notes([before]).
test(one_that_throws_after_a_cut_does_not_lose_the_others) :-
    catch((choice(note(a)), choice((note(b), throw(second))), choice(throw(first)), !), Ball, true),
    Ball == first, notes([b, a]).
test(one_that_throws_during_unwinding_does_not_lose_the_others) :-
    catch((choice(note(a)), choice(throw(second)), choice(fail), throw(first)), Ball, true),
    Ball == first, notes([a]).
test(it_runs_before_the_recovery_of_an_outer_catch_and_after_that_of_an_inner_one) :-
    catch(call_cleanup(catch(throw(a), a, (note(inner), throw(b))), note(cleanup)), b, note(outer)),
    notes([inner, cleanup, outer]).
test(an_exception_passes_any_number_of_them) :-
    catch(nest(5000), deep, true).
test(they_nest_to_any_depth_during_unwinding) :-
    in_cleanups(500), notes([innermost]).
test(it_runs_though_the_cycle_limit_is_reached) :-
    call_with_cycle_limit(call_cleanup(forever, (numlist(1, 20000, _), note(done))), 100000, Result),
    Result == cycle_limit_exceeded, notes([done]).

exited(Goal) :- catch(Goal, _, note(wrongly_caught)).
test(a_catch_that_has_exited_with_a_cleanup_open_takes_no_ball) :-
    catch(( exited(choice(note(first))),
            catch(( exited(exited(choice(note(second)))), throw(out) ), other, true)
          ), out, note(caught)),
    notes([second, first, caught]).
