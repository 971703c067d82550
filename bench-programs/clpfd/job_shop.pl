% Shows that seven jobs on three machines cannot end by time 29, by labelling the order of each pair.
% peers: gplc

:- use_module(library(clpfd)).

jobs([[a-3, b-6, c-4], [b-5, a-4, c-3], [c-6, a-2, b-5], [a-5, c-4, b-2], [b-3, c-5, a-6],
      [c-4, b-4, a-3], [a-7, b-2, c-2]]).

plan(End) :- jobs(Jobs), tasks(Jobs, End, Tasks), orders(Tasks, Orders), label(Orders).

tasks([], _, []).
tasks([Job|Jobs], End, Tasks) :- steps(Job, 0, End, Tasks, Rest), tasks(Jobs, End, Rest).

steps([], Free, End, Rest, Rest) :- Free #=< End.
steps([Machine-Time|Steps], Free, End, [task(Machine, Start, Time)|Tasks], Rest) :-
    [Start] ins 0..100, Start #>= Free, steps(Steps, Start + Time, End, Tasks, Rest).

orders([], []).
orders([Task|Tasks], Orders) :- pairs(Tasks, Task, Orders, Rest), orders(Tasks, Rest).

pairs([], _, Rest, Rest).
pairs([task(Machine, Other, Length)|Tasks], task(Own, Start, Time), Orders, Rest) :-
    (   Machine == Own
    ->  Before #<==> (Start + Time #=< Other), After #<==> (Other + Length #=< Start),
        Before + After #= 1, Orders = [Before|More]
    ;   Orders = More
    ),
    pairs(Tasks, task(Own, Start, Time), More, Rest).

bench :- forall(between(1, 10, _), \+ plan(29)), once(plan(40)).
