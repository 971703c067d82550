% Graph algorithms with mutable state: shortest paths, a spanning tree and a count of routes.

road(ash, birch, 7).
road(ash, cedar, 9).
road(ash, fir, 14).
road(birch, cedar, 10).
road(birch, deal, 15).
road(cedar, deal, 11).
road(cedar, fir, 2).
road(deal, elm, 6).
road(elm, fir, 9).

link(A, B, Length) :- road(A, B, Length) ; road(B, A, Length).

main :-
    shortest([0-[ash]], []),
    spanning_tree(Roads),
    aggregate_all(sum(Length), member(Length-_, Roads), Total),
    format("spanning tree ~w, length ~d~n", [Roads, Total]),
    nb_setval(visits, 0),
    aggregate_all(count, route(ash, elm, [ash], _), Count),
    nb_getval(visits, Visits),
    format("~d routes to elm, found in ~d visits~n", [Count, Visits]),
    forall(limit(2, order_by([desc(Length)], route(ash, elm, [ash], Length-Way))),
           format("a long way round: ~w (~d)~n", [Way, Length])).

shortest([], _).
shortest([Distance-[Town|Back]|Queue], Done) :-
    (   memberchk(Town, Done)
    ->  shortest(Queue, Done)
    ;   reverse([Town|Back], Path),
        atomic_list_concat(Path, ' > ', Text),
        format("~t~d~3|  ~w~n", [Distance, Text]),
        findall(Further-[Next, Town|Back],
                ( link(Town, Next, Length), Further is Distance + Length ),
                Longer, Queue),
        keysort(Longer, Sorted),
        shortest(Sorted, [Town|Done])
    ).

spanning_tree(Roads) :-
    setof(Town, To^Length^link(Town, To, Length), Towns),
    same_length(Towns, Roots),
    maplist(=(root), Roots),
    Parents =.. [parents|Roots],
    setof(Length-(A/B), road(A, B, Length), Candidates),
    include(joins(Towns, Parents), Candidates, Roads).

joins(Towns, Parents, _-(A/B)) :-
    once(( nth1(I, Towns, A), nth1(J, Towns, B) )),
    maplist(root(Parents), [I, J], [RootA, RootB]),
    RootA \== RootB,
    setarg(RootA, Parents, RootB).

root(Parents, Node, Root) :-
    arg(Node, Parents, Parent),
    (   Parent == root
    ->  Root = Node
    ;   root(Parents, Parent, Root)
    ).

route(To, To, Back, 0-Way) :-
    !,
    reverse(Back, Way).
route(From, To, Back, Total-Way) :-
    nb_getval(visits, Before),
    succ(Before, Visits),
    nb_setval(visits, Visits),
    link(From, Next, Length),
    \+ member(Next, Back),
    route(Next, To, [Next|Back], Rest-Way),
    Total is Length + Rest.
