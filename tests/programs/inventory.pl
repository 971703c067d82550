% A program of several modules, with exported operators, a meta-predicate and a multifile hook.

:- use_module(inventory/stock).
:- use_module(inventory/recipes, [bill/2]).

:- multifile stock:on_shortage/2.
stock:on_shortage(Part, Missing) :-
    format("  short of ~d ~w~n", [Missing, Part]).

main :-
    maplist(receive, [70 of spoke, 5 of rim, 2 of frame, 9 of bolt]),
    bill(1 of bicycle, Bill),
    format("a bicycle takes ~w~n", [Bill]),
    forall(between(1, 2, Order), build(Order, Bill)),
    each_part(describe),
    recipes:describe(bicycle).

build(Order, Bill) :-
    (   withdraw(Bill)
    ->  format("order ~d built~n", [Order])
    ;   format("order ~d refused~n", [Order])
    ).

describe(Count of Part) :-
    format("~w: ~d left~n", [Part, Count]).
