% Shows that no Golomb ruler of 9 marks is shorter than 44, and finds the one that is so long.
% peers: gplc

:- use_module(library(clpfd)).

ruler(Marks) :-
    length(Marks, 9), Marks = [0|_], Marks ins 0..44,
    distances(Marks, Distances), Distances ins 1..44, all_different(Distances),
    Distances = [First|_], last(Distances, Last), First #< Last,
    label(Marks).

distances([], []).
distances([Mark|Marks], All) :- from(Marks, Mark, All, Rest), distances(Marks, Rest).

from([], _, Rest, Rest).
from([Other|Others], Mark, [Distance|More], Rest) :- Distance #= Other - Mark, from(Others, Mark, More, Rest).

bench :- findall(Marks, ruler(Marks), [[0, 1, 5, 12, 25, 27, 35, 41, 44]]).
