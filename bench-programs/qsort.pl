% Quicksort of a fixed permutation of the numbers 1 to 210.

bench :-
    powers(210, 1, Numbers),
    qsort(Numbers, Sorted, []),
    counts_up(Sorted, 1, 211).

% 2 is a primitive root of the prime 211, so its powers take every value once.
powers(0, _, []) :- !.
powers(N, X, [X|Xs]) :-
    Left is N - 1,
    Next is X * 2 mod 211,
    powers(Left, Next, Xs).

qsort([], Sorted, Sorted).
qsort([Pivot|Xs], Sorted, Tail) :-
    split(Xs, Pivot, Small, Large),
    qsort(Small, Sorted, [Pivot|Rest]),
    qsort(Large, Rest, Tail).

split([], _, [], []).
split([X|Xs], Pivot, [X|Small], Large) :-
    X =< Pivot,
    !,
    split(Xs, Pivot, Small, Large).
split([X|Xs], Pivot, Small, [X|Large]) :-
    split(Xs, Pivot, Small, Large).

counts_up([], End, End).
counts_up([N|Ns], N, End) :-
    Next is N + 1,
    counts_up(Ns, Next, End).
