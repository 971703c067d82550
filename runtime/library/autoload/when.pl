% Delays a goal until a condition on its variables holds.
%
% The attribute is a list of waiting(Woken, Variables, Remaining, Goal), newest first. Remaining is
% the part of the condition that was still false when it was last tested, and Variables are those
% that carry this entry. Woken is bound when one of them is, which cancels it for the others.

:- module(when, [when/2]).

:- meta_predicate when(+, 0).

%! when(+Condition, :Goal) is nondet.
%  Calls Goal once Condition holds: nonvar(X), ground(X), ?=(X, Y), or these joined by , and ;.
when(Condition, Goal) :-
    check_condition(Condition, none, 1),
    attempt(Condition, Goal).

% A cycle among the connectives is found by Brent's method: Mark is the condition that was met at
% the last depth that was a power of two. The terms that are tested may be cyclic, and are not read.
check_condition(Condition, Mark, Depth) :-
    (   var(Condition)
    ->  instantiation_error(Condition)
    ;   ( Condition = (A, B) ; Condition = (A ; B) )
    ->  (   same_term(Condition, Mark)
        ->  type_error(acyclic_term, Condition)
        ;   Depth /\ (Depth - 1) =:= 0
        ->  Next = Condition
        ;   Next = Mark
        ),
        Deeper is Depth + 1,
        check_condition(A, Next, Deeper),
        check_condition(B, Next, Deeper)
    ;   ( Condition = nonvar(_) ; Condition = ground(_) ; Condition = ?=(_, _) )
    ->  true
    ;   domain_error(when_condition, Condition)
    ).

attempt(Test, Goal) :-
    (   blocked(Test, Remaining, Variables, [])
    ->  suspend(Variables, waiting(_, Variables, Remaining, Goal))
    ;   call(Goal)
    ).

% The test is false, and stays so until one of Variables is bound. In all_ground(Whole, Terms),
% Terms are the parts of Whole that are not yet known to be ground.
blocked(nonvar(X), nonvar(X), [X|Tail], Tail) :-
    var(X).
blocked(ground(X), Remaining, Variables, Tail) :-
    blocked(all_ground(X, [X]), Remaining, Variables, Tail).
blocked(all_ground(Whole, [X|Xs]), Remaining, Variables, Tail) :-
    term_variables(X, Unbound),
    (   Unbound = [First|_]
    ->  append(Unbound, Xs, Terms),
        Remaining = all_ground(Whole, Terms),
        Variables = [First|Tail]
    ;   blocked(all_ground(Whole, Xs), Remaining, Variables, Tail)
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
    ->  put_attr(Variable, when, [Waiting|Others])
    ;   put_attr(Variable, when, [Waiting])
    ),
    suspend(Variables, Waiting).

attr_unify_hook(Entries, _) :-
    wake(Entries).

wake([]).
wake([waiting(Woken, Variables, Remaining, Goal)|Older]) :-
    wake(Older),
    (   var(Woken)
    ->  Woken = true,
        release(Variables),
        attempt(Remaining, Goal)
    ;   true
    ).

% Drops the woken entries from the front of each attribute, and so the whole attribute when no goal
% waits. Those further back go when they reach the front.
release([]).
release([Variable|Variables]) :-
    (   var(Variable),
        get_attr(Variable, when, Entries)
    ->  from_first_waiting(Entries, Waiting),
        (   Waiting == []
        ->  del_attr(Variable, when)
        ;   put_attr(Variable, when, Waiting)
        )
    ;   true
    ),
    release(Variables).

from_first_waiting(Entries, Waiting) :-
    (   Entries = [waiting(Woken, _, _, _)|Older],
        nonvar(Woken)
    ->  from_first_waiting(Older, Waiting)
    ;   Waiting = Entries
    ).

attribute_goals(Variable, Goals, Tail) :-
    get_attr(Variable, when, Entries),
    residue(Entries, Goals, Tail).

% Binding Woken keeps the entry's other variables from showing it again. The caller undoes it.
residue([], Goals, Goals).
residue([waiting(Woken, _, Remaining, Goal)|Older], Goals, Tail) :-
    (   var(Woken)
    ->  Woken = shown,
        condition(Remaining, Condition),
        residue(Older, Goals, [when(Condition, Goal)|Tail])
    ;   residue(Older, Goals, Tail)
    ).

% The condition that a user would write for what remains.
condition(Remaining, Condition) :-
    (   Remaining = all_ground(Whole, _)
    ->  Condition = ground(Whole)
    ;   Remaining = (A, B)
    ->  Condition = (First, B),
        condition(A, First)
    ;   Remaining = (A ; B)
    ->  Condition = (Either ; Or),
        condition(A, Either),
        condition(B, Or)
    ;   Condition = Remaining
    ).
