% The first graph of each LMNtal benchmark, and the graph that it must end in, as lists of atoms.

:- module(instances, [instance/4]).

%! instance(+Benchmark, +Size, -Initial, -Final) is det.
%  For `ram`, a program writes the running sums N, N + (N - 1), ... to N new cells, so that memory
%  grows with the time taken. For `paths`, N nodes each have edges to three later ones.
instance(ram, N, Initial, Final) :-
    Code = [ i(1, if_zero, 1, 8), i(2, add, 1, 4), i(3, init, 3), i(4, store, 4, 3),
             i(5, add, 2, 3), i(6, sub, 2, 1), i(7, jump, 1), i(8, halt)
           ],
    append(Code, [m(1, N), m(2, 1), m(3, 10), m(4, 0), c(1)], Initial),
    findall(m(Address, Sum),
            ( between(1, N, K), Address is 9 + K, Sum is K * (2 * N - K + 1) // 2 ),
            Cells),
    Free is 10 + N,
    Total is N * (N + 1) // 2,
    append([Code, [m(1, 0), m(2, 1), m(3, Free), m(4, Total)], Cells], Final).
instance(paths, N, Initial, Final) :-
    findall(edge(From, To, Length), ( between(2, N, To), edge(From, To, Length) ), Edges),
    append(Edges, [dist(1, 0)], Initial),
    findall(Node, between(2, N, Node), Nodes),
    foldl(add_distance, Nodes, [dist(1, 0)], Distances),
    append(Edges, Distances, Final).

edge(From, To, Length) :-
    member(Span, [1, 2, 5]),
    From is To - Span,
    From >= 1,
    Length is (From * From * 7 + To * 13) mod 19 + 1.

add_distance(To, Known, [dist(To, Distance)|Known]) :-
    aggregate_all(min(Sum),
                  ( edge(From, To, Length), memberchk(dist(From, Before), Known),
                    Sum is Before + Length
                  ),
                  Distance).
