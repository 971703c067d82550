% Changes to the database that can be taken back. The program's dynamic clauses are copied first, so
% each call costs as much as there are of them.

:- module(transactions, [transaction/1, transaction/3, snapshot/1]).

:- meta_predicate
    transaction(0),
    transaction(0, 0, +),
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

%! transaction(:Goal, :Constraint, +Mutex) is semidet.
%  The same, and the changes stay only if Constraint succeeds after Goal.
transaction(Goal, Constraint, _) :-
    transaction(( once(Goal), Constraint )).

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
    findall(Reference-Clause, '$written_clause'(Module:Head, Clause, Reference), Clauses).

restore(Saved) :-
    forall(dynamic_clauses(Indicator, Module:_, Now),
           (   get_assoc(Indicator, Saved, Before)
           ->  restore(Before, Now, Module)
           ;   restore([], Now, Module)
           )).

% A clause that is still there keeps its reference, unless one before it has to be put back.
restore([], Now, _) :-
    erase_all(Now).
restore([Reference-Clause|Before], Now, Module) :-
    (   append(Added, [Reference-_|Later], Now)
    ->  erase_all(Added),
        restore(Before, Later, Module)
    ;   erase_all(Now),
        forall(member(_-Lost, [Reference-Clause|Before]), assertz(Module:Lost))
    ).

erase_all([]).
erase_all([Reference-_|Clauses]) :-
    erase(Reference),
    erase_all(Clauses).
