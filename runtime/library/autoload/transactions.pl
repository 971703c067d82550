% Changes to the database that can be taken back. The program's dynamic clauses are copied first, so
% each call costs as much as there are of them.

:- module(transactions, [transaction/1, snapshot/1]).

:- meta_predicate
    transaction(0),
    snapshot(0).

%! transaction(:Goal) is semidet.
%  Calls Goal once, and takes back its changes to dynamic predicates if it fails or throws.
transaction(Goal) :-
    saved(Saved),
    (   catch(Goal, Ball, ( restore(Saved), throw(Ball) ))
    ->  true
    ;   restore(Saved),
        fail
    ).

%! snapshot(:Goal) is semidet.
%  Calls Goal once, and then takes back its changes to dynamic predicates.
snapshot(Goal) :-
    saved(Saved),
    call_cleanup(once(Goal), restore(Saved)).

saved(Saved) :-
    findall(Indicator-Clauses, dynamic_clauses(Indicator, _, Clauses), Pairs),
    list_to_assoc(Pairs, Saved).

dynamic_clauses(Module:Name/Arity, Module:Head, Clauses) :-
    module_property(Module, class(user)),
    current_predicate(Module:Name/Arity),
    functor(Head, Name, Arity),
    predicate_property(Module:Head, dynamic),
    \+ predicate_property(Module:Head, imported_from(_)),
    findall(Clause, '$written_clause'(Module:Head, Clause, _), Clauses).

restore(Saved) :-
    forall(( dynamic_clauses(Indicator, Module:Head, Now),
             ( get_assoc(Indicator, Saved, Before) -> true ; Before = [] ),
             Now \=@= Before
           ),
           ( retractall(Module:Head),
             forall(member(Clause, Before), assertz(Module:Clause))
           )).
