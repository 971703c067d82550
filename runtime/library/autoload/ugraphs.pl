% Directed graphs, as ordered lists of Vertex-Neighbours in which Neighbours is an ordered set.

:- module(ugraphs,
          [ vertices_edges_to_ugraph/3, vertices/2, edges/2, add_vertices/3, del_vertices/3,
            add_edges/3, del_edges/3, neighbours/3, neighbors/3, transpose_ugraph/2,
            ugraph_union/3, compose/3, complement/2, connect_ugraph/3,
            reachable/3, transitive_closure/2, top_sort/2, top_sort/3
          ]).

%! vertices_edges_to_ugraph(+Vertices, +Edges, -Graph) is det.
%  Graph has the Edges, which are pairs From-To, their ends, and the further Vertices.
vertices_edges_to_ugraph(Vertices, Edges, Graph) :-
    sort(Edges, Sorted),
    pairs_keys_values(Sorted, Starts, Ends),
    append([Vertices, Starts, Ends], Mentioned),
    sort(Mentioned, All),
    rows(All, Sorted, Graph).

rows([], _, []).
rows([Vertex|Vertices], Edges, [Vertex-Neighbours|Graph]) :-
    row(Edges, Vertex, Neighbours, Rest),
    rows(Vertices, Rest, Graph).

row(Edges, Vertex, Neighbours, Rest) :-
    (   Edges = [From-To|More],
        From == Vertex
    ->  Neighbours = [To|Others],
        row(More, Vertex, Others, Rest)
    ;   Neighbours = [],
        Rest = Edges
    ).

%! vertices(+Graph, -Vertices) is det.
%  Vertices is the ordered set of the vertices.
vertices(Graph, Vertices) :-
    pairs_keys(Graph, Vertices).

%! edges(+Graph, -Edges) is det.
%  Edges is the ordered set of the pairs From-To.
edges(Graph, Edges) :-
    foldl(row_edges, Graph, Edges, []).

row_edges(From-Neighbours, Edges, Tail) :-
    foldl(edge(From), Neighbours, Edges, Tail).

edge(From, To, [From-To|Tail], Tail).

%! add_vertices(+Graph0, +Vertices, -Graph) is det.
%  Graph is Graph0 with the Vertices.
add_vertices(Graph0, Vertices, Graph) :-
    vertices_edges_to_ugraph(Vertices, [], Added),
    ugraph_union(Graph0, Added, Graph).

%! del_vertices(+Graph0, +Vertices, -Graph) is det.
%  Graph is Graph0 without the Vertices and their edges.
del_vertices(Graph0, Vertices, Graph) :-
    sort(Vertices, Gone),
    exclude(is_row_of(Gone), Graph0, Rows),
    maplist(without_neighbours(Gone), Rows, Graph).

is_row_of(Vertices, Vertex-_) :-
    ord_memberchk(Vertex, Vertices).

without_neighbours(Gone, Vertex-Neighbours0, Vertex-Neighbours) :-
    ord_subtract(Neighbours0, Gone, Neighbours).

%! add_edges(+Graph0, +Edges, -Graph) is det.
%  Graph is Graph0 with the Edges and their ends.
add_edges(Graph0, Edges, Graph) :-
    vertices_edges_to_ugraph([], Edges, Added),
    ugraph_union(Graph0, Added, Graph).

%! del_edges(+Graph0, +Edges, -Graph) is det.
%  Graph is Graph0 without the Edges. It keeps every vertex.
del_edges(Graph0, Edges, Graph) :-
    vertices(Graph0, Vertices),
    edges(Graph0, All),
    sort(Edges, Gone),
    ord_subtract(All, Gone, Kept),
    rows(Vertices, Kept, Graph).

%! neighbours(+Vertex, +Graph, -Neighbours) is semidet.
%! neighbors(+Vertex, +Graph, -Neighbours) is semidet.
%  The edges from Vertex lead to Neighbours.
neighbours(Vertex, [Other-Own|Graph], Neighbours) :-
    (   Other == Vertex
    ->  Neighbours = Own
    ;   neighbours(Vertex, Graph, Neighbours)
    ).

neighbors(Vertex, Graph, Neighbours) :-
    neighbours(Vertex, Graph, Neighbours).

%! transpose_ugraph(+Graph, -Transposed) is det.
%  Transposed is Graph with every edge turned round.
transpose_ugraph(Graph, Transposed) :-
    vertices(Graph, Vertices),
    edges(Graph, Edges),
    transpose_pairs(Edges, Turned),
    vertices_edges_to_ugraph(Vertices, Turned, Transposed).

%! ugraph_union(+Graph1, +Graph2, -Graph) is det.
%  Graph has the vertices and the edges of both.
ugraph_union(Graph1, Graph2, Graph) :-
    append(Graph1, Graph2, Rows),
    vertices(Rows, Vertices),
    edges(Rows, Edges),
    vertices_edges_to_ugraph(Vertices, Edges, Graph).

%! compose(+Graph1, +Graph2, -Graph) is det.
%  Graph has the vertices of both, and an edge wherever one of Graph1 is followed by one of Graph2.
compose(Graph1, Graph2, Graph) :-
    ord_list_to_assoc(Graph2, Table),
    maplist(one_step_on(Table), Graph1, Rows),
    vertices(Graph2, Vertices),
    add_vertices(Rows, Vertices, Graph).

one_step_on(Table, Vertex-Middles, Vertex-Ends) :-
    convlist(row_in(Table), Middles, Sets),
    ord_union(Sets, Ends).

row_in(Table, Vertex, Neighbours) :-
    get_assoc(Vertex, Table, Neighbours).

%! complement(+Graph, -Complement) is det.
%  Complement has the edges between different vertices that Graph lacks.
complement(Graph, Complement) :-
    vertices(Graph, Vertices),
    maplist(other_vertices(Vertices), Graph, Complement).

other_vertices(Vertices, Vertex-Neighbours, Vertex-Others) :-
    sort([Vertex|Neighbours], Taken),
    ord_subtract(Vertices, Taken, Others).

%! connect_ugraph(+Graph0, -Start, -Graph) is det.
%  Graph is Graph0 with an edge to each vertex from a new first vertex, the number Start.
connect_ugraph([], 0, []).
connect_ugraph([First-Neighbours|Rows], Start, [Start-[First|Others], First-Neighbours|Rows]) :-
    must_be(nonvar, First),
    (   number(First)
    ->  Start is First - 1
    ;   Start = 0
    ),
    vertices(Rows, Others).

%! reachable(+Vertex, +Graph, -Vertices) is semidet.
%  Vertices is the ordered set of Vertex and of all that paths from it lead to.
reachable(Vertex, Graph, Vertices) :-
    list_to_assoc(Graph, Table),
    closure(Table, Vertex-[Vertex], _-Vertices).

%! transitive_closure(+Graph, -Closure) is det.
%  Closure has an edge wherever Graph has a path.
transitive_closure(Graph, Closure) :-
    % The end of an edge need not have a row of its own.
    edges(Graph, Edges),
    vertices(Graph, Vertices),
    vertices_edges_to_ugraph(Vertices, Edges, Complete),
    list_to_assoc(Complete, Table),
    maplist(closure(Table), Graph, Closure).

closure(Table, Vertex-Starts, Vertex-Reached) :-
    empty_assoc(None),
    foldl(visit(Table), Starts, None, Seen),
    assoc_to_keys(Seen, Reached).

visit(Table, Vertex, Seen0, Seen) :-
    (   get_assoc(Vertex, Seen0, _)
    ->  Seen = Seen0
    ;   get_assoc(Vertex, Table, Neighbours),
        put_assoc(Vertex, Seen0, true, Seen1),
        foldl(visit(Table), Neighbours, Seen1, Seen)
    ).

%! top_sort(+Graph, -Order) is semidet.
%  Order lists the vertices so that every edge leads forward. It fails if Graph has a cycle.
top_sort(Graph, Order) :-
    transpose_ugraph(Graph, Transposed),
    maplist(entering, Transposed, Pairs),
    list_to_assoc(Pairs, Counts),
    list_to_assoc(Graph, Table),
    convlist(source, Pairs, Sources),
    release(Sources, Table, Counts, Found),
    same_length(Graph, Found),
    Order = Found.

%! top_sort(+Graph, ?Tail, -Order) is semidet.
%  As top_sort/2, with Order ending in Tail.
top_sort(Graph, Tail, Order) :-
    top_sort(Graph, Vertices),
    append(Vertices, Tail, Order).

entering(Vertex-Before, Vertex-Count) :-
    length(Before, Count).

source(Vertex-0, Vertex).

% A vertex is ready once every edge into it has been counted off.
release([], _, _, []).
release([Vertex|Ready0], Table, Counts0, [Vertex|Order]) :-
    get_assoc(Vertex, Table, Neighbours),
    foldl(count_off, Neighbours, Ready0-Counts0, Ready-Counts),
    release(Ready, Table, Counts, Order).

count_off(Vertex, Ready0-Counts0, Ready-Counts) :-
    get_assoc(Vertex, Counts0, Count0),
    Count is Count0 - 1,
    put_assoc(Vertex, Counts0, Count, Counts),
    (   Count =:= 0
    ->  Ready = [Vertex|Ready0]
    ;   Ready = Ready0
    ).
