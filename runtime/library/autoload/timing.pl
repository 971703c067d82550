% Measures what a goal costs, in cycles as well as in time.

:- module(timing, [time/1, profile/1, profile/2]).

:- meta_predicate
    time(0),
    profile(0),
    profile(0, +).

%! time(:Goal) is nondet.
%  Calls Goal, and prints on standard error what each answer, failure or error has cost.
time(Goal) :-
    reading(Start),
    functor(Last, last, 1),
    nb_setarg(1, Last, Start),
    (   catch(call_cleanup(Goal, Finished = true), Ball, (report(Last), throw(Ball))),
        report(Last),
        (   Finished == true
        ->  !
        ;   restart_on_redo(Last)
        )
    ;   report(Last),
        fail
    ).

%! profile(:Goal) is semidet.
%! profile(:Goal, +Options) is semidet.
%  Calls Goal once, as time/1 does. The cost of each predicate comes from the command `aipl profile`.
profile(Goal) :-
    profile(Goal, []).

profile(Goal, _) :-
    call_cleanup(time(once(Goal)),
                 format(user_error, '% For each predicate\'s cycles: aipl profile FILE -g GOAL~n', [])).

% What runs between two answers is no cost of the goal.
restart_on_redo(_).
restart_on_redo(Last) :-
    reading(Now),
    nb_setarg(1, Last, Now),
    fail.

reading(reading(Cycles, Inferences, Cpu, Wall)) :-
    statistics(cycles, Cycles),
    statistics(inferences, Inferences),
    statistics(cputime, Cpu),
    get_time(Wall).

report(last(reading(Cycles0, Inferences0, Cpu0, Wall0))) :-
    reading(reading(Cycles1, Inferences1, Cpu1, Wall1)),
    Cycles is Cycles1 - Cycles0,
    Inferences is Inferences1 - Inferences0,
    Cpu is Cpu1 - Cpu0,
    Wall is Wall1 - Wall0,
    format(user_error, '% ~D cycles, ~D inferences, ~3f CPU in ~3f seconds~n',
           [Cycles, Inferences, Cpu, Wall]).
