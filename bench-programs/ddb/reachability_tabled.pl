% The question of reachability.pl for SWI-Prolog's tabling, with the left-recursive rule.
%
%     swipl -O -g main -t halt bench-programs/ddb/reachability_tabled.pl

:- include(graph).
:- dynamic edge/2.
:- table path/2.

path(X, Y) :- edge(X, Y).
path(X, Y) :- path(X, Z), edge(Z, Y).

main :-
    forall(member(Edges, [10000, 100000, 1000000]), report(Edges)).

report(Edges) :-
    abolish_all_tables,
    retractall(edge(_, _)),
    forall(graph_edge(Edges, From, To), assertz(edge(From, To))),
    milliseconds(setof(Y, path(0, Y), Reached), Time),
    length(Reached, Nodes),
    Nodes =:= Edges // 2,
    format("~t~D~9| edges~t~D~24| ms~n", [Edges, Time]).
