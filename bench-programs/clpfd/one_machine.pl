% Counts the ways to fit seven tasks on one machine with little slack, by disjunctions.
% peers: gplc

:- use_module(library(clpfd)).

plan(Starts) :-
    Lengths = [3, 7, 4, 6, 2, 9, 5], length(Starts, 7), Starts ins 0..36,
    tasks(Starts, Lengths), label(Starts).

tasks([], []).
tasks([Start|Starts], [Length|Lengths]) :-
    Start + Length #=< 36, apart(Starts, Lengths, Start, Length), tasks(Starts, Lengths).

apart([], [], _, _).
apart([Other|Others], [Time|Times], Start, Length) :-
    (Start + Length #=< Other) #\/ (Other + Time #=< Start),
    apart(Others, Times, Start, Length).

bench :- findall(x, plan(_), All), length(All, 5040).
