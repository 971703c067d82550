% Bags of entries in order of arrival, each kept in one argument of a table.
%
% An entry is entry(Gone, Item, Key), and leaves when Gone is bound. A bag is
% bag(Live, Dead, Entries, Tail), an open list, or unbound until its first entry. So adding or
% removing takes one setarg/3, which matters because that call crosses to the host.

:- module(lmntal_bag, [bag_add/3, bag_forget/2, bag_entries/4, entry_item/3, live_items/2, put/3]).

%! put(+Index, +Table, +Value) is det.
%  Stores Value in an argument of Table, by plain binding if it is the first.
put(Index, Table, Value) :-
    arg(Index, Table, Old),
    (   var(Old) -> Old = Value ; setarg(Index, Table, Value) ).

%! bag_add(+Index, +Table, +Entry) is det.
%  Adds Entry at the end of a bag.
bag_add(Index, Table, Entry) :-
    arg(Index, Table, Bag),
    (   var(Bag)
    ->  Bag = bag(1, 0, [Entry|Tail], Tail)
    ;   Bag = bag(Live0, Dead, Entries, [Entry|Tail]),
        Live is Live0 + 1,
        setarg(Index, Table, bag(Live, Dead, Entries, Tail))
    ).

%! bag_forget(+Index, +Table) is det.
%  Records that one entry of a bag has gone. Searches start at the front, so that is swept each
%  time, and the whole bag once half of it is dead.
bag_forget(Index, Table) :-
    arg(Index, Table, bag(Live0, Dead0, Entries0, Tail)),
    Live is Live0 - 1,
    Dead1 is Dead0 + 1,
    (   Dead1 > Live -> Reach = Live0 ; Reach = 8 ),
    sweep(Entries0, Reach, Dead1, Dead, Entries),
    setarg(Index, Table, bag(Live, Dead, Entries, Tail)).

sweep(Entries0, Reach, Dead0, Dead, Entries) :-
    (   Dead0 > 0, Reach > 0
    ->  Entries0 = [Entry|Rest],
        Entry = entry(Gone, _, _),
        (   var(Gone)
        ->  Entries = [Entry|Kept],
            Nearer is Reach - 1,
            sweep(Rest, Nearer, Dead0, Dead, Kept)
        ;   Dead1 is Dead0 - 1,
            sweep(Rest, Reach, Dead1, Dead, Entries)
        )
    ;   Dead = Dead0, Entries = Entries0
    ).

%! bag_entries(+Index, +Table, -Live, -Entries) is det.
%  Entries is the open list of a bag, in which Live have not gone. The first is among those.
bag_entries(Index, Table, Live, Entries) :-
    arg(Index, Table, Bag),
    (   var(Bag) -> Live = 0 ; Bag = bag(Live, _, Entries, _) ).

%! entry_item(+Entries, +Key, -Item) is nondet.
%  Item is in the open list Entries under Key.
entry_item(Entries, Key, Item) :-
    nonvar(Entries),
    Entries = [entry(Gone, Candidate, Found)|Rest],
    (   var(Gone), Found == Key
    ->  (   Item = Candidate ; entry_item(Rest, Key, Item) )
    ;   entry_item(Rest, Key, Item)
    ).

%! live_items(+Entries, -Items) is det.
%  Items are those in the open list Entries that have not gone.
live_items(Entries, Items) :-
    (   var(Entries)
    ->  Items = []
    ;   Entries = [entry(Gone, Item, _)|Rest],
        (   var(Gone) -> Items = [Item|More] ; Items = More ),
        live_items(Rest, More)
    ).
