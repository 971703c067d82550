% Runs units and their tests, with the conditions, set-ups and clean-ups around them.

:- module(testing_run, [run_selection/1, running_test/1]).

:- use_module(library(plunit/units)).
:- use_module(library(plunit/verdict)).
:- use_module(library(plunit/report)).

% Runs a list of Unit:Tests, in which Tests is a name, a list of names, or unbound for all.
run_selection(Selection) :-
    report_start,
    forall(member(Unit:Tests, Selection), run_unit(Unit, Tests)),
    report_summary(Failures),
    Failures =:= 0.

run_unit(Unit, Tests) :-
    once(unit(Unit, Module, Source, Options)),
    Subject = unit(Unit, Source),
    (   memberchk(blocked(Reason), Options)
    ->  report(Subject, blocked(Reason))
    ;   guarded(Options, Module, Subject, run_unit_tests(Unit, Tests))
    ).

run_unit_tests(Unit, Tests) :-
    report_unit(Unit, forall(selected_test(Unit, Tests, Test), run_test(Test))).

selected_test(Unit, Tests, Test) :-
    unit_test(Unit, Test),
    arg(1, Test, Name),
    (   is_list(Tests)
    ->  memberchk(Name, Tests)
    ;   \+ Name \= Tests
    ).

run_test(test(Name, Place, Options, Goal)) :-
    Goal = Module:_,
    Subject = test(Name, Place, []),
    (   memberchk(blocked(Reason), Options)
    ->  report(Subject, blocked(Reason))
    ;   memberchk(sto(finite_trees), Options)
    ->  report(Subject, blocked('unification has no occurs check'))
    ;   memberchk(forall(Generator), Options)
    ->  term_variables(Generator, Bindings),
        catch(forall(Module:Generator, run_case(test(Name, Place, Bindings), Options, Goal)),
              Ball,
              report(Subject, failed([step(forall, Generator)-exception(Ball)])))
    ;   run_case(Subject, Options, Goal)
    ).

run_case(Subject, Options, Goal) :-
    Goal = Module:_,
    guarded(Options, Module, Subject, run_body(Subject, Options, Goal)).

run_body(Subject, Options, Goal) :-
    current_output(Output),
    b_setval('$running_test', Subject),
    verdict(Goal, Options, Verdict, Cycles),
    (   is_stream(Output)
    ->  set_output(Output)
    ;   true
    ),
    (   memberchk(fixme(Reason), Options)
    ->  report(Subject, fixme(Reason, Verdict))
    ;   report(Subject, Verdict)
    ),
    report_cycles(Subject, Cycles).

running_test(Subject) :-
    nb_current('$running_test', Subject),
    Subject = test(_, _, _).

% Calls Action if the condition holds and the set-up succeeds, and then cleans up.
guarded(Options, Module, Subject, Action) :-
    (   step(condition, Options, Module, Subject),
        step(setup, Options, Module, Subject)
    ->  call_cleanup(once(Action), ignore(step(cleanup, Options, Module, Subject)))
    ;   true
    ).

% Succeeds if there is no option of this Kind, or if its goal succeeds.
step(Kind, Options, Module, Subject) :-
    Option =.. [Kind, Goal],
    (   memberchk(Option, Options)
    ->  attempt(Module:Goal, Ending),
        (   ( Ending == success ; Ending == choice_point )
        ->  true
        ;   step_result(Kind, Goal, Ending, Result),
            report(Subject, Result),
            fail
        )
    ;   true
    ).

% A condition that fails has no result, since it only skips the test.
step_result(Kind, Goal, Ending, Result) :-
    (   ( Ending \== failure ; Kind == setup )
    ->  Result = failed([step(Kind, Goal)-Ending])
    ;   Kind == cleanup,
        Result = unfinished_cleanup(Goal)
    ).
