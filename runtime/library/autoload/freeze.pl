% Delays a goal until a variable is bound.
%
% The attribute is goal(Goal), or both(Earlier, Later) for several.

:- module(freeze, [freeze/2]).

:- meta_predicate freeze(?, 0).

%! freeze(?Variable, :Goal) is nondet.
%  Calls Goal as soon as Variable is bound.
freeze(Variable, Goal) :-
    (   var(Variable)
    ->  delay(Variable, goal(Goal))
    ;   call(Goal)
    ).

delay(Variable, Goals) :-
    (   get_attr(Variable, freeze, Earlier)
    ->  put_attr(Variable, freeze, both(Earlier, Goals))
    ;   put_attr(Variable, freeze, Goals)
    ).

attr_unify_hook(Goals, Value) :-
    (   var(Value)
    ->  delay(Value, Goals)
    ;   run(Goals)
    ).

run(goal(Goal)) :-
    call(Goal).
run(both(Earlier, Later)) :-
    run(Earlier),
    run(Later).

attribute_goals(Variable, Residue, Tail) :-
    get_attr(Variable, freeze, Goals),
    residue(Goals, Variable, Residue, Tail).

residue(goal(Goal), Variable, [freeze(Variable, Goal)|Tail], Tail).
residue(both(Earlier, Later), Variable, Residue, Tail) :-
    residue(Earlier, Variable, Residue, Middle),
    residue(Later, Variable, Middle, Tail).
