% Counts, sums, extremes and collections over the solutions of a goal.

:- module(aggregate, [aggregate_all/3, aggregate_all/4, aggregate/3, aggregate/4, foreach/2]).

:- meta_predicate
    aggregate_all(?, 0, -),
    aggregate_all(?, ?, 0, -),
    aggregate(?, ^, -),
    aggregate(?, ?, ^, -),
    foreach(0, 0).

%! aggregate_all(+Spec, :Goal, -Result) is semidet.
%  Aggregates over all solutions of Goal. Spec is count, sum(E), bag(T), set(T), max(E), min(E),
%  max(E, Witness), min(E, Witness) or a compound of these. An extreme of nothing fails.
aggregate_all(Spec, Goal, Result) :-
    plan(Spec, Operation, Item),
    (   ( Operation = count ; Operation = sum )
    ->  running_total(Item, Goal, Result)
    ;   Operation = extreme(Order),
        Item = Expression-_
    ->  running_extreme(Order, Expression, Goal, Result)
    ;   findall(Item, Goal, Items),
        reduce(Operation, Items, Result)
    ).

% These two keep no list, so that any number of solutions fit in constant space.
running_total(Expression, Goal, Total) :-
    functor(State, total, 1),
    nb_setarg(1, State, 0),
    (   call(Goal),
        arg(1, State, Total0),
        Total1 is Total0 + Expression,
        nb_setarg(1, State, Total1),
        fail
    ;   arg(1, State, Total)
    ).

running_extreme(Order, Expression, Goal, Best) :-
    duplicate_term(best(false, none), State),
    (   call(Goal),
        value(Expression, Value),
        arg(1, State, Found),
        arg(2, State, Best0),
        (   Found == false
        ->  nb_setarg(1, State, true)
        ;   compare(Order, Value, Best0)
        ),
        nb_setarg(2, State, Value),
        fail
    ;   arg(1, State, true),
        arg(2, State, Best)
    ).

%! aggregate_all(+Spec, ?Discriminator, :Goal, -Result) is semidet.
%  As aggregate_all/3, taking solutions that agree on Discriminator and Spec only once.
aggregate_all(Spec, Discriminator, Goal, Result) :-
    plan(Spec, Operation, Item),
    findall(Discriminator-Item, Goal, Pairs),
    sort(Pairs, Distinct),
    pairs_values(Distinct, Items),
    reduce(Operation, Items, Result).

%! aggregate(+Spec, :Goal, -Result) is nondet.
%  As aggregate_all/3, once for each binding of the free variables of Goal, like bagof/3.
aggregate(Spec, Goal, Result) :-
    plan(Spec, Operation, Item),
    bagof(Item, Goal, Items),
    reduce(Operation, Items, Result).

%! aggregate(+Spec, ?Discriminator, :Goal, -Result) is nondet.
%  As aggregate_all/4, once for each binding of the free variables of Goal, like setof/3.
aggregate(Spec, Discriminator, Goal, Result) :-
    plan(Spec, Operation, Item),
    setof(Discriminator-Item, Goal, Pairs),
    pairs_values(Pairs, Items),
    reduce(Operation, Items, Result).

% Item is what to keep of each solution, and Operation what to do with the list of them.
plan(Spec, Operation, Item) :-
    (   var(Spec)
    ->  instantiation_error(Spec)
    ;   simple_plan(Spec, Operation0, Item0)
    ->  Operation = Operation0,
        Item = Item0
    ;   compound(Spec)
    ->  Spec =.. [Name|Specs],
        maplist(plan, Specs, Operations, Item),
        Operation = each(Name, Operations)
    ;   domain_error(aggregate_template, Spec)
    ).

simple_plan(count, count, 1).
simple_plan(sum(X), sum, X).
simple_plan(bag(X), bag, X).
simple_plan(set(X), set, X).
simple_plan(max(X), extreme(>), X-none).
simple_plan(min(X), extreme(<), X-none).
simple_plan(max(X, Witness), witnessed(>, max), X-Witness).
simple_plan(min(X, Witness), witnessed(<, min), X-Witness).

reduce(count, Items, Count) :-
    length(Items, Count).
reduce(sum, Items, Sum) :-
    sum_list(Items, Sum).
reduce(bag, Items, Items).
reduce(set, Items, Set) :-
    sort(Items, Set).
reduce(extreme(Order), Items, Value) :-
    extreme(Items, Order, Value-_).
reduce(witnessed(Order, Name), Items, Result) :-
    extreme(Items, Order, Value-Witness),
    Result =.. [Name, Value, Witness].
reduce(each(Name, Operations), Rows, Result) :-
    reduce_columns(Operations, Rows, Results),
    Result =.. [Name|Results].

reduce_columns([], _, []).
reduce_columns([Operation|Operations], Rows, [Result|Results]) :-
    maplist(head_and_tail, Rows, Column, Rests),
    reduce(Operation, Column, Result),
    reduce_columns(Operations, Rests, Results).

head_and_tail([Head|Tail], Head, Tail).

extreme([X-Witness|Items], Order, Best) :-
    value(X, Value),
    extreme(Items, Order, Value, Witness, Best).

extreme([], _, Value, Witness, Value-Witness).
extreme([X-Witness|Items], Order, Best, BestWitness, Result) :-
    value(X, Value),
    (   compare(Order, Value, Best)
    ->  extreme(Items, Order, Value, Witness, Result)
    ;   extreme(Items, Order, Best, BestWitness, Result)
    ).

% What cannot be evaluated competes in the standard order of terms.
value(X, Value) :-
    (   number(X)
    ->  Value = X
    ;   catch(Value is X, error(type_error(_, _), _), Value = X)
    ).

%! foreach(:Generator, :Goal) is nondet.
%  Calls the conjunction of the instances of Goal, one for each solution of Generator. Unlike
%  forall/2 it keeps the bindings of the variables that only Goal has.
foreach(Generator, Goal) :-
    term_variables(Generator, Own),
    term_variables(Own-Goal, All),
    append(Own, Shared, All),
    findall(Own, Generator, Solutions),
    maplist(call_instance(Own-Shared-Goal, Shared), Solutions).

call_instance(Template, Shared, Solution) :-
    copy_term_nat(Template, Solution-Shared-Goal),
    call(Goal).
