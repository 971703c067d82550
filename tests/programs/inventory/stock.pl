% Keeps count of the parts in stock.

:- module(stock, [op(200, xfx, of), receive/1, withdraw/1, each_part/1]).

:- meta_predicate each_part(1).
:- multifile on_shortage/2.
:- dynamic held/2.

receive(Count of Part) :-
    (   retract(held(Part, Before))
    ->  After is Before + Count
    ;   After = Count
    ),
    assertz(held(Part, After)).

withdraw(Bill) :-
    convlist(shortage, Bill, Shortages),
    forall(member(Missing of Part, Shortages), on_shortage(Part, Missing)),
    Shortages == [],
    forall(member(Count of Part, Bill), ( Change is -Count, receive(Change of Part) )).

shortage(Count of Part, Missing of Part) :-
    aggregate_all(sum(Held), held(Part, Held), Available),
    Missing is Count - Available,
    Missing > 0.

each_part(Action) :-
    setof(Count of Part, held(Part, Count), Parts),
    maplist(Action, Parts).
