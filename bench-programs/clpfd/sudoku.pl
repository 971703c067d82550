% A sudoku with 17 clues, searched to the end many times.
% peers: gplc

:- use_module(library(clpfd)).

clues([[_,_,_,_,_,_,_,1,_], [4,_,_,_,_,_,_,_,_], [_,2,_,_,_,_,_,_,_],
       [_,_,_,_,5,_,4,_,7], [_,_,8,_,_,_,3,_,_], [_,_,1,_,9,_,_,_,_],
       [3,_,_,4,_,_,2,_,_], [_,5,_,1,_,_,_,_,_], [_,_,_,8,_,6,_,_,_]]).

sudoku(Rows) :-
    term_variables(Rows, Cells), Cells ins 1..9,
    rows(Rows), columns(Rows), bands(Rows), labeling([ff], Cells).

rows([]).
rows([Row|Rows]) :- all_different(Row), rows(Rows).

columns([[]|_]) :- !.
columns(Rows) :- heads(Rows, Column, Rests), all_different(Column), columns(Rests).

heads([], [], []).
heads([[Head|Rest]|Rows], [Head|Heads], [Rest|Rests]) :- heads(Rows, Heads, Rests).

bands([]).
bands([Top, Middle, Bottom|Rows]) :- boxes(Top, Middle, Bottom), bands(Rows).

boxes([], [], []).
boxes([A,B,C|Top], [D,E,F|Middle], [G,H,I|Bottom]) :-
    all_different([A,B,C,D,E,F,G,H,I]), boxes(Top, Middle, Bottom).

bench :- forall(between(1, 100, _), ( clues(Rows), findall(Rows, sudoku(Rows), [[[6,9,3|_]|_]]) )).
