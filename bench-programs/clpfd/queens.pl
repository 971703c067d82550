% All placements of 11 queens, first fail.
% peers: gplc

:- use_module(library(clpfd)).

queens(Size, Columns) :-
    length(Columns, Size), Columns ins 1..Size, all_different(Columns),
    off_diagonals(Columns), labeling([ff], Columns).

off_diagonals([]).
off_diagonals([Queen|Others]) :- unattacked(Others, Queen, 1), off_diagonals(Others).

unattacked([], _, _).
unattacked([Other|Others], Queen, Distance) :-
    Other - Queen #\= Distance, Queen - Other #\= Distance,
    Further is Distance + 1,
    unattacked(Others, Queen, Further).

bench :- forall(between(1, 10, _), ( findall(x, queens(11, _), All), length(All, 2680) )).
