% Sums the digits of pi from Gibbons's spigot.
% peers: swipl

bench :-
    run(5000, Answer),
    Answer == 22679.

run(N, Sum) :- spigot(N, 1, 0, 1, 1, 3, 3, 0, Sum).

spigot(0, _, _, _, _, _, _, Sum, Sum) :- !.
spigot(Left, Q, R, T, K, N, L, Sum0, Sum) :-
    (   4 * Q + R - T < N * T
    ->  Q1 is 10 * Q,
        R1 is 10 * (R - N * T),
        N1 is 10 * (3 * Q + R) div T - 10 * N,
        Left1 is Left - 1,
        Sum1 is Sum0 + N,
        spigot(Left1, Q1, R1, T, K, N1, L, Sum1, Sum)
    ;   Q1 is Q * K,
        R1 is (2 * Q + R) * L,
        T1 is T * L,
        N1 is (Q * (7 * K + 2) + R * L) div T1,
        K1 is K + 1,
        L1 is L + 2,
        spigot(Left, Q1, R1, T1, K1, N1, L1, Sum0, Sum)
    ).
