% Control that is built on the host's: cleanup after a set-up, and a limit in cycles.

:- module(control, [setup_call_cleanup/3, call_with_cycle_limit/3, main/0]).

:- meta_predicate
    setup_call_cleanup(0, 0, 0),
    call_with_cycle_limit(0, +, -).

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

%! main is det.
%  Calls the program's main/1 with the script's arguments, for `:- initialization(main, main)`.
main :-
    (   current_predicate(user:main/1)
    ->  current_prolog_flag(argv, Arguments),
        user:main(Arguments)
    ;   throw(error(existence_error(procedure, main/0), _))
    ).
