% The constraint that two terms are different.
%
% A constraint is dif(Settled, X, Y, Equations), where Equations are what must still come true
% for X and Y to be identical. All must, so only the first is examined on waking, which keeps
% the work linear in the size of the terms. The attribute is a list of constraints.

:- module(dif, [dif/2]).

%! dif(?X, ?Y) is semidet.
%  X and Y are different terms, and fail any later unification that makes them identical.
dif(X, Y) :-
    (   atomic(X),
        atomic(Y)
    ->  X \== Y
    ;   unifiable(X, Y, Equations)
    ->  Equations \== [],
        watch_all(Equations, dif(_, X, Y, Equations))
    ;   true
    ).

watch_all([], _).
watch_all([Left = Right|Equations], Constraint) :-
    watch(Left, [Constraint]),
    watch(Right, [Constraint]),
    watch_all(Equations, Constraint).

watch(Term, Constraints) :-
    (   nonvar(Term)
    ->  true
    ;   get_attr(Term, dif, Others)
    ->  append(Constraints, Others, All),
        put_attr(Term, dif, All)
    ;   put_attr(Term, dif, Constraints)
    ).

attr_unify_hook(Constraints, Value) :-
    watch(Value, Constraints),
    wake(Constraints).

wake([]).
wake([Constraint|Constraints]) :-
    Constraint = dif(Settled, _, _, Equations),
    Equations = [Left = Right|_],
    (   nonvar(Settled)
    ->  true
    ;   var(Left),
        Left \== Right
    ->  true
    ;   advance(Equations, Constraint)
    ),
    wake(Constraints).

% Fails when no equation is left: the terms have become identical.
advance([Left = Right|Later], Constraint) :-
    (   Left == Right
    ->  advance(Later, Constraint)
    ;   \+ ( atomic(Left), atomic(Right) ),
        unifiable(Left, Right, Parts)
    ->  watch_all(Parts, Constraint),
        append(Parts, Later, Equations),
        setarg(4, Constraint, Equations)
    ;   arg(1, Constraint, settled)
    ).

attribute_goals(Variable, Goals, Tail) :-
    get_attr(Variable, dif, Constraints),
    reverse(Constraints, OldestFirst),
    foldl(residue, OldestFirst, Goals, Tail).

% Marking a constraint as settled keeps its other variables from showing it again.
residue(dif(Settled, X, Y, _), Goals, Tail) :-
    (   var(Settled),
        unifiable(X, Y, Equations)
    ->  Settled = shown,
        (   compound(X),
            compound(Y),
            Equations = [Left = Right]
        ->  Goals = [dif(Left, Right)|Tail]
        ;   Goals = [dif(X, Y)|Tail]
        )
    ;   Goals = Tail
    ).
