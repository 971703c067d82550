% Unit tests, written between begin_tests/1 and end_tests/1. See docs/testing.md.
%
% Loading a unit (plunit/units) gives each test a predicate in the unit's module. Running it
% (plunit/run) judges each test (plunit/verdict) and reports on it (plunit/report).

:- module(plunit,
          [ begin_tests/1, begin_tests/2, end_tests/1, run_tests/0, run_tests/1, run_tests/2,
            load_test_files/1, set_test_options/1, test_report/1, current_test_unit/2,
            current_test/5, running_tests/0
          ]).

:- use_module(library(plunit/settings)).
:- use_module(library(plunit/units)).
:- use_module(library(plunit/run)).
:- use_module(library(plunit/report)).

%! begin_tests(+Unit) is det.
%! begin_tests(+Unit, +Options) is det.
%  As a directive, starts a unit of tests. Options are setup, cleanup, condition and blocked.
begin_tests(Unit) :-
    begin_tests(Unit, []).

begin_tests(Unit, Options) :-
    begin_unit(Unit, Options).

%! end_tests(+Unit) is det.
%  As a directive, ends the unit that begin_tests/1 has started.
end_tests(Unit) :-
    end_unit(Unit).

%! run_tests is semidet.
%  Runs all the tests that are loaded, and fails if one does.
run_tests :-
    run_tests(all, []).

%! run_tests(+Which) is semidet.
%! run_tests(+Which, +Options) is semidet.
%  Runs `all`, a Unit, Unit:Tests or a list of these. Options are those of set_test_options/1.
run_tests(Which) :-
    run_tests(Which, []).

run_tests(Which, Options) :-
    selection(Which, Selection),
    with_settings(Options, run_selection(Selection)).

selection(Which, Selection) :-
    (   Which == all,
        \+ unit(all, _, _, _)
    ->  findall(Unit:_, unit(Unit, _, _, _), Selection)
    ;   is_list(Which)
    ->  maplist(selected, Which, Selection)
    ;   selected(Which, Single),
        Selection = [Single]
    ).

selected(Which, Unit:Tests) :-
    must_be(nonvar, Which),
    (   Which = Unit:Tests
    ->  true
    ;   Unit = Which
    ),
    (   unit(Unit, _, _, _)
    ->  true
    ;   existence_error(unit_test, Unit)
    ).

%! load_test_files(+Options) is det.
%  For each file that is loaded, loads the file of the same name that ends in `.plt`, if there is one.
load_test_files(_) :-
    forall(( '$loaded_file'(Source, Module),
             file_name_extension(Base, _, Source),
             file_name_extension(Base, plt, Tests),
             exists_file(Tests)
           ),
           ensure_loaded(Module:Tests)).

%! set_test_options(+Options) is det.
%  Sets cycles(true) to show each test's cycles, silent(true) to show only faults, or load(never).
set_test_options(Options) :-
    change_settings(Options).

%! test_report(+What) is det.
%  With `fixme`, prints how each test with that option fared in the last run.
test_report(What) :-
    must_be(oneof([fixme]), What),
    report_fixmes.

%! running_tests is det.
%  Prints the name and the place of the test that is running, if one is.
running_tests :-
    forall(running_test(Subject), report_running(Subject)).

%! current_test_unit(?Unit, ?Options) is nondet.
%  Unit is loaded, and was begun with Options.
current_test_unit(Unit, Options) :-
    unit(Unit, _, _, Options).

%! current_test(?Unit, ?Name, ?Line, -Goal, ?Options) is nondet.
%  Unit has a test of this Name, whose body Goal calls.
current_test(Unit, Name, Line, Goal, Options) :-
    unit_test(Unit, test(Name, _:Line, Options, Goal)).
