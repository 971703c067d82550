% Limits, skips, orders and batches the solutions of a goal.

:- module(solution_sequences,
          [ limit/2, offset/2, call_nth/2, distinct/1, distinct/2, reduced/1, reduced/3,
            order_by/2, group_by/4, findnsols/4, findnsols/5
          ]).

:- meta_predicate
    limit(+, 0),
    offset(+, 0),
    call_nth(0, ?),
    distinct(0),
    distinct(?, 0),
    reduced(0),
    reduced(?, 0, +),
    order_by(+, 0),
    group_by(?, ?, 0, -),
    findnsols(+, ?, 0, -),
    findnsols(+, ?, 0, -, ?).

%! limit(+Count, :Goal) is nondet.
%  Gives at most the first Count solutions of Goal; Count may be `infinite`.
limit(Count, Goal) :-
    (   Count == infinite
    ->  call(Goal)
    ;   Count > 0,
        numbered(Goal, Nth),
        (   Nth >= Count
        ->  !
        ;   true
        )
    ).

%! offset(+Count, :Goal) is nondet.
%  Gives the solutions of Goal after the first Count.
offset(Count, Goal) :-
    must_be(nonneg, Count),
    numbered(Goal, Nth),
    Nth > Count.

%! call_nth(:Goal, ?Nth) is nondet.
%  Goal succeeds for the Nth time, counting from 1.
call_nth(Goal, Nth) :-
    (   var(Nth)
    ->  numbered(Goal, Nth)
    ;   must_be(integer, Nth),
        must_be(nonneg, Nth),
        Nth > 0,
        numbered(Goal, Nth),
        !
    ).

numbered(Goal, Nth) :-
    functor(State, count, 1),
    nb_setarg(1, State, 0),
    call(Goal),
    arg(1, State, Before),
    Count is Before + 1,
    nb_setarg(1, State, Count),
    Nth = Count.

%! distinct(:Goal) is nondet.
%  Gives the solutions of Goal that are no variant of an earlier one.
distinct(Goal) :-
    distinct(Goal, Goal).

%! distinct(?Witness, :Goal) is nondet.
%  Gives the solutions of Goal whose Witness, with its constraints, is no variant of an earlier one.
distinct(Witness, Goal) :-
    empty_nb_set(Seen),
    call(Goal),
    first_sight(Witness, Seen).

first_sight(Witness, Seen) :-
    (   term_attvars(Witness, [])
    ->  Key = Witness
    ;   copy_term(Witness, Plain, Constraints),
        Key = '$constrained'(Plain, Constraints)
    ),
    add_nb_set(Key, Seen, true).

%! reduced(:Goal) is nondet.
%  As distinct/1, but in bounded memory, so that a solution may come again.
reduced(Goal) :-
    reduced(Goal, Goal, []).

%! reduced(?Witness, :Goal, +Options) is nondet.
%  As distinct/2, but forgets its solutions when it has more than size_limit(Count), or 10,000.
reduced(Witness, Goal, Options) :-
    option(size_limit(Limit), Options, 10000),
    must_be(nonneg, Limit),
    empty_nb_set(Empty),
    functor(State, seen, 1),
    nb_setarg(1, State, Empty),
    call(Goal),
    arg(1, State, Seen),
    first_sight(Witness, Seen),
    size_nb_set(Seen, Size),
    (   Size > Limit
    ->  nb_setarg(1, State, Empty)
    ;   true
    ).

%! order_by(+Keys, :Goal) is nondet.
%  Gives the solutions of Goal sorted by Keys, a list of asc(Term) and desc(Term).
order_by(Keys, Goal) :-
    must_be(list, Keys),
    maplist(sort_key, Keys, Orders, Terms),
    term_variables(Goal, Variables),
    append(Terms, [Variables], Columns),
    Row =.. [row|Columns],
    findall(Row, Goal, Rows),
    sort_by_columns(Orders, 1, Rows, Sorted),
    member(Row, Sorted).

sort_key(Key, Order, Term) :-
    (   var(Key)
    ->  instantiation_error(Key)
    ;   Key = asc(Term)
    ->  Order = (@=<)
    ;   Key = desc(Term)
    ->  Order = (@>=)
    ;   domain_error(order_specifier, Key)
    ).

% Sorting is stable, so the most significant column goes last.
sort_by_columns([], _, Rows, Rows).
sort_by_columns([Order|Orders], Column, Rows, Sorted) :-
    Next is Column + 1,
    sort_by_columns(Orders, Next, Rows, ByLater),
    sort(Column, Order, ByLater, Sorted).

%! group_by(?By, ?Template, :Goal, -Bag) is nondet.
%  As bagof/3, with a Bag for each binding of By. The other variables of Goal are existential.
group_by(By, Template, Goal, Bag) :-
    term_variables(By, Free),
    term_variables(Free-Goal, All),
    append(Free, Existential, All),
    bagof(Template, Existential^Goal, Bag).

%! findnsols(+Count, ?Template, :Goal, -List) is nondet.
%  As findall/3, but gives the solutions in batches of Count, the next batch on backtracking. Count
%  may be count(N), whose argument nb_setarg/3 can change for the next batch.
findnsols(Count, Template, Goal, List) :-
    findnsols(Count, Template, Goal, List, []).

%! findnsols(+Count, ?Template, :Goal, -List, ?Tail) is nondet.
%  As findnsols/4, with List ending in Tail.
findnsols(Count, Template, Goal, List, Tail) :-
    batch_size(Count, Size),
    (   Size =:= 0
    ->  List = Tail
    ;   copy_term(Template-Goal, Item-Copy),
        duplicate_term(batch(0, items(none)), Batch),
        batches(Count, Item, Copy, Batch),
        take_items(Batch, Items, Tail),
        List = Items
    ).

batch_size(Count, Size) :-
    (   nonvar(Count),
        Count = count(Size)
    ->  true
    ;   Size = Count
    ),
    (   integer(Size),
        Size >= 0
    ->  true
    ;   must_be(nonneg, Size)
    ).

% Succeeds each time that Batch is full, and when Goal has no more solutions.
batches(Count, Item, Goal, Batch) :-
    (   call_cleanup(Goal, Last = true),
        add_item(Batch, Item, Filled),
        (   Last == true
        ->  !
        ;   batch_size(Count, Size),
            Filled >= Size
        )
    ;   true
    ).

% A batch is batch(Filled, Array), and outlives backtracking. nb_setarg/3 copies as findall/3 does,
% with constraints and cycles, which the database would not.
add_item(Batch, Item, Filled) :-
    Batch = batch(Before, Array),
    Filled is Before + 1,
    (   functor(Array, _, Before)
    ->  Array =.. [Name|Items],
        length(Room, Before),
        maplist(=(none), Room),
        append(Items, Room, Slots),
        Doubled =.. [Name|Slots],
        nb_setarg(2, Batch, Doubled)
    ;   true
    ),
    arg(2, Batch, Current),
    nb_setarg(Filled, Current, item(Item)),
    nb_setarg(1, Batch, Filled).

take_items(Batch, Items, Tail) :-
    Batch = batch(Filled, Array),
    items_up_to(Filled, Array, Tail, Items),
    nb_setarg(1, Batch, 0).

items_up_to(Position, Array, Later, Items) :-
    (   Position =:= 0
    ->  Items = Later
    ;   arg(Position, Array, item(Item)),
        Before is Position - 1,
        items_up_to(Before, Array, [Item|Later], Items)
    ).
