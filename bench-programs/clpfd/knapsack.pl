% Counts the choices of 24 items that meet two limits and reach a value, over 0/1 variables.
% peers: gplc

:- use_module(library(clpfd)).

choice(Taken) :-
    length(Taken, 24), Taken ins 0..1,
    weighed(Taken, 7, Weight), weighed(Taken, 11, Volume), weighed(Taken, 17, Value),
    Weight #=< 230, Volume #=< 240, Value #>= 330,
    label(Taken).

% The factors are the successive multiples of Step, modulo 41.
weighed(Taken, Step, Sum) :- weighed(Taken, Step, Step, 0, Sum).

weighed([], _, _, Sum, Sum).
weighed([Item|Items], Step, Factor, Before, Sum) :-
    Next is (Factor + Step) mod 41,
    weighed(Items, Step, Next, Before + Factor * Item, Sum).

bench :- findall(x, choice(_), All), length(All, 33535).
