% Counts, sums, extremes and collections over the solutions of a goal.

:- module(aggregate,
          [ aggregate_all/3, aggregate_all/4, aggregate/3, aggregate/4, foreach/2, free_variables/4
          ]).

:- use_module(library(aggregate/instances)).

:- meta_predicate
    aggregate_all(?, 0, -),
    aggregate_all(?, ?, 0, -),
    aggregate(?, ^, -),
    aggregate(?, ?, ^, -),
    foreach(0, 0).

%! aggregate_all(+Spec, :Goal, -Result) is semidet.
%  Aggregates over all solutions of Goal. Spec is count, sum(E), bag(T), set(T), max(E), min(E),
%  max(E, Witness), min(E, Witness) or a compound of these. An extreme of nothing fails.
%  Numbers are compared by value, and terms that cannot be evaluated in the standard order.
aggregate_all(Spec, Quantified, Result) :-
    plan(Spec, Operation, Item),
    without_carets(Quantified, Goal),
    (   ( Operation = count ; Operation = sum )
    ->  running_total(Item, Goal, Result)
    ;   Operation = extreme(Order),
        Item = Expression-_
    ->  running_extreme(Order, Expression, Goal, Result)
    ;   findall(Item, Goal, Items),
        reduce(Operation, Items, Result)
    ).

% Every variable is existential here, so Variable^Goal is the same as Goal. A chain that is longer
% than any that a program would write may be cyclic.
without_carets(Quantified, Goal) :-
    without_carets(Quantified, user, 100, Goal).

without_carets(Term, Module, Steps, Goal) :-
    (   Steps =:= 0
    ->  must_be(acyclic, Term)
    ;   true
    ),
    Left is Steps - 1,
    (   nonvar(Term),
        Term = _^Inner
    ->  without_carets(Inner, Module, Left, Goal)
    ;   nonvar(Term),
        Term = Named:Inner,
        atom(Named)
    ->  without_carets(Inner, Named, Left, Goal)
    ;   Goal = Module:Term
    ).

% These two keep no list, so that any number of solutions fit in constant space. The lift pass
% writes the first out for a known goal, and counts the inferences that lead here.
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

% While every solution is a number, the best is kept bare, which nb_setarg/3 need not copy.
running_extreme(Order, Expression, Goal, Result) :-
    duplicate_term(state(none), State),
    (   call(Goal),
        arg(1, State, Kept),
        (   number(Expression),
            \+ compound(Kept)
        ->  ( Kept == none -> true ; beats(Order, Expression, Kept) ),
            Best = Expression
        ;   as_best(Kept, Best0),
            improve(Best0, Order, Expression, none, Best)
        ),
        nb_setarg(1, State, Best),
        fail
    ;   arg(1, State, Kept),
        as_best(Kept, best(_, Result, _, _))
    ).

as_best(Kept, Best) :-
    (   number(Kept)
    ->  Best = best(number, Kept, Kept, none)
    ;   Best = Kept
    ).

%! aggregate_all(+Spec, ?Discriminator, :Goal, -Result) is semidet.
%  As aggregate_all/3, taking solutions that agree on Discriminator and Spec only once.
aggregate_all(Spec, Discriminator, Quantified, Result) :-
    plan(Spec, Operation, Item),
    without_carets(Quantified, Goal),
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
    extreme(Items, Order, none, best(_, Value, _, _)).
reduce(witnessed(Order, Name), Items, Result) :-
    extreme(Items, Order, none, best(_, Value, _, Witness)),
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

extreme([], _, Best, Best).
extreme([X-Witness|Items], Order, Best0, Best) :-
    (   improve(Best0, Order, X, Witness, Best1)
    ->  extreme(Items, Order, Best1, Best)
    ;   extreme(Items, Order, Best0, Best)
    ).

% The best so far is `none` or best(Kind, Value, Term, Witness), and this fails if X leaves it as
% it is. Kind is `number` while every term could be evaluated. After one that cannot, it is `term`
% and none is evaluated, so that among names `e` is a name.
improve(none, _, X, Witness, best(Kind, Value, X, Witness)) :-
    (   evaluate(X, Number)
    ->  Kind = number,
        Value = Number
    ;   Kind = term,
        Value = X
    ).
improve(best(Kind, Value, Term, Earlier), Order, X, Witness, Best) :-
    (   Kind == number,
        evaluate(X, Number)
    ->  beats(Order, Number, Value),
        Best = best(number, Number, X, Witness)
    ;   beats(Order, X, Term)
    ->  Best = best(term, X, X, Witness)
    ;   Kind == number,
        Best = best(term, Term, Term, Earlier)
    ).

% The standard order would put every float before every integer.
beats(Order, X, Y) :-
    (   number(X),
        number(Y)
    ->  ( Order == (>) -> X > Y ; X < Y )
    ;   compare(Order, X, Y)
    ).

evaluate(X, Number) :-
    (   number(X)
    ->  Number = X
    ;   catch(Number is X, error(type_error(_, _), _), fail)
    ).

%! foreach(:Generator, :Goal) is nondet.
%  Calls the conjunction of the instances of Goal, one for each solution of Generator. Unlike
%  forall/2 it keeps the bindings of the variables that only Goal has.
foreach(Generator, Goal) :-
    instances(Generator, Goal, Goals),
    call_all(Goals).

call_all([]).
call_all([Goal|Goals]) :-
    call(Goal),
    call_all(Goals).

%! free_variables(@Goal, @Template, +Known, -Variables) is det.
%  Variables is Known with the other free variables of Goal in front. A variable is not free if it
%  is in Template, only under a negation, or bound by ^/2, bagof/3 or setof/3.
free_variables(Goal, Template, Known, Variables) :-
    must_be(acyclic, Goal),
    free_in(Template, Goal, Free, []),
    term_variables(Known-Free, All),
    term_variables(Known, Old),
    append(Old, New, All),
    append(New, Known, Variables).

free_in(Bound, Goal, Free, Tail) :-
    (   var(Goal)
    ->  (   contains_var(Goal, Bound)
        ->  Free = Tail
        ;   Free = [Goal|Tail]
        )
    ;   ( atomic(Goal) ; Goal = (\+ _) ; Goal = not(_) )
    ->  Free = Tail
    ;   Goal = Variables^Inner
    ->  free_in(Bound-Variables, Inner, Free, Tail)
    ;   ( Goal = bagof(Template, Inner, Result) ; Goal = setof(Template, Inner, Result) )
    ->  free_in(Bound-Template, Inner-Result, Free, Tail)
    ;   compound_name_arguments(Goal, _, Arguments),
        foldl(free_in(Bound), Arguments, Free, Tail)
    ).
