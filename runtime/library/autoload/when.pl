% Delays a goal until a condition on its variables holds.
%
% The attribute is a list of waiting(Woken, Remaining, Condition, Goal), newest first, where
% Remaining is the part of Condition that was still false when it was last tested.

:- module(when, [when/2]).

:- meta_predicate when(+, 0).

%! when(+Condition, :Goal) is nondet.
%  Calls Goal once Condition holds: nonvar(X), ground(X), ?=(X, Y), or these joined by , and ;.
when(Condition, Goal) :-
    check_condition(Condition),
    attempt(Condition, Condition, Goal).

check_condition(Condition) :-
    (   var(Condition)
    ->  instantiation_error(Condition)
    ;   ( Condition = (A, B) ; Condition = (A ; B) )
    ->  check_condition(A),
        check_condition(B)
    ;   ( Condition = nonvar(_) ; Condition = ground(_) ; Condition = ?=(_, _) )
    ->  true
    ;   domain_error(when_condition, Condition)
    ).

attempt(Test, Condition, Goal) :-
    (   blocked(Test, Remaining, Variables, [])
    ->  suspend(Variables, waiting(_, Remaining, Condition, Goal))
    ;   call(Goal)
    ).

% The test is false, and stays so until one of Variables is bound.
blocked(nonvar(X), nonvar(X), [X|Tail], Tail) :-
    var(X).
blocked(ground(X), Remaining, Variables, Tail) :-
    blocked(all_ground([X]), Remaining, Variables, Tail).
blocked(all_ground([X|Xs]), Remaining, Variables, Tail) :-
    term_variables(X, Unbound),
    (   Unbound = [First|_]
    ->  append(Unbound, Xs, Terms),
        Remaining = all_ground(Terms),
        Variables = [First|Tail]
    ;   blocked(all_ground(Xs), Remaining, Variables, Tail)
    ).
blocked(?=(X, Y), ?=(X, Y), Variables, Tail) :-
    unifiable(X, Y, Equations),
    Equations \== [],
    term_variables(Equations, Unbound),
    append(Unbound, Tail, Variables).
blocked((A, B), Remaining, Variables, Tail) :-
    (   blocked(A, RemainingA, Variables, Tail)
    ->  Remaining = (RemainingA, B)
    ;   blocked(B, Remaining, Variables, Tail)
    ).
blocked((A ; B), (RemainingA ; RemainingB), Variables, Tail) :-
    blocked(A, RemainingA, Variables, Middle),
    blocked(B, RemainingB, Middle, Tail).

suspend([], _).
suspend([Variable|Variables], Waiting) :-
    (   get_attr(Variable, when, Others)
    ->  without_woken(Others, Live)
    ;   Live = []
    ),
    put_attr(Variable, when, [Waiting|Live]),
    suspend(Variables, Waiting).

without_woken(Entries, Live) :-
    (   Entries = [waiting(Woken, _, _, _)|Older],
        nonvar(Woken)
    ->  without_woken(Older, Live)
    ;   Live = Entries
    ).

attr_unify_hook(Entries, _) :-
    wake(Entries).

wake([]).
wake([waiting(Woken, Remaining, Condition, Goal)|Older]) :-
    wake(Older),
    (   var(Woken)
    ->  Woken = true,
        attempt(Remaining, Condition, Goal)
    ;   true
    ).

attribute_goals(Variable, Goals, Tail) :-
    get_attr(Variable, when, Entries),
    residue(Entries, Goals, Tail).

residue([], Goals, Goals).
residue([waiting(Woken, _, Condition, Goal)|Older], Goals, Tail) :-
    (   var(Woken)
    ->  Woken = shown,
        residue(Older, Goals, [when(Condition, Goal)|Tail])
    ;   residue(Older, Goals, Tail)
    ).
