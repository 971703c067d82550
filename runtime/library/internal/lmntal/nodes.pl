% Numbers the atoms and membranes of a finished graph, so that its links can be followed.

:- module(lmntal_nodes, [graph_nodes/2]).

:- use_module(library(apply)).
:- use_module(library(error)).

%! graph_nodes(+Graph, -Nodes) is det.
%  The arguments of Nodes are atom(Name, Parent, Ports) and membrane(Name, Parent, Children,
%  Rules), with the root first. A port is port(Link, Node, Position), which names its far end.
%  The Position of an atom's last port is 0.
%  Raises a type error unless Graph is a graph whose links each occur twice.
graph_nodes(Graph, Nodes) :-
    must_be(nonvar, Graph),
    (   ground(Graph),
        acyclic_term(Graph),
        membrane_nodes(0, membrane('', Graph), _, s(1, List, Ends), s(_, [], [])),
        keysort(Ends, Sorted),
        pair_ends(Sorted, 1)
    ->  Nodes =.. [nodes|List]
    ;   type_error(lmntal_graph, Graph)
    ).

% The state is s(NextNumber, Nodes, Ends), with the open ends of the two lists.
membrane_nodes(Parent, membrane(Name, graph(Atoms, Membranes, Rules)), Number, State0, State) :-
    State0 = s(Number, [membrane(Name, Parent, Children, Rules)|Nodes], Ends),
    Next is Number + 1,
    atom_nodes(Atoms, Number, Children, Inner, s(Next, Nodes, Ends), State1),
    foldl(membrane_nodes(Number), Membranes, Inner, State1, State).

atom_nodes([], _, Children, Children, State, State).
atom_nodes([atom(Name, Links)|Atoms], Parent, [Number|Children], Tail, State0, State) :-
    State0 = s(Number, [atom(Name, Parent, Ports)|Nodes], Ends0),
    ports(Links, Number, 1, Ports, Ends0, Ends),
    Next is Number + 1,
    atom_nodes(Atoms, Parent, Children, Tail, s(Next, Nodes, Ends), State).

ports([], _, _, [], Ends, Ends).
ports([Link|Links], Node, Count, [Port|Ports], [Link-end(Node, Position, Port)|Ends0], Ends) :-
    (   Links == [] -> Position = 0 ; Position = Count ),
    Next is Count + 1,
    ports(Links, Node, Next, Ports, Ends0, Ends).

pair_ends([], _).
pair_ends([Link-First, Link-Second|Ends], Number) :-
    \+ Ends = [Link-_|_],
    First = end(Node, Position, port(Number, Other, There)),
    Second = end(Other, There, port(Number, Node, Position)),
    Next is Number + 1,
    pair_ends(Ends, Next).
