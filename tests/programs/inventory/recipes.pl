% Expands an assembly into the parts that it is made of.

:- module(recipes, [bill/2]).

:- use_module(stock).

made_of(bicycle, [2 of wheel, 1 of frame, 4 of bolt]).
made_of(wheel, [32 of spoke, 1 of rim, 1 of bolt]).

bill(Wanted, Bill) :-
    findall(Part-Count, basic_part(Wanted, Count of Part), Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    maplist(total, Groups, Bill).

basic_part(Count of Item, Basic) :-
    (   made_of(Item, Parts)
    ->  member(Each of Part, Parts),
        Total is Count * Each,
        basic_part(Total of Part, Basic)
    ;   Basic = Count of Item
    ).

total(Part-Counts, Total of Part) :-
    sum_list(Counts, Total).

describe(Item) :-
    made_of(Item, Parts),
    length(Parts, Kinds),
    format("~w is assembled from ~d kinds of part~n", [Item, Kinds]).
