% The first placement of 70 to 85 queens, whose domains are larger than a word.
% peers: gplc

:- use_module(library(clpfd)).

queens(Size, Columns) :- length(Columns, Size), Columns ins 1..Size, safe(Columns), labeling([ff], Columns).

safe([]).
safe([Queen|Others]) :- unattacked(Others, Queen, 1), safe(Others).

unattacked([], _, _).
unattacked([Other|Others], Queen, Distance) :-
    Queen #\= Other, Queen #\= Other + Distance, Queen + Distance #\= Other,
    Further is Distance + 1,
    unattacked(Others, Queen, Further).

bench :- forall(( between(1, 20, _), member(Size, [70, 72, 75, 80, 85]) ), once(queens(Size, _))).
