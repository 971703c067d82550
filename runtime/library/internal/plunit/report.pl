% Counts the results of a run and prints them, all on standard error.
%
% The subject of a result is unit(Name, Source) or test(Name, File:Line, Bindings).

:- module(testing_report,
          [ report_start/0, report_unit/2, report/2, report_cycles/2, report_summary/1,
            report_fixmes/0, report_running/1
          ]).

:- use_module(library(plunit/settings)).

:- meta_predicate report_unit(+, 0).

:- dynamic total/2, noted/2, line_is_open/0.

report_start :-
    retractall(total(_, _)),
    retractall(noted(_, _)).

count(Kind) :-
    (   retract(total(Kind, Before))
    ->  Count is Before + 1
    ;   Count = 1
    ),
    assertz(total(Kind, Count)).

counted(Kind, Count) :-
    (   total(Kind, Total)
    ->  Count = Total
    ;   Count = 0
    ).

% Calls Goal, which runs the tests of Unit, between the unit's heading and its result.
report_unit(Unit, Goal) :-
    counted(failed, Before),
    progress('% PL-Unit: ~w ', [Unit]),
    statistics(cputime, Start),
    call(Goal),
    statistics(cputime, End),
    Seconds is End - Start,
    (   counted(failed, Before)
    ->  Result = passed
    ;   Result = '**FAILED'
    ),
    (   line_is_open
    ->  progress(' ~w ~3f sec', [Result, Seconds]),
        end_line
    ;   inform('~w ~w ~3f sec', [Unit, Result, Seconds])
    ).

report(Subject, Result) :-
    result(Result, Subject).

result(passed, _) :-
    count(passed),
    mark('.').
result(choice_point, Subject) :-
    count(passed),
    complain(warning, Subject, 'succeeded with a choice point', []).
result(failed(Faults), Subject) :-
    count(failed),
    \+ \+ ( copy_term(Subject-Faults, Copy, Constraints),
            numbervars(Copy-Constraints, 0, _),
            failure_message(Copy, Constraints)
          ).
result(unfinished_cleanup(Goal), Subject) :-
    complain(warning, Subject, 'has a cleanup that failed: ~q', [Goal]).
result(blocked(Reason), Subject) :-
    count(blocked),
    assertz(noted(blocked(Reason), Subject)).
result(fixme(Reason, Verdict), Subject) :-
    fixme_result(Verdict, Result, Mark),
    count(fixme(Result)),
    assertz(noted(fixme(Reason, Result), Subject)),
    mark(Mark).

fixme_result(passed, passed, +).
fixme_result(choice_point, passed, !).
fixme_result(failed(_), failed, -).

failure_message(Subject-Faults, Constraints) :-
    maplist(fault_words, Faults, Parts),
    atomic_list_concat(Parts, Words),
    (   Constraints == []
    ->  complain(error, Subject, 'failed~w', [Words])
    ;   complain(error, Subject, 'failed~w~n    with:     ~q', [Words, Constraints])
    ).

fault_words(Expected-Came, Words) :-
    words(Expected, Wanted),
    words(Came, Found),
    format(atom(Words), '~n    expected: ~w~n    got:      ~w', [Wanted, Found]).

words(What, Words) :-
    wording(What, Format, Arguments),
    format(atom(Words), Format, Arguments).

wording(success, success, []).
wording(choice_point, success, []).
wording(failure, failure, []).
wording(exception(Ball), 'the exception ~q', [Ball]).
wording(value(Value), '~q', [Value]).
wording(value(Value, Comparison), '~q (compared by ~w)', [Value, Comparison]).
wording(answers(Answers), 'the answers ~q', [Answers]).
wording(truth(Test), 'success of ~q', [Test]).
wording(assertion(Goal), 'success of ~q', [assertion(Goal)]).
wording(step(Kind, Goal), 'success of ~w(~q)', [Kind, Goal]).

report_cycles(Subject, Cycles) :-
    (   setting(cycles(true))
    ->  end_line,
        subject_name(Subject, Name),
        format(user_error, '% ~t~D~16| cycles  ~w~n', [Cycles, Name])
    ;   true
    ).

report_summary(Failed) :-
    forall(noted(blocked(Reason), Subject), inform_of(Subject, 'is blocked', Reason)),
    maplist(counted, [passed, failed, blocked, fixme(failed), fixme(passed)],
            [Passed, Failed, Blocked, Unfixed, Fixed]),
    (   Unfixed + Fixed > 0
    ->  inform('FIXME: ~D failed; ~D passed', [Unfixed, Fixed])
    ;   true
    ),
    (   Failed > 0
    ->  tests(Failed, Failures),
        format(user_error, '% ~w failed~n', [Failures])
    ;   true
    ),
    (   Passed + Failed + Blocked + Unfixed + Fixed =:= 0
    ->  inform('No tests to run', [])
    ;   Failed + Blocked =:= 0,
        Passed > 1
    ->  inform('All ~D tests passed', [Passed])
    ;   tests(Passed, Passes),
        inform('~w passed', [Passes])
    ).

tests(Count, Words) :-
    (   Count =:= 1
    ->  Words = '1 test'
    ;   format(atom(Words), '~D tests', [Count])
    ).

report_fixmes :-
    forall(noted(fixme(Reason, Result), Subject), inform_of(Subject, Result, Reason)).

report_running(Subject) :-
    end_line,
    subject_words(Subject, Words),
    format(user_error, '% ~w is running~n', [Words]).

inform_of(Subject, Event, Reason) :-
    subject_words(Subject, Words),
    inform('~w ~w: ~w', [Words, Event, Reason]).

complain(Kind, Subject, Format, Arguments) :-
    end_line,
    subject_words(Subject, Words),
    format(atom(Complaint), Format, Arguments),
    print_message(Kind, format('~w ~w', [Words, Complaint])).

subject_words(unit(Unit, Source), Words) :-
    format(atom(Words), '~w: unit ~q', [Source, Unit]).
subject_words(test(Test, File:Line, Bindings), Words) :-
    subject_name(test(Test, File:Line, Bindings), Name),
    format(atom(Words), '~w:~d: test ~w', [File, Line, Name]).

subject_name(test(Test, _, Bindings), Name) :-
    (   Test = [_|_],
        is_of_type(codes, Test)
    ->  atom_codes(Shown, Test)
    ;   Shown = Test
    ),
    (   Bindings == []
    ->  format(atom(Name), '~w', [Shown])
    ;   format(atom(Name), '~w (forall bindings = ~q)', [Shown, Bindings])
    ).

% A line of cycles stands for the test already.
mark(Mark) :-
    (   setting(cycles(true))
    ->  true
    ;   line_is_open
    ->  progress('~w', [Mark])
    ;   progress('% ~w', [Mark])
    ).

inform(Format, Arguments) :-
    progress('% ', []),
    progress(Format, Arguments),
    end_line.

progress(Format, Arguments) :-
    (   setting(silent(true))
    ->  true
    ;   format(user_error, Format, Arguments),
        (   line_is_open
        ->  true
        ;   assertz(line_is_open)
        )
    ).

end_line :-
    (   retract(line_is_open)
    ->  nl(user_error)
    ;   true
    ).
