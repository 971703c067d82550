% The constraint that two terms are different.
%
% Two terms become identical when every equation of their unifier has come true. Each equation
% waits on its own variables, so a binding costs no more than the equation that it touches.
%
%   Constraint = dif(Settled, X, Y, Equations, Start, End, Checks)
%   Equation   = equation(Left, Right, From, To, Parts)
%
% The equations form a chain from Start to End, and one that comes true unifies its links From and
% To. So X and Y are identical once Start and End are. An equation between two compound terms gives
% way to its Parts, a chain of smaller ones. Parts is unbound for as long as the equation waits.
% Settled is bound when X and Y can no longer unify.
%
% All of this state is in variables, since a copy of the attributes keeps no other kind of sharing.
% The attribute is a list of Equation-Constraint, newest first, whose first equation still waits.

:- module(dif, [dif/2]).

%! dif(?X, ?Y) is semidet.
%  X and Y are different terms, and fail any later unification that makes them identical.
dif(X, Y) :-
    (   unifier(X, Y, Bindings)
    ->  Bindings \== [],
        chain(Bindings, Start, End, dif(_, X, Y, Equations, Start, End, _), Equations)
    ;   true
    ).

% As unifiable/3, but the common cases do not cross to the host.
unifier(X, Y, Bindings) :-
    (   compound(X),
        compound(Y)
    ->  unifiable(X, Y, Bindings)
    ;   X == Y
    ->  Bindings = []
    ;   ( var(X) -> true ; var(Y) ),
        Bindings = [X = Y]
    ).

chain([], Link, Link, _, []).
chain([Left = Right|Bindings], From, End, Constraint, [Equation|Equations]) :-
    Equation = equation(Left, Right, From, To, _),
    Watchers = [Equation-Constraint],
    watch(Left, Watchers),
    watch(Right, Watchers),
    chain(Bindings, To, End, Constraint, Equations).

watch(Term, Watchers) :-
    (   nonvar(Term)
    ->  true
    ;   get_attr(Term, dif, Others)
    ->  append(Watchers, Others, All),
        put_attr(Term, dif, All)
    ;   put_attr(Term, dif, Watchers)
    ).

attr_unify_hook(Watchers, Value) :-
    watch(Value, Watchers),
    wake(Watchers),
    release(Value).

wake([]).
wake([equation(Left, Right, From, To, Parts)-Constraint|Watchers]) :-
    (   nonvar(Parts)
    ->  true
    ;   var(Left),
        Left \== Right
    ->  check_whole(Constraint)
    ;   var(Right),
        Left \== Right
    ->  check_whole(Constraint)
    ;   atomic(Left),
        Left \== Right
    ->  settle(Constraint)
    ;   unifier(Left, Right, Bindings)
    ->  chain(Bindings, From, To, Constraint, Parts),
        Constraint = dif(_, _, _, _, Start, End, _),
        Start \== End,
        check_whole(Constraint)
    ;   settle(Constraint)
    ),
    wake(Watchers).

% Equations that could each come true may contradict one another, as X = 1 and X = 2 do. Only a
% test of the whole terms finds that. It is made at a constraint's first wakings and no later ones,
% which keeps the work linear. A contradiction that it misses still shows in no residual goal.
check_whole(Constraint) :-
    Constraint = dif(_, X, Y, Equations, _, _, Checks),
    (   Equations = [equation(_, _, _, _, Parts)],
        var(Parts)
    ->  true
    ;   count_check(Checks, 16)
    ->  (   unifiable(X, Y, _)
        ->  true
        ;   settle(Constraint)
        )
    ;   true
    ).

% Adds an item to an open list, unless it has Most already.
count_check(Checks, Most) :-
    Most > 0,
    (   var(Checks)
    ->  Checks = [checked|_]
    ;   Checks = [_|Later],
        Left is Most - 1,
        count_check(Later, Left)
    ).

settle(dif(settled, _, _, Equations, _, _, _)) :-
    withdraw(Equations).

withdraw([]).
withdraw([equation(Left, Right, _, _, Parts)|Equations]) :-
    (   var(Parts)
    ->  Parts = [],
        release(Left),
        release(Right),
        withdraw(Equations)
    ;   append(Parts, Equations, Waiting),
        withdraw(Waiting)
    ).

% Drops the finished equations from the front of a variable's attribute, and so the whole attribute
% when none waits. Those further back go when they reach the front.
release(Term) :-
    (   nonvar(Term)
    ->  true
    ;   get_attr(Term, dif, Watchers)
    ->  from_first_waiting(Watchers, Waiting),
        (   Waiting == []
        ->  del_attr(Term, dif)
        ;   put_attr(Term, dif, Waiting)
        )
    ;   true
    ).

from_first_waiting(Watchers, Waiting) :-
    (   Watchers = [equation(_, _, _, _, Parts)-_|Older],
        nonvar(Parts)
    ->  from_first_waiting(Older, Waiting)
    ;   Waiting = Watchers
    ).

attribute_goals(Variable, Goals, Tail) :-
    get_attr(Variable, dif, Watchers),
    reverse(Watchers, OldestFirst),
    foldl(residue, OldestFirst, Goals, Tail).

% Binding Settled keeps the constraint's other variables from showing it again. The caller
% undoes that by backtracking.
residue(_-dif(Settled, X, Y, _, _, _, _), Goals, Tail) :-
    (   nonvar(Settled)
    ->  Goals = Tail
    ;   Settled = shown,
        residual_goal(X, Y, Goals, Tail)
    ).

residual_goal(X, Y, Goals, Tail) :-
    (   unifiable(X, Y, Bindings)
    ->  (   compound(X),
            compound(Y),
            Bindings = [Left = Right]
        ->  Goals = [dif(Left, Right)|Tail]
        ;   Goals = [dif(X, Y)|Tail]
        )
    ;   Goals = Tail
    ).
