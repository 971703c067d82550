% Adds 1,000 facts and takes them away again, each by its key.

:- dynamic(square/2).

bench :-
    add(1000),
    remove(1000, 0, 333833500),
    \+ square(_, _).

add(0) :- !.
add(N) :-
    Square is N * N,
    assertz(square(N, Square)),
    Next is N - 1,
    add(Next).

remove(0, Sum, Sum) :- !.
remove(N, Sum0, Sum) :-
    retract(square(N, Square)),
    !,
    Sum1 is Sum0 + Square,
    Next is N - 1,
    remove(Next, Sum1, Sum).
