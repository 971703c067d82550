% The conflict set: instantiations that wait to fire, best first.
%
% It is agenda(Strategy, Inbox, Runs, Fault). New instantiations fall into the Inbox table,
% where most die before the next cycle. The rest are sorted into run(Position, Items, Next),
% a chain of arrays that shrink geometrically, so a cycle compares only a few heads.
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
empty_agenda(agenda(lex, nil, nil, none)).

%! agenda_add(+Agenda, +Rank, +Stamps, +Cells) is det.
%  Adds an instantiation. Rank is rank(RuleNumber, Priority, Specificity).
agenda_add(Agenda, Rank, Stamps, Cells) :-
    Rank = rank(Rule, _, _),
    table_add(Agenda, 2, Rule, Stamps, Rank, Cells).

%! agenda_take(+Agenda, +Cells, -Rule, -Stamps) is semidet.
%  Removes the best instantiation whose frames are unchanged.
agenda_take(Agenda, Cells, Rule, Stamps) :-
    Agenda = agenda(Strategy, Inbox, Runs, _),
    table_entries(Agenda, 2, Cells, Matches),
    items(Matches, Strategy, Items),
    best_first(Items, Fresh),
    (   Fresh = [Best0|_]
    ->  true
    ;   Best0 = none
    ),
    best_head(Runs, Cells, Best0, Best),
    drop_heads(Runs, Best),
    (   Best == Best0,
        Fresh = [_|Waiting]
    ->  true
    ;   Waiting = Fresh
    ),
    store(Waiting, Agenda, Cells),
    (   Inbox == nil
    ->  true
    ;   nb_setarg(2, Agenda, nil)
    ),
    Best = item(_, _, _, _, Earliness, Stamps),
    Rule is -Earliness.

% The standard order of items is the strategy's order, and `none` is below them all.
items([], _, []).
items([match(_, Stamps, rank(Rule, Priority, Specificity))|Matches], Strategy, [Item|Items]) :-
    (   Strategy == mea,
        Stamps = [First|_]
    ->  true
    ;   First = 0
    ),
    newest_first(Stamps, [], Recency),
    Earliness is -Rule,
    Item = item(Priority, First, Recency, Specificity, Earliness, Stamps),
    items(Matches, Strategy, Items).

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

best_first(Items, Sorted) :-
    (   Items = [_, _|_]
    ->  sort(0, @>, Items, Sorted)
    ;   Sorted = Items
    ).

best_head(Run, Cells, Best0, Best) :-
    (   Run = run(Position, Items, Next)
    ->  skip_dead(Position, Items, Cells, Live, Head),
        (   Live == Position
        ->  true
        ;   nb_setarg(1, Run, Live)
        ),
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

item_alive(item(_, _, Recency, _, _, _), Cells) :-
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
    ;   (   Run == nil
        ->  Merged = Fresh
        ;   live_items(Run, Cells, Unsorted, Fresh),
            best_first(Unsorted, Merged)
        ),
        Array =.. [items|Merged],
        nb_setarg(3, Holder, run(1, Array, nil))
    ).

live_items(nil, _, Tail, Tail).
live_items(run(Position, Items, Next), Cells, Live, Tail) :-
    skip_dead(Position, Items, Cells, Found, Head),
    (   Head == none
    ->  live_items(Next, Cells, Live, Tail)
    ;   Live = [Head|Rest],
        After is Found + 1,
        live_items(run(After, Items, Next), Cells, Rest, Tail)
    ).

%! agenda_strategy(+Agenda, +Strategy, +Cells) is det.
%  Orders what is waiting, and all that comes, by Strategy.
agenda_strategy(Agenda, Strategy, Cells) :-
    Agenda = agenda(Current, _, Runs, _),
    (   Current == Strategy
    ->  true
    ;   live_items(Runs, Cells, Items, []),
        return_to_inbox(Items, Agenda, Cells),
        nb_setarg(3, Agenda, nil),
        nb_setarg(1, Agenda, Strategy)
    ).

return_to_inbox([], _, _).
return_to_inbox([item(Priority, _, _, Specificity, Earliness, Stamps)|Items], Agenda, Cells) :-
    Rule is -Earliness,
    agenda_add(Agenda, rank(Rule, Priority, Specificity), Stamps, Cells),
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
