% Turns the attributes of variables back into goals.

:- module(coroutines, [copy_term/3, frozen/2, (?=)/2]).

%! copy_term(+Term, -Copy, -Goals) is det.
%  Copy is a copy of Term without attributes, and calling Goals would put them back.
copy_term(Term, Copy, Goals) :-
    term_attvars(Term, Variables),
    (   Variables == []
    ->  copy_term(Term, Copy),
        Goals = []
    ;   findall(Plain, plain_copy(Term, Variables, Plain), [Copy-Goals])
    ).

% Runs inside findall/3, so attribute_goals//1 may mark what it has already shown.
plain_copy(Term, Variables, Plain) :-
    variables_goals(Variables, Goals, []),
    copy_term_nat(Term-Goals, Plain).

variables_goals([], Goals, Goals).
variables_goals([Variable|Variables], Goals, Tail) :-
    (   var(Variable),
        get_attrs(Variable, Attributes)
    ->  attributes_goals(Attributes, Variable, Goals, Middle)
    ;   Middle = Goals
    ),
    variables_goals(Variables, Middle, Tail).

attributes_goals([], _, Goals, Goals).
attributes_goals(att(Module, Value, Attributes), Variable, Goals, Tail) :-
    (   current_predicate(Module:attribute_goals/3),
        call(Module:attribute_goals, Variable, Goals, Middle)
    ->  true
    ;   Goals = [put_attr(Variable, Module, Value)|Middle]
    ),
    attributes_goals(Attributes, Variable, Middle, Tail).

%! frozen(@Term, -Goal) is det.
%  Goal is the conjunction of the goals delayed on the variables of Term, or `true`.
frozen(Term, Goal) :-
    term_attvars(Term, Attributed),
    findall(Plain, delayed_goals(Attributed, Plain), [Copies-Goals]),
    reachable_variables(Attributed, Copies),
    conjunction(Goals, Goal).

delayed_goals(Attributed, Plain) :-
    reachable_variables(Attributed, Variables),
    plain_copy(Variables, Attributed, Plain).

reachable_variables(Attributed, Variables) :-
    maplist(get_attrs, Attributed, Attributes),
    term_variables(Attributed-Attributes, Variables).

conjunction([], true).
conjunction([First|Goals], Conjunction) :-
    (   Goals == []
    ->  Conjunction = First
    ;   Conjunction = (First, Rest),
        conjunction(Goals, Rest)
    ).

%! ?=(@X, @Y) is semidet.
%  X and Y are identical or cannot unify, so no binding can change how they compare.
?=(X, Y) :-
    \+ unifiable(X, Y, [_|_]).
