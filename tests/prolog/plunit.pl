% Unit tests: which of them pass, what a failure says, and what a unit sees.

:- use_module(library(plunit)).

:- dynamic event/1.

note(Event) :-
    assertz(event(Event)).

% Runs the tests, and gives what they have noted and all that was printed.
outcome(Which, Options, Result, Events, Printed) :-
    retractall(event(_)),
    once(stream_property(Error, alias(user_error))),
    setup_call_cleanup(( open('printed.txt', write, Stream), set_stream(Stream, alias(user_error)) ),
                       ( run_tests(Which, Options) -> Result = passed ; Result = failed ),
                       ( set_stream(Error, alias(user_error)), close(Stream) )),
    findall(Event, event(Event), Events),
    read_file_to_codes('printed.txt', Codes, []),
    atom_codes(Printed, Codes).

passes(Which) :-
    outcome(Which, [], passed, _, _).

prints(Which, Result, Parts) :-
    outcome(Which, [], Result, _, Printed),
    forall(member(Part, Parts), ( sub_atom(Printed, _, _, _, Part) -> true ; throw(Printed) )).

save(File, Lines) :-
    setup_call_cleanup(open(File, write, Stream),
                       forall(member(Line, Lines), format(Stream, '~w~n', [Line])),
                       close(Stream)).

:- begin_tests(good).
helper(good).
letters --> [a], [b].
test(plain) :- helper(good).
test(grammar) :- phrase(letters, [a, b]).
test(equal, X == 3) :- X is 1 + 2.
test(unifies, true(X = f(_))) :- X = f(1).
test(variant, [X =@= f(_)]) :- X = f(_).
test(any_test, true(X < 2)) :- X = 1.
test(all, all(X == [1, 2, 1])) :- member(X, [1, 2, 1]).
test(set, set(X == [2, 1])) :- member(X, [1, 2, 1]).
test(throws, throws(ball(_))) :- throw(ball(1)).
test(error, error(instantiation_error)) :- atom_length(_, _).
test(fail, fail) :- fail.
test(nondet, nondet) :- member(_, [1, 2]).
test(forall, [forall(member(X-Y, [1-2, 2-4])), Z == Y]) :- Z is 2 * X.
:- end_tests(good).

:- begin_tests(bad).
helper(bad).
test(fails) :- helper(good).
test(wrong, X == 4) :- X is 1 + 2.
test(first_answer_only, X == 2) :- member(X, [1, 2]).
test(order, all(X == [2, 1])) :- member(X, [1, 2]).
test(too_few, set(X == [1, 2])) :- X = 1.
test(raises) :- throw(ball).
test(no_exception, throws(_)) :- true.
test(too_general, throws(ball(1))) :- throw(ball(_)).
test(succeeds, fail) :- true.
test(assertion) :- assertion(1 =:= 2).
test(case, forall(member(X, [1, 2]))) :- X < 2.
test(setup, setup(fail)) :- true.
test(generator, forall(throw(ball))) :- true.
test(slow, timeout(0.01)) :- repeat, fail.
:- end_tests(bad).

:- begin_tests(untidy).
test(untidy, cleanup(1 > 2)) :- true.
:- end_tests(untidy).

:- begin_tests(constrained).
test(open, X == 1) :- dif(X, 2).
test(cyclic, X == [a]) :- dif(Y, 3), X = [Y|X].
:- end_tests(constrained).

:- begin_tests(steps, [setup(note(unit_setup)), cleanup(note(unit_cleanup))]).
test(shared, [setup(X = 1), cleanup(note(cleanup(X, Y)))]) :- Y = 2, note(body(X)).
test(after_a_ball, [throws(ball), cleanup(note(cleanup))]) :- throw(ball).
test(skipped, [condition(fail), setup(note(never))]) :- note(never).
test(blocked, blocked(too_slow)) :- note(never).
test(known, fixme(later)) :- note(fixme), fail.
test(choice) :- member(_, [1, 2]).
:- end_tests(steps).

:- begin_tests(blocked, [blocked(unfinished)]).
test(fails) :- fail.
:- end_tests(blocked).

:- begin_tests(absent, [condition(fail)]).
test(fails) :- fail.
:- end_tests(absent).

:- begin_tests(asserting).
test(caught) :- catch(assertion(fail), _, true).
test(twice, X == 1) :- assertion(1 > 2), note(went_on), assertion(atom_length(_, _)), X = 2.
test(running) :- running_tests.
test(rule, X == 1) => X = 1.
:- end_tests(asserting).

test(a_failed_assertion_cannot_be_caught) :-
    \+ passes(asserting:caught),
    catch(( assertion(fail), Raised = no ), error(assertion_error(_, _), _), Raised = yes),
    Raised == yes.

test(a_test_goes_on_after_a_failed_assertion_and_shows_each_fault) :-
    outcome(asserting:twice, [], failed, [went_on], _),
    prints(asserting:twice, failed,
           ['assertion(1>2)', 'instantiation_error', 'got:      2', '% 1 test failed']).

test(the_running_test_is_known) :-
    prints(asserting:running, passed, ['test running is running']).

test(a_test_may_be_a_rule) :-
    prints(asserting:rule, passed, ['% 1 test passed']).

test(each_kind_of_expectation_can_be_met) :-
    prints(good, passed, ['% All 14 tests passed']).

test(each_kind_of_expectation_can_be_missed) :-
    forall(current_test(bad, Name, _, _, _), \+ passes(bad:Name)),
    prints(bad, failed, ['% 14 tests failed\n% 1 test passed']).

test(a_failure_shows_its_place_and_what_was_expected_and_what_came) :-
    prints(bad:wrong, failed,
           ['plunit.pl:54: test wrong failed\n    expected: 4 (compared by ==)\n    got:      3\n']).

test(a_failure_shows_the_assertion_or_the_bindings) :-
    prints(bad:[assertion, case], failed, ['assertion(1=:=2)', 'case (forall bindings = [2])']).

test(steps_run_in_order_and_share_variables) :-
    outcome(steps, [], passed, Events, _),
    Events == [unit_setup, body(1), cleanup(1, 2), cleanup, fixme, unit_cleanup].

test(blocked_tests_and_choice_points_are_reported_and_are_no_failures) :-
    prints([steps, blocked, absent], passed,
           ['test blocked is blocked: too_slow', 'unit blocked is blocked: unfinished',
            'FIXME: 1 failed; 0 passed', 'test choice succeeded with a choice point']).

test(a_silent_run_prints_nothing_if_all_is_well) :-
    outcome(good, [silent(true)], passed, _, '').

test(cycles_are_shown_on_request) :-
    outcome(good:equal, [cycles(true)], passed, _, Printed),
    sub_atom(Printed, _, _, _, ' cycles  equal\n'),
    outcome(good:equal, [], passed, _, Plain),
    \+ sub_atom(Plain, _, _, _, cycles).

test(an_unknown_unit_is_an_error) :-
    catch(run_tests(nothing), error(existence_error(unit_test, nothing), _), Raised = true),
    Raised == true.

test(a_cleanup_that_fails_is_a_warning) :-
    prints(untidy, passed, ['test untidy has a cleanup that failed: 1>2', '1 test passed']).

test(a_failure_shows_the_constraints_on_its_variables) :-
    prints(constrained, failed, ['got:      A\n    with:     [dif(A,2)]', '[dif(A,3)]']).

test(the_predicates_of_a_unit_stay_inside_it) :-
    \+ current_predicate(user:helper/1).

test(a_unit_sees_the_private_predicates_and_the_imports_of_its_module) :-
    save('shapes.pl', [':- module(shapes, []).', ':- use_module(library(ugraphs)).', 'sides(3).']),
    save('shapes.plt', [':- begin_tests(shapes).',
                        'test(sides, N == 3) :- sides(N).',
                        'test(import, Vs == [a]) :- vertices([a-[]], Vs).',
                        ':- end_tests(shapes).']),
    use_module(shapes),
    load_test_files([]),
    prints(shapes, passed, ['All 2 tests']).

test(loading_a_file_again_replaces_its_tests) :-
    save('again.pl', [':- begin_tests(again).', 'test(old) :- fail.', ':- end_tests(again).']),
    consult(again),
    \+ passes(again),
    save('again.pl', [':- begin_tests(again).', 'test(new) :- true.', ':- end_tests(again).']),
    consult(again),
    prints(again, passed, ['% 1 test passed']).

test(tests_can_be_left_out_of_a_program) :-
    save('left.pl', [':- begin_tests(left).', 'test(a) :- fail.', ':- end_tests(left).', 'kept.']),
    set_test_options([load(never)]),
    call_cleanup(consult(left), set_test_options([load(normal)])),
    \+ current_test(left, _, _, _, _),
    current_predicate(user:kept/0).
