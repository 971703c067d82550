% Runs the body of one test, and compares what it does with what its options expect.
%
% A verdict is `passed`, `choice_point` for a pass that leaves one, or failed(Faults). Each fault is
% Expected-Came.

:- module(testing_verdict, [verdict/4, attempt/2]).

:- use_module(library(debug)).

% broken(Expected, Came) tells of an assertion that has failed in the running test.
:- dynamic broken/2.

% The verdict on Goal, which has taken Cycles. The Options share variables with it. A failed assertion
% is noted and not thrown, so that no catch/3 in the program can hide it.
verdict(Goal, Options, Verdict, Cycles) :-
    retractall(broken(_, _)),
    setup_call_cleanup(asserta(debug:assertion_taker(testing_verdict:note_broken), Reference),
                       once(body_verdict(Goal, Options, Own, Cycles)),
                       erase(Reference)),
    findall(Expected-Came, retract(broken(Expected, Came)), Broken),
    (   Own = failed(Wanted, Found)
    ->  append(Broken, [Wanted-Found], Faults),
        Verdict = failed(Faults)
    ;   Broken == []
    ->  Verdict = Own
    ;   Verdict = failed(Broken)
    ).

note_broken(Reason, Qualified) :-
    strip_module(Qualified, _, Goal),
    ( Reason == fail -> Came = failure ; Came = exception(Reason) ),
    (   acyclic_term(Goal-Came)
    ->  assertz(broken(assertion(Goal), Came))
    ;   assertz(broken(assertion(_), failure))
    ).

body_verdict(Goal, Options, Verdict, Cycles) :-
    (   ( memberchk(all(Test), Options), Order = (=) ; memberchk(set(Test), Options), Order = sort )
    ->  arg(1, Test, Template),
        measured(findall(Template, Goal, Answers), Options, Ending, Cycles),
        Expected = answers(Order, Test, Answers)
    ;   measured(Goal, Options, Ending, Cycles),
        expectation(Options, Expected)
    ),
    Goal = Module:_,
    judge(Expected, Ending, Module, Options, Verdict).

expectation(Options, Expected) :-
    (   memberchk(fail, Options)
    ->  Expected = failure
    ;   memberchk(throws(Ball), Options)
    ->  Expected = exception(Ball)
    ;   Expected = success
    ).

% The cycles that the measuring itself takes are found by measuring an empty body.
measured(Goal, Options, Ending, Cycles) :-
    (   memberchk(timeout(Seconds), Options)
    ->  Limited = call_with_time_limit(Seconds, Goal)
    ;   Limited = Goal
    ),
    cycles_of(empty_body(v), _, Overhead),
    cycles_of(Limited, Ending, Gross),
    Cycles is max(0, Gross - Overhead).

empty_body(_).

cycles_of(Goal, Ending, Cycles) :-
    statistics(cycles, Start),
    attempt(Goal, Ending),
    statistics(cycles, End),
    Cycles is End - Start.

% Calls Goal once. Ending is success, choice_point, failure or exception(Ball).
attempt(Goal, Ending) :-
    (   catch(first_answer(Goal, Found), Ball, Found = exception(Ball))
    ->  Ending = Found
    ;   Ending = failure
    ).

first_answer(Goal, Ending) :-
    call_cleanup(Goal, Finished = true),
    (   Finished == true
    ->  Ending = success
    ;   Ending = choice_point
    ),
    !.

judge(failure, Ending, _, _, Verdict) :-
    (   Ending == failure
    ->  Verdict = passed
    ;   Verdict = failed(failure, Ending)
    ).
judge(exception(Wanted), Ending, _, _, Verdict) :-
    (   Ending = exception(Ball),
        subsumes_term(Wanted, Ball)
    ->  Verdict = passed
    ;   Verdict = failed(exception(Wanted), Ending)
    ).
judge(success, Ending, Module, Options, Verdict) :-
    (   ( Ending = failure ; Ending = exception(_) )
    ->  Verdict = failed(success, Ending)
    ;   unmet(Options, Module, Fault)
    ->  Verdict = Fault
    ;   Ending == choice_point,
        \+ memberchk(nondet, Options)
    ->  Verdict = choice_point
    ;   Verdict = passed
    ).
judge(answers(Order, Test, Answers), Ending, Module, _, Verdict) :-
    Test =.. [Comparison, _, Listed],
    (   Ending = exception(_)
    ->  Verdict = failed(answers(Listed), Ending)
    ;   attempt(( call(Order, Listed, Wanted), call(Order, Answers, Found) ), _),
        (   is_list(Wanted),
            attempt(maplist(Module:Comparison, Found, Wanted), Compared),
            succeeded(Compared)
        ->  Verdict = passed
        ;   Verdict = failed(answers(Listed), answers(Answers))
        )
    ).

% Fault tells of the first true/1 option that does not hold.
unmet([Option|Options], Module, Fault) :-
    (   Option = true(Test),
        attempt(Module:Test, Ending),
        \+ succeeded(Ending)
    ->  fault(Ending, Test, Fault)
    ;   unmet(Options, Module, Fault)
    ).

succeeded(success).
succeeded(choice_point).

fault(exception(Ball), Test, failed(truth(Test), exception(Ball))).
fault(failure, Test, Fault) :-
    (   Test =.. [Comparison, Came, Wanted],
        memberchk(Comparison, [=, ==, =:=, =@=])
    ->  Fault = failed(value(Wanted, Comparison), value(Came))
    ;   Fault = failed(truth(Test), failure)
    ).
