% Attributes as a whole: turning them back into goals, and setting or removing all of a variable's.

:- module(coroutines, [copy_term/3, frozen/2, call_residue_vars/2, (?=)/2, put_attrs/2, del_attrs/1]).

:- meta_predicate call_residue_vars(0, -).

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
    maplist(get_attrs, Attributed, Attributes),
    term_variables(Attributed-Attributes, Variables),
    findall(Plain, plain_copy(Variables, Attributed, Plain), [Copies-Goals]),
    maplist(identify, Copies, Variables),
    conjunction(Goals, Goal).

% Makes the goals speak of the original variables. A copy that is bound is a mark that
% attribute_goals//1 has left, and passing it on would cancel the constraint.
identify(Copy, Variable) :-
    (   var(Copy)
    ->  Copy = Variable
    ;   true
    ).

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

%! put_attrs(-Variable, +Attributes) is det.
%  Replaces all attributes of Variable by a chain of att/3, as get_attrs/2 gives it.
put_attrs(Variable, Attributes) :-
    must_be(var, Variable),
    del_attrs(Variable),
    put_each(Attributes, Variable).

put_each(Attributes, Variable) :-
    (   Attributes == []
    ->  true
    ;   nonvar(Attributes),
        Attributes = att(Module, Value, Rest),
        \+ get_attr(Variable, Module, _)
    ->  put_attr(Variable, Module, Value),
        put_each(Rest, Variable)
    ;   must_be(nonvar, Attributes),
        type_error(attributes, Attributes)
    ).

%! del_attrs(@Term) is det.
%  Removes all attributes of a variable until backtracking.
del_attrs(Term) :- '$del_attrs'(Term).

%! call_residue_vars(:Goal, -Variables) is nondet.
%  Calls Goal. Variables are those whose attributes it has set, and that still have some.
call_residue_vars(Goal, Variables) :-
    '$note_attributes',
    (   nb_current('$residue', Outer)
    ->  true
    ;   Outer = []
    ),
    Notes = notes([]),
    b_setval('$residue', Notes),
    call(Goal),
    b_setval('$residue', Outer),
    arg(1, Notes, Latest),
    (   Outer = notes(Earlier)
    ->  append(Latest, Earlier, All),
        setarg(1, Outer, All)
    ;   true
    ),
    reverse(Latest, Noted),
    include(attvar, Noted, Attributed),
    term_variables(Attributed, Variables).
