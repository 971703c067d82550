% The conflict set: instantiations that wait to fire, best first.
%
% It is agenda(Strategy, Inbox, Runs, Fault, Deferred). New instantiations fall into the Inbox
% table, where many die before the next cycle. The rest are sorted into run(Position, Items,
% Next), a chain of arrays that shrink geometrically, so a cycle compares only a few heads.
% A large inbox is left unsorted for one cycle, since one firing often kills all its rivals.
%
% Refraction needs no record: an instantiation is taken out to fire, with any copies, and
% comes back only if a matcher finds it anew.

:- module(production_agenda,
          [ empty_agenda/1,
            agenda_add/4,
            agenda_take/4,
            agenda_strategy/3,
            report_fault/2,
            raise_fault/1
          ]).

:- use_module(library(production/table)).

%! empty_agenda(-Agenda) is det.
%  Agenda is empty and ordered by lex.
empty_agenda(agenda(lex, nil, nil, none, false)).

%! agenda_add(+Agenda, +Rank, +Stamps, +Cells) is det.
%  Adds an instantiation. Rank is rank(RuleNumber, Priority, Specificity).
agenda_add(Agenda, rank(Rule, Priority, Specificity), Stamps, Cells) :-
    Precedence is Specificity << 32 + (0xffffffff - Rule),
    table_add(Agenda, 2, Precedence, Stamps, Priority, Cells).

%! agenda_take(+Agenda, +Cells, -Rule, -Stamps) is semidet.
%  Removes the best instantiation whose frames are unchanged.
agenda_take(Agenda, Cells, Rule, Stamps) :-
    Agenda = agenda(Strategy, _, Runs, _, Deferred),
    table_entries(Agenda, 2, Cells, Matches),
    items(Matches, Strategy, Fresh, none, BestFresh),
    best_head(Runs, Cells, BestFresh, Best),
    drop_heads(Runs, Best),
    (   Deferred == false,
        Fresh = [_, _, _, _, _, _, _, _|_]
    ->  defer(Agenda, Best, BestFresh, Cells)
    ;   drain(Agenda, Best, Fresh, Cells)
    ),
    Best = item(_, _, _, Precedence, Stamps),
    Rule is 0xffffffff - (Precedence /\ 0xffffffff).

defer(Agenda, Best, BestFresh, Cells) :-
    nb_setarg(5, Agenda, true),
    (   Best == BestFresh
    ->  Best = item(_, _, _, Precedence, Stamps),
        table_delete(Agenda, 2, Precedence, Stamps, Cells)
    ;   true
    ).

drain(Agenda, Best, Fresh, Cells) :-
    sorted(Fresh, Sorted),
    (   Sorted = [Best|Waiting]
    ->  store(Waiting, Agenda, Cells)
    ;   store(Sorted, Agenda, Cells)
    ),
    ensure(2, Agenda, nil),
    ensure(5, Agenda, false).

% Spares the trip to the host when there is nothing to change.
ensure(Index, Term, Constant) :-
    (   arg(Index, Term, Constant)
    ->  true
    ;   nb_setarg(Index, Term, Constant)
    ).

% The standard order of items is the strategy's order, and `none` is below them all.
items([], _, [], Best, Best).
items([match(Precedence, Stamps, Priority)|Matches], Strategy, [Item|Items], Best0, Best) :-
    (   Strategy == mea,
        Stamps = [First|_]
    ->  true
    ;   First = 0
    ),
    newest_first(Stamps, [], Recency),
    Item = item(Priority, First, Recency, Precedence, Stamps),
    (   Item @> Best0
    ->  items(Matches, Strategy, Items, Item, Best)
    ;   items(Matches, Strategy, Items, Best0, Best)
    ).

newest_first([], Sorted, Sorted).
newest_first([Stamp|Stamps], Sorted0, Sorted) :-
    insert(Sorted0, Stamp, Sorted1),
    newest_first(Stamps, Sorted1, Sorted).

insert([], Stamp, [Stamp]).
insert([Other|Others], Stamp, Sorted) :-
    (   Stamp >= Other
    ->  Sorted = [Stamp, Other|Others]
    ;   Sorted = [Other|Rest],
        insert(Others, Stamp, Rest)
    ).

% A merge sort, best first, that stays on the AIP.
sorted(Items, Sorted) :-
    (   Items = [_, _|_]
    ->  deal(Items, Left0, Right0),
        sorted(Left0, Left),
        sorted(Right0, Right),
        merge(Left, Right, Sorted)
    ;   Sorted = Items
    ).

deal([], [], []).
deal([Item|Items], [Item|Left], Right) :-
    deal(Items, Right, Left).

merge([], Items, Items).
merge([Item|Items], Others, Merged) :-
    (   Others = [Other|Rest]
    ->  compare(Order, Item, Other),
        (   Order == (>)
        ->  Merged = [Item|Tail],
            merge(Items, Others, Tail)
        ;   Order == (<)
        ->  Merged = [Other|Tail],
            merge(Rest, [Item|Items], Tail)
        ;   merge(Items, Others, Merged)
        )
    ;   Merged = [Item|Items]
    ).

best_head(Run, Cells, Best0, Best) :-
    (   Run = run(Position, Items, Next)
    ->  skip_dead(Position, Items, Cells, Live, Head),
        ensure(1, Run, Live),
        (   Head @> Best0
        ->  best_head(Next, Cells, Head, Best)
        ;   best_head(Next, Cells, Best0, Best)
        )
    ;   Best = Best0
    ).

skip_dead(Position, Items, Cells, Live, Head) :-
    (   arg(Position, Items, Item)
    ->  (   item_alive(Item, Cells)
        ->  Live = Position,
            Head = Item
        ;   Next is Position + 1,
            skip_dead(Next, Items, Cells, Live, Head)
        )
    ;   Live = Position,
        Head = none
    ).

item_alive(item(_, _, Recency, _, _), Cells) :-
    alive(Recency, Cells).

drop_heads(Run, Best) :-
    (   Run = run(Position, Items, Next)
    ->  (   arg(Position, Items, Head),
            Head == Best
        ->  After is Position + 1,
            nb_setarg(1, Run, After)
        ;   true
        ),
        drop_heads(Next, Best)
    ;   true
    ).

store([], _, _).
store([Item|Items], Agenda, Cells) :-
    count(Items, 1, Count),
    arg(3, Agenda, Runs),
    waiting(Runs, Count, Total),
    store(Agenda, Total, [Item|Items], Cells).

count([], Count, Count).
count([_|Items], Count0, Count) :-
    Count1 is Count0 + 1,
    count(Items, Count1, Count).

waiting(nil, Total, Total).
waiting(run(Position, Items, Next), Total0, Total) :-
    functor(Items, _, Size),
    Total1 is Total0 + Size - Position + 1,
    waiting(Next, Total1, Total).

% Holder is the agenda or a run: both have the next run third. A run is left alone while
% it is more than twice as long as all that follows it.
store(Holder, Total, Fresh, Cells) :-
    arg(3, Holder, Run),
    (   Run = run(Position, Items, _),
        functor(Items, _, Size),
        Length is Size - Position + 1,
        Later is Total - Length,
        Length > 2 * Later
    ->  store(Run, Later, Fresh, Cells)
    ;   merge_runs(Run, Cells, Fresh, Merged),
        Array =.. [items|Merged],
        nb_setarg(3, Holder, run(1, Array, nil))
    ).

merge_runs(nil, _, Items, Items).
merge_runs(run(Position, Array, Next), Cells, Items0, Items) :-
    merge_runs(Next, Cells, Items0, Later),
    live_items(Position, Array, Cells, Live),
    merge(Live, Later, Items).

live_items(Position, Array, Cells, Live) :-
    skip_dead(Position, Array, Cells, Found, Head),
    (   Head == none
    ->  Live = []
    ;   Live = [Head|Rest],
        After is Found + 1,
        live_items(After, Array, Cells, Rest)
    ).

%! agenda_strategy(+Agenda, +Strategy, +Cells) is det.
%  Orders what is waiting, and all that comes, by Strategy.
agenda_strategy(Agenda, Strategy, Cells) :-
    Agenda = agenda(Current, _, Runs, _, _),
    (   Current == Strategy
    ->  true
    ;   merge_runs(Runs, Cells, [], Items),
        return_to_inbox(Items, Agenda, Cells),
        nb_setarg(3, Agenda, nil),
        nb_setarg(1, Agenda, Strategy)
    ).

return_to_inbox([], _, _).
return_to_inbox([item(Priority, _, _, Precedence, Stamps)|Items], Agenda, Cells) :-
    table_add(Agenda, 2, Precedence, Stamps, Priority, Cells),
    return_to_inbox(Items, Agenda, Cells).

%! report_fault(+Agenda, +Error) is det.
%  Keeps the first error that matching meets, for the next cycle to raise.
report_fault(Agenda, Error) :-
    (   arg(4, Agenda, none)
    ->  nb_setarg(4, Agenda, fault(Error))
    ;   true
    ).

%! raise_fault(+Agenda) is det.
%  Raises the error that was kept, if any, once.
raise_fault(Agenda) :-
    arg(4, Agenda, Fault),
    (   Fault = fault(Error)
    ->  nb_setarg(4, Agenda, none),
        throw(Error)
    ;   true
    ).
