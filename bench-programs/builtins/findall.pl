% Collects 1,000 small terms.

bench :-
    findall(pair(N, [N]), between(1, 1000, N), Pairs),
    last(Pairs, pair(1000, [1000])).
