% Decides whether two graphs are the same up to order and link names.
%
% Ports are ordered, so pairing two atoms forces the pairing of all that is linked to them, and of
% the membranes around those. Only the contents of a membrane leave a choice. Once everything
% connected to a choice is paired too, no other choice could do better, so it is never undone.
% Colours, which are hashes of a node's surroundings, keep the wrong choices few.

:- module(lmntal_isomorphism, [same_graph/2]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(lmntal/nodes)).

%! same_graph(+Graph, +Other) is semidet.
%  The two graphs differ at most in order, link names and rules.
same_graph(Graph, Other) :-
    graph_nodes(Graph, Nodes),
    graph_nodes(Other, OtherNodes),
    side(Nodes, Left, Palette),
    side(OtherNodes, Right, Palette),
    pair_all([1-1], Left, Right).

% A side is side(Nodes, Colours, Partners). Palette is its colours in order.
side(Nodes, side(Nodes, Colours, Partners), Palette) :-
    Nodes =.. [_|List],
    functor(Nodes, _, Count),
    functor(Partners, partners, Count),
    functor(Sizes, sizes, Count),
    foldl(first_colour(Nodes, Sizes), List, First, 1, _),
    refine(List, First, 0, Final),
    Colours =.. [colours|Final],
    msort(Final, Palette).

% The size of an atom's component tells one long ring from two short ones, which no number of
% rounds would.
first_colour(Nodes, Sizes, Node, Colour, Number, Next) :-
    Next is Number + 1,
    arg(Number, Sizes, Mark),
    (   var(Mark) -> measure([Number], Nodes, Sizes, size(Size), 0, Size) ; Mark = size(Size) ),
    arg(1, Node, Name),
    term_hash(Name, Hash),
    mix(Size, Hash, Colour).

measure([], _, _, _, Size, Size).
measure([Number|Stack0], Nodes, Sizes, Shared, Size0, Size) :-
    arg(Number, Sizes, Mark),
    (   var(Mark), arg(Number, Nodes, atom(_, _, Ports))
    ->  Mark = Shared,
        foldl(push_far_node, Ports, Stack0, Stack),
        Size1 is Size0 + 1,
        measure(Stack, Nodes, Sizes, Shared, Size1, Size)
    ;   measure(Stack0, Nodes, Sizes, Shared, Size0, Size)
    ).

push_far_node(port(_, Node, _), Stack, [Node|Stack]).

mix(Value, Hash0, Hash) :-
    Sum is (Hash0 * 31 + Value) mod 67108859,
    Hash is (Sum * Sum + Sum // 3 + 7) mod 67108859.

% A long chain would gain a colour in each of very many rounds, so stop when the gain is small.
refine(List, Colours0, Distinct0, Colours) :-
    Table =.. [colours|Colours0],
    maplist(next_colour(Table), List, Colours0, Colours1),
    sort(Colours1, Set),
    length(Set, Distinct),
    (   Distinct * 8 > Distinct0 * 9
    ->  refine(List, Colours1, Distinct, Colours)
    ;   Colours = Colours1
    ).

next_colour(Table, Node, Own, Colour) :-
    (   Node = atom(_, Parent, Ports)
    ->  foldl(mix_port(Table), Ports, Own, Inner)
    ;   Node = membrane(_, Parent, Children, _),
        foldl(add_colour(Table), Children, 0, Sum),
        mix(Sum, Own, Inner)
    ),
    (   Parent =:= 0 -> Colour = Inner ; arg(Parent, Table, Outer), mix(Outer, Inner, Colour) ).

mix_port(Table, port(_, Node, Position), Hash0, Hash) :-
    arg(Node, Table, Colour),
    Value is Colour + Position,
    mix(Value, Hash0, Hash).

add_colour(Table, Node, Sum0, Sum) :-
    arg(Node, Table, Colour),
    Sum is Sum0 + Colour.

pair_all(Pairs, Left, Right) :-
    force(Pairs, Left, Right, Membranes),
    maplist(pair_contents(Left, Right), Membranes).

% Pairs what Pairs force. Membranes holds the children of the membranes among them.
force([], _, _, []).
force([Number-Other|Pairs0], Left, Right, Membranes0) :-
    Left = side(Nodes, Colours, Partners),
    Right = side(OtherNodes, OtherColours, OtherPartners),
    arg(Number, Partners, Partner),
    (   nonvar(Partner)
    ->  Partner =:= Other, Pairs = Pairs0, Membranes0 = Membranes
    ;   Partner = Other,
        arg(Other, OtherPartners, Number),
        arg(Number, Colours, Colour),
        arg(Other, OtherColours, Colour),
        arg(Number, Nodes, Node),
        arg(Other, OtherNodes, OtherNode),
        alike(Node, OtherNode, Pairs0, Pairs, Membranes0, Membranes)
    ),
    force(Pairs, Left, Right, Membranes).

alike(atom(Name, Parent, Ports), atom(Name, OtherParent, OtherPorts), Pairs0,
      [Parent-OtherParent|Pairs], Membranes, Membranes) :-
    foldl(far_pair, Ports, OtherPorts, Pairs0, Pairs).
alike(membrane(Name, Parent, Children, _), membrane(Name, OtherParent, OtherChildren, _), Pairs0,
      Pairs, [Children-OtherChildren|Membranes], Membranes) :-
    (   Parent =:= 0
    ->  OtherParent =:= 0, Pairs = Pairs0
    ;   OtherParent > 0, Pairs = [Parent-OtherParent|Pairs0]
    ).

far_pair(port(_, Node, Position), port(_, Other, Position), Pairs, [Node-Other|Pairs]).

% The rarest colours go first: they have the fewest candidates, and force much of the rest.
pair_contents(Left, Right, Children-OtherChildren) :-
    colour_classes(Children, Left, Classes),
    colour_classes(OtherChildren, Right, OtherClasses),
    maplist(sized_class, Classes, OtherClasses, Sized),
    keysort(Sized, Sorted),
    maplist(pair_class(Left, Right), Sorted).

colour_classes(Children, side(_, Colours, _), Classes) :-
    map_list_to_pairs(colour_of(Colours), Children, Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Classes).

colour_of(Colours, Node, Colour) :-
    arg(Node, Colours, Colour).

sized_class(Colour-Members, Colour-Candidates, Size-(Members-Candidates)) :-
    length(Members, Size),
    length(Candidates, Size).

pair_class(Left, Right, _-(Members-Candidates)) :-
    foldl(pair_member(Left, Right), Members, Candidates, _).

pair_member(Left, Right, Number, Candidates0, Candidates) :-
    (   paired(Left, Number)
    ->  Candidates = Candidates0
    ;   drop_paired(Candidates0, Right, Candidates1),
        select(Other, Candidates1, Candidates),
        pair_all([Number-Other], Left, Right)
    ->  true
    ).

paired(side(_, _, Partners), Number) :-
    arg(Number, Partners, Partner),
    nonvar(Partner).

drop_paired(Candidates0, Side, Candidates) :-
    (   Candidates0 = [First|Rest], paired(Side, First)
    ->  drop_paired(Rest, Side, Candidates)
    ;   Candidates = Candidates0
    ).
