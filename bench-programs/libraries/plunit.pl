% Runs 20,000 cases of unit tests.

:- use_module(library(plunit)).

% With its option -O, SWI-Prolog would leave the tests out.
:- set_test_options([load(always)]).

:- begin_tests(squares).

test(square, [forall(between(1, 10000, N)), true(Square =:= N ** 2)]) :-
    Square is N * N.
test(members, [forall(between(1, 10000, N)), all(X == [N, a])]) :-
    member(X, [N, a]).

:- end_tests(squares).

bench :-
    set_test_options([silent(true)]),
    run_tests.
