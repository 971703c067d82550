% The list of 40 numbers in which each says how often its own position occurs, by reified equations.
% peers: gplc

:- use_module(library(clpfd)).

counting(Size, List) :-
    length(List, Size), List ins 0..Size, sum(List, #=, Size), each_counts(List, 0, List), label(List).

each_counts([], _, _).
each_counts([Count|Counts], Value, List) :-
    matches(List, Value, Truths), sum(Truths, #=, Count),
    Next is Value + 1,
    each_counts(Counts, Next, List).

matches([], _, []).
matches([Item|Items], Value, [Truth|Truths]) :- Truth #<==> (Item #= Value), matches(Items, Value, Truths).

bench :- forall(between(1, 40, _), findall(List, counting(40, List), [[36, 2, 1|_]])).
