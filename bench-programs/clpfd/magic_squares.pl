% Counts the magic squares of order 4.
% peers: gplc

:- use_module(library(clpfd)).

square(Cells) :-
    Cells = [A,B,C,D, E,F,G,H, I,J,K,L, M,N,O,P],
    Cells ins 1..16, all_different(Cells),
    lines([[A,B,C,D], [E,F,G,H], [I,J,K,L], [M,N,O,P], [A,E,I,M], [B,F,J,N], [C,G,K,O], [D,H,L,P],
           [A,F,K,P], [D,G,J,M]]),
    labeling([ff], Cells).

lines([]).
lines([Line|Lines]) :- sum(Line, #=, 34), lines(Lines).

bench :- findall(x, square(_), All), length(All, 7040).
