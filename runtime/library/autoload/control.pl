% Control that is built on the host's: cleanup after a set-up, and limits in cycles and in time.

:- module(control, [setup_call_cleanup/3, call_with_cycle_limit/3, call_with_time_limit/2]).

:- meta_predicate
    setup_call_cleanup(0, 0, 0),
    call_with_cycle_limit(0, +, -),
    call_with_time_limit(+, 0).

%! setup_call_cleanup(:Setup, :Goal, :Cleanup) is nondet.
%  Calls Setup once and then Goal; calls Cleanup when Goal has no more solutions, is cut or throws.
setup_call_cleanup(Setup, Goal, Cleanup) :-
    once(Setup),
    call_cleanup(Goal, Cleanup).

%! call_with_cycle_limit(:Goal, +Cycles, -Result) is semidet.
%  Calls Goal once. Result is `true`, or `cycle_limit_exceeded` if it was stopped after Cycles.
call_with_cycle_limit(Goal, Cycles, Result) :-
    must_be(nonneg, Cycles),
    statistics(cycles, Now),
    Own is min(Now + Cycles, 1 << 59),
    '$cycle_limit'(Outer, Outer),
    (   integer(Outer),
        Outer < Own
    ->  once(Goal),
        Result = true
    ;   catch(limited(Goal, Own, Outer, Ending), cycle_limit_exceeded, Ending = cycle_limit_exceeded),
        Result = Ending
    ).

limited(Goal, Own, Outer, true) :-
    '$cycle_limit'(_, Own),
    once(Goal),
    '$cycle_limit'(_, Outer).

%! call_with_time_limit(+Seconds, :Goal) is semidet.
%  Calls Goal once, and throws `time_limit_exceeded` after Seconds. It does not end a wait for input.
call_with_time_limit(Seconds, Goal) :-
    must_be(number, Seconds),
    real_time(Now),
    Own is Now + ceiling(min(Seconds, 1.0e12) * 1000),
    '$alarm'(Outer, []),
    '$alarm'(_, Outer),
    (   Seconds =< 0
    ->  throw(time_limit_exceeded)
    ;   integer(Outer),
        Outer < Own
    ->  once(Goal)
    ;   catch(timed(Goal, Own, Outer), Ball, ( '$alarm'(_, Outer), throw(Ball) ))
    ).

timed(Goal, Own, Outer) :-
    '$alarm'(_, Own),
    (   call(Goal)
    ->  '$alarm'(_, Outer)
    ;   '$alarm'(_, Outer),
        fail
    ).
