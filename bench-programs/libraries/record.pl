% Makes, reads and changes a record with typed fields 300,000 times.

:- use_module(library(record)).

:- record point(x:integer=0, y:integer=0, label:atom=none).

walk(Steps, Point, Last) :-
    (   Steps =:= 0
    ->  Last = Point
    ;   point_x(Point, X),
        Next is X + 1,
        make_point([y(Steps), label(moved)], Fresh),
        set_x_of_point(Next, Fresh, Moved),
        Left is Steps - 1,
        walk(Left, Moved, Last)
    ).

bench :-
    default_point(Start),
    walk(300000, Start, Last),
    point_x(Last, 300000).
