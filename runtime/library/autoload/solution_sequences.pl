% Limits, skips, orders and batches the solutions of a goal.

:- module(solution_sequences,
          [ limit/2, offset/2, call_nth/2, distinct/1, distinct/2, order_by/2,
            findnsols/4, findnsols/5
          ]).

:- meta_predicate
    limit(+, 0),
    offset(+, 0),
    call_nth(0, ?),
    distinct(0),
    distinct(?, 0),
    order_by(+, 0),
    findnsols(+, ?, 0, -),
    findnsols(+, ?, 0, -, ?).

% kept(Hash, Owner, Term): a solution that the running call Owner has put aside.
:- dynamic kept/3.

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
    ;   must_be(nonneg, Nth),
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
%  Gives the solutions of Goal whose Witness is no variant of an earlier one.
distinct(Witness, Goal) :-
    with_store(Owner, (Goal, first_sight(Owner, Witness))).

with_store(Owner, Goal) :-
    setup_call_cleanup(flag('$solution_store', Owner, Owner + 1),
                       Goal,
                       retractall(kept(_, Owner, _))).

first_sight(Owner, Witness) :-
    copy_term_nat(Witness, Plain),
    variant_hash(Owner-Plain, Hash),
    \+ ( kept(Hash, Keeper, Earlier),
         Keeper-Earlier =@= Owner-Plain
       ),
    assertz(kept(Hash, Owner, Plain)).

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

%! findnsols(+Count, ?Template, :Goal, -List) is nondet.
%  As findall/3, but gives the solutions in batches of Count, the next batch on backtracking.
findnsols(Count, Template, Goal, List) :-
    findnsols(Count, Template, Goal, List, []).

%! findnsols(+Count, ?Template, :Goal, -List, ?Tail) is nondet.
%  As findnsols/4, with List ending in Tail.
findnsols(Count, Template, Goal, List, Tail) :-
    must_be(nonneg, Count),
    (   Count =:= 0
    ->  List = Tail
    ;   copy_term(Template-Goal, Item-Copy),
        with_store(Owner, batch(Owner, Count, Item, Copy, List, Tail))
    ).

batch(Owner, Count, Item, Goal, List, Tail) :-
    (   numbered(call_cleanup(Goal, Last = true), Nth),
        assertz(kept(Owner, Owner, Item)),
        (   Last == true
        ->  !
        ;   Nth mod Count =:= 0
        )
    ;   true
    ),
    findall(Kept, retract(kept(Owner, Owner, Kept)), List, Tail).
