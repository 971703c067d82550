% N queens: gives each row a free column, testing the diagonals as it goes.

bench :-
    findall(Qs, queens(8, Qs), Solutions),
    length(Solutions, 92).

queens(N, Qs) :-
    range(1, N, Columns),
    place(Columns, [], Qs).

range(N, N, [N]) :- !.
range(I, N, [I|Is]) :-
    I < N,
    Next is I + 1,
    range(Next, N, Is).

place([], Qs, Qs).
place([C|Cs], Placed, Qs) :-
    pick([C|Cs], Q, Free),
    safe(Q, 1, Placed),
    place(Free, [Q|Placed], Qs).

pick([X|Xs], X, Xs).
pick([Y|Ys], X, [Y|Zs]) :-
    pick(Ys, X, Zs).

safe(_, _, []).
safe(Q, Distance, [Other|Others]) :-
    Q =\= Other + Distance,
    Q =\= Other - Distance,
    Further is Distance + 1,
    safe(Q, Further, Others).
