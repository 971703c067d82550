% Compiled and dynamic predicates that call each other, so that every step changes sides.

:- dynamic(step/2).
:- dynamic(known/2).

% Of the numbers up to 100, 97 takes the most Collatz steps to reach 1.
bench :-
    retractall(known(_, _)),
    assertz(known(1, 0)),
    longest(100, 1-0, 97-118).

longest(0, Best, Best) :- !.
longest(N, Start-Most, Best) :-
    steps(N, Steps),
    Next is N - 1,
    (   Steps > Most
    ->  longest(Next, N-Steps, Best)
    ;   longest(Next, Start-Most, Best)
    ).

steps(N, Steps) :-
    known(N, Known),
    !,
    Steps = Known.
steps(N, Steps) :-
    step(N, Next),
    steps(Next, Later),
    Steps is Later + 1,
    assertz(known(N, Steps)).

step(N, Next) :- even(N), !, Next is N // 2.
step(N, Next) :- Next is 3 * N + 1.

even(N) :-
    N mod 2 =:= 0.
