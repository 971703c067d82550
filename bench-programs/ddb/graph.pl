% The graph of the reachability benchmarks: a ring, and one scattered edge from each node.

graph_edge(Edges, From, To) :-
    Nodes is Edges // 2,
    Last is Nodes - 1,
    between(0, Last, From),
    (   To is (From + 1) mod Nodes
    ;   To is (From * 7919 + 12) mod Nodes
    ).

milliseconds(Goal, Time) :-
    statistics(cputime, Before),
    once(Goal),
    statistics(cputime, After),
    Time is round((After - Before) * 1000).
