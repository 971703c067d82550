% Runs natively for so long that `auto` can afford to translate the lukewarm code that follows.

warm_up :- spin(2000000, 0).

spin(0, _) :- !.
spin(N, Sum0) :-
    Sum is (Sum0 + N + 1 + N + 2 + N + 3 + N + 4 + N + 5 + N + 6) /\ 255,
    M is N - 1,
    spin(M, Sum).
