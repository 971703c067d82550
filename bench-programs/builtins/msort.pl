% Sorts 1,008 pairs. 11 is a primitive root of the prime 1009, so its powers take every value once.

bench :-
    powers(1008, 1, Pairs),
    msort(Pairs, Sorted),
    Sorted = [1-_, 2-_|_],
    last(Sorted, 1008-_).

powers(0, _, []) :- !.
powers(N, Power, [Power-N|Pairs]) :-
    Next is Power * 11 mod 1009,
    Left is N - 1,
    powers(Left, Next, Pairs).
