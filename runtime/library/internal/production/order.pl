% Chooses the order in which a join visits its parts, once one of them has a new match.

:- module(production_order,
          [ join_order/3,
            seeds/2,
            lookup_key/3,
            determined/2
          ]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).

%! seeds(+Parts, -Seeds) is det.
%  For each Seed-Others, a change can enter the join at Seed and must then satisfy Others. A
%  negation is among its own Others: a second frame may still block what the first let go.
seeds(Parts, Seeds) :-
    foldl(seed(Parts), Parts, Seeds, []).

seed(Parts, Part, Seeds, Tail) :-
    (   Part = part(_, match, _, _)
    ->  without(Parts, Part, Others),
        Seeds = [Part-Others|Tail]
    ;   Part = part(_, absent, _, _)
    ->  Seeds = [Part-Parts|Tail]
    ;   Seeds = Tail
    ).

%! join_order(+Parts, +Bound, -Visits) is det.
%  Visits are visit(Part, BoundBefore). A part that shares no variable multiplies the work,
%  so it comes last, and a gate(Part) at the start only asks whether it has any match.
join_order(Parts, Bound, Visits) :-
    visits(Parts, Bound, Main),
    (   append(_, [visit(part(_, match, _, _), _)|Later], Main)
    ->  foldl(gate, Later, Visits, Main)
    ;   Visits = Main
    ).

gate(visit(Part, _), Visits, Tail) :-
    (   Part = part(_, match, [], _)
    ->  Visits = [gate(Part)|Tail]
    ;   Visits = Tail
    ).

visits([], _, []).
visits([First|Others], Bound0, [visit(Part, Bound0)|Visits]) :-
    (   First = part(_, bind, _, _)
    ->  Score = 4-0
    ;   score(First, Bound0, Score)
    ),
    best(Others, Bound0, Score, First, Part),
    without([First|Others], Part, Rest),
    Part = part(_, _, Variables, _),
    ord_union(Bound0, Variables, Bound),
    visits(Rest, Bound, Visits).

best([], _, _, Best, Best).
best([Part|Parts], Bound, Score0, Best0, Best) :-
    score(Part, Bound, Score),
    (   Score @> Score0
    ->  best(Parts, Bound, Score, Part, Best)
    ;   best(Parts, Bound, Score0, Best0, Best)
    ).

without([First|Others], Part, Rest) :-
    (   First == Part
    ->  Rest = Others
    ;   Rest = [First|Rest1],
        without(Others, Part, Rest1)
    ).

% What can only prune goes first. A test that binds waits for all that is written before it.
score(part(_, Role, Variables, Body), Bound, Score) :-
    (   Role == match
    ->  ord_intersection(Variables, Bound, Known),
        (   name_known(Body, Known)
        ->  Score = 3-0
        ;   Variables == []
        ->  Score = 1-0
        ;   length(Known, Count),
            Score = 2-Count
        )
    ;   Role \== bind,
        ord_subset(Variables, Bound)
    ->  (   Role == test
        ->  Score = 6-0
        ;   Score = 5-0
        )
    ;   Score = 0-0
    ).

name_known(Body, Known) :-
    arg(1, Body, frame(_, [Name|_], _)),
    determined(Known, Name).

%! determined(+Bound, +Slot) is semidet.
%  The value of a pattern's Slot is a constant or one of the variables Bound.
determined(Bound, slot(_, Value, Hash)) :-
    (   var(Value)
    ->  member(v(_, Variable, _), Bound),
        Variable == Value,
        !
    ;   nonvar(Hash)
    ).

%! lookup_key(+Part, +Bound, -Key) is det.
%  Key has the variables by which Part's matches are hashed. A name is a key by itself.
lookup_key(part(_, _, Variables, Body), Bound, Key) :-
    ord_intersection(Variables, Bound, Known),
    (   name_known(Body, [])
    ->  Key = []
    ;   member(Variable, Known),
        name_known(Body, [Variable])
    ->  Key = [Variable]
    ;   Key = Known
    ).
