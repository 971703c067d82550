% Control that is built on the host's: cleanup after a set-up, and limits in cycles, inferences and time.

:- module(control,
          [ setup_call_cleanup/3, setup_call_catcher_cleanup/4, call_cleanup/3, call_with_cycle_limit/3,
            call_with_inference_limit/3, call_with_time_limit/2
          ]).

:- meta_predicate
    setup_call_cleanup(0, 0, 0),
    setup_call_catcher_cleanup(0, 0, ?, 0),
    call_cleanup(0, ?, 0),
    call_with_cycle_limit(0, +, -),
    call_with_inference_limit(0, +, -),
    call_with_time_limit(+, 0).

%! setup_call_cleanup(:Setup, :Goal, :Cleanup) is nondet.
%  Calls Setup once and then Goal; calls Cleanup when Goal has no more solutions, is cut or throws.
setup_call_cleanup(Setup, Goal, Cleanup) :-
    once(Setup),
    call_cleanup(Goal, Cleanup).

%! setup_call_catcher_cleanup(:Setup, :Goal, ?Catcher, :Cleanup) is nondet.
%! call_cleanup(:Goal, ?Catcher, :Cleanup) is nondet.
%  The same, but calls Cleanup only if Catcher unifies with how Goal has ended: `exit`, `fail`, `!`
%  or exception(Ball).
setup_call_catcher_cleanup(Setup, Goal, Catcher, Cleanup) :-
    once(Setup),
    call_cleanup(Goal, Catcher, Cleanup).

call_cleanup(Goal, Catcher, Cleanup) :-
    State = ending(fail),
    call_cleanup(noting_ending(Goal, State), ( arg(1, State, Catcher) -> Cleanup ; true )).

noting_ending(Goal, State) :-
    catch(with_ending(Goal, exit, !, Ending),
          Ball,
          ( nb_setarg(1, State, exception(Ball)), throw(Ball) )),
    (   Ending == exit
    ->  nb_setarg(1, State, exit)
    ;   nb_setarg(1, State, !)
    ;   nb_setarg(1, State, fail),
        fail
    ).

% Ending is Last if Goal has left no choice point, and More if it has.
with_ending(Goal, Last, More, Ending) :-
    call_cleanup(Goal, Ended = true),
    (   Ended == true
    ->  Ending = Last
    ;   Ending = More
    ).

%! call_with_inference_limit(:Goal, +Limit, -Result) is nondet.
%  Calls Goal with at most Limit inferences for each solution. Result is `!` for the last solution,
%  `true` for another, or `inference_limit_exceeded`.
call_with_inference_limit(Goal, Limit, Result) :-
    must_be(nonneg, Limit),
    (   nb_current('$inference_limit', Outer)
    ->  true
    ;   Outer = []
    ),
    Own = limit(none, Outer),
    catch(within_limit(Goal, Limit, Own, Ending),
          inference_limit_exceeded,
          exceeded(Own, Ending)),
    Result = Ending.

within_limit(Goal, Limit, Own, Ending) :-
    Own = limit(_, Outer),
    b_setval('$inference_limit', Own),
    renew(Own, Limit),
    (   with_ending(Goal, !, true, Ending)
    *-> check(Own)
    ;   check(Own),
        fail
    ),
    b_setval('$inference_limit', Outer),
    (   Ending == !
    ->  !
    ;   true
    ;   renew(Own, Limit),
        fail
    ).

% The calls that this library makes around the goal are not the goal's to pay for.
renew(Own, Limit) :-
    '$steps'(Now),
    Last is min(Now + Limit + 4, 1 << 59),
    nb_setarg(1, Own, Last).

% The host looks at the limit only now and then, so the goal may have passed it unseen.
check(limit(Last, _)) :-
    '$steps'(Now),
    (   Now > Last
    ->  throw(inference_limit_exceeded)
    ;   true
    ).

% The limit that has been passed may be that of a call around this one.
exceeded(limit(Last, _), inference_limit_exceeded) :-
    '$steps'(Now),
    (   integer(Last),
        Now > Last
    ->  true
    ;   throw(inference_limit_exceeded)
    ).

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
