% Turns a finished graph into a syntax tree, with as few named links as the term notation allows.

:- module(lmntal_writer, [graph_process/2]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(lmntal/nodes)).

%! graph_process(+Graph, -Process) is det.
%  Process is a syntax tree of Graph, with its rules as text.
graph_process(Graph, Process) :-
    graph_nodes(Graph, Nodes),
    functor(Nodes, _, Count),
    functor(Written, written, Count),
    contents(1, Nodes-Written, Process, Links, []),
    keysort(Links, Sorted),
    share_names(Sorted),
    foldl(name_link, Links, 1, _).

share_names([]).
share_names([Link-Name, Link-Name|Links]) :-
    share_names(Links).

name_link(_-Name, Number, Next) :-
    (   var(Name) -> atomic_list_concat(['L', Number], Name), Next is Number + 1 ; Next = Number ).

% The grammar rules emit Link-Name for each link that needs a name. The second pass over the
% children picks up rings, in which every atom could be an argument of the next.
contents(Membrane, State, Process) -->
    { State = Nodes-_, arg(Membrane, Nodes, membrane(_, _, Children, Rules)) },
    { exclude(argument(Nodes), Children, Roots), maplist(rule_text, Rules, Texts) },
    elements(Roots, State, Process, Rings),
    elements(Children, State, Rings, Texts).

rule_text(Text, text(Text)).

elements([], _, Tail, Tail) --> [].
elements([Number|Numbers], State, Process, Tail) -->
    (   { claim(Number, State, Node) }
    ->  element(Node, Number, State, Element),
        { Process = [Element|Rest] }
    ;   { Process = Rest }
    ),
    elements(Numbers, State, Rest, Tail).

claim(Number, Nodes-Written, Node) :-
    arg(Number, Written, Mark),
    var(Mark),
    Mark = written,
    arg(Number, Nodes, Node).

element(membrane(Name, _, _, _), Number, State, membrane(Name, Process, false, 0)) -->
    contents(Number, State, Process).
element(atom(Name, _, Ports), Number, State, Element) -->
    foldl(port_term(Number, State), Ports, Terms),
    {   Name == '.', Terms = [Head, Tail, Last]
    ->  Element = atom(=, [Last, atom('.', [Head, Tail], 0)], 0)
    ;   Element = atom(Name, Terms, 0)
    }.

port_term(Holder, State, port(Link, Number, Position), Term) -->
    (   { State = Nodes-_,
          Position =:= 0,
          nests_in(Nodes, Number, Holder),
          claim(Number, State, atom(Name, _, Ports))
        }
    ->  { once(append(Arguments, [_], Ports)), Term = atom(Name, Terms, 0) },
        foldl(port_term(Number, State), Arguments, Terms)
    ;   [Link-Name],
        { Term = link(Name, 0) }
    ).

argument(Nodes, Number) :-
    nests_in(Nodes, Number, _).

% The atom Number can be an argument of Holder by its last port. Where each could be the other's,
% data goes inside, and otherwise the later atom.
nests_in(Nodes, Number, Holder) :-
    arg(Number, Nodes, atom(Name, Home, Ports)),
    last(Ports, port(_, Holder, There)),
    arg(Holder, Nodes, atom(HolderName, Home, _)),
    (   There =:= 0
    ->  data_rank(Name, Rank),
        data_rank(HolderName, HolderRank),
        Rank-Number @> HolderRank-Holder
    ;   true
    ).

data_rank(Name, Rank) :-
    (   \+ atom(Name) -> Rank = 2
    ;   ( Name == '.' ; Name == [] ) -> Rank = 1
    ;   Rank = 0
    ).
