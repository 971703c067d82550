% Hindley-Milner type inference for a small functional language.

main :-
    forall(example(Name, Expression), report(Name, Expression)).

example(identity, fun(x, x)).
example(compose, fun(f, fun(g, fun(x, app(f, app(g, x)))))).
example(polymorphic, let(id, fun(x, x), pair(app(id, 1), app(id, true)))).
example(monomorphic, fun(id, pair(app(id, 1), app(id, true)))).
example(self_application, fun(x, app(x, x))).
example(choice, fun(p, fun(x, if(app(p, x), x, 0)))).

report(Name, Expression) :-
    format("~w~t~18|: ", [Name]),
    (   type([true-mono(bool)], Expression, Type)
    ->  numbervars(Type, 0, _),
        print(Type)
    ;   write('no type')
    ),
    nl.

type(_, Number, int) :-
    integer(Number).
type(Scope, Name, Type) :-
    atom(Name),
    memberchk(Name-Scheme, Scope),
    instance_of(Scheme, Type).
type(Scope, fun(Name, Body), (From -> To)) :-
    type([Name-mono(From)|Scope], Body, To).
type(Scope, app(Function, Argument), Result) :-
    type(Scope, Function, FunctionType),
    type(Scope, Argument, ArgumentType),
    unify_with_occurs_check(FunctionType, (ArgumentType -> Result)).
type(Scope, pair(A, B), TypeA * TypeB) :-
    maplist(type(Scope), [A, B], [TypeA, TypeB]).
type(Scope, if(Test, Then, Else), Type) :-
    maplist(type(Scope), [Test, Then, Else], [TestType, Type, ElseType]),
    unify_with_occurs_check(TestType-Type, bool-ElseType).
type(Scope, let(Name, Value, Body), Type) :-
    type(Scope, Value, ValueType),
    term_variables(Scope, Fixed),
    type([Name-poly(Fixed, ValueType)|Scope], Body, Type).

instance_of(mono(Type), Type).
instance_of(poly(Fixed, General), Type) :-
    copy_term(Fixed-General, Fixed-Type).
