% Reachability from one node of a cyclic graph, by both strategies and both forms of the rule.
%
%     aipl bench-programs/ddb/reachability.pl -g main
%
% reachability.sql and reachability_tabled.pl ask SQLite and SWI-Prolog the same question.

:- use_module(library(ddb)).
:- include(graph).

main :-
    format("~t~w~9|  rule   strategy~t~w~34|~t~w~43|~t~w~52|~t~w~63|~n",
           [edges, ms, joins, reads, tuples]),
    forall(member(Edges, [10000, 100000, 1000000]),
           forall(( rule(Form, _), member(Strategy, [relation, stack]) ),
                  report(Edges, Form, Strategy))).

bench :-
    load(1000, left),
    reach(1000, relation, _).

rule(left, (path(X, Y) :- path(X, Z), edge(Z, Y))).
rule(right, (path(X, Y) :- edge(X, Z), path(Z, Y))).

% Each row starts from a new database, so its time includes building the hash index.
report(Edges, Form, Strategy) :-
    load(Edges, Form),
    milliseconds(reach(Edges, Strategy, [joins(Joins), tuples(Tuples), reads(Reads)]), Time),
    format("~t~D~9|  ~w~t~18|~w~t~D~34|~t~D~43|~t~D~52|~t~D~63|~n",
           [Edges, Form, Strategy, Time, Joins, Reads, Tuples]).

load(Edges, Form) :-
    ddb_clear,
    forall(graph_edge(Edges, From, To), ddb_assert(edge(From, To))),
    rule(Form, Rule),
    ddb_assert([(path(X, Y) :- edge(X, Y)), Rule]).

reach(Edges, Strategy, Stats) :-
    ddb_query(Y, path(0, Y), Reached, [strategy(Strategy), stats(Stats)]),
    length(Reached, Nodes),
    Nodes =:= Edges // 2.
