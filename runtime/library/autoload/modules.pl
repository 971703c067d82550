% What is known of a module, and goals that work in the module of their caller.

:- module(modules, [module_property/2, import_module/2, (@)/2, '$transparent'/3,
                    '$current_rule'/3]).

:- use_module(library(control/bodies)).

:- meta_predicate @(0, +).

%! module_property(?Module, ?Property) is nondet.
%  The module has exports(Indicators), file(File), or class(user) or class(library).
module_property(Module, Property) :-
    current_module(Module),
    '$module'(Module, Source, Exports),
    (   Property = exports(Exports)
    ;   ( Module == system ; sub_atom(Source, 0, _, _, 'library(') )
    ->  Property = class(library)
    ;   (   Property = class(user)
        ;   Source \== [],
            Property = file(File),
            '$source_file'(Source, File)
        )
    ).

%! import_module(+Module, ?Base) is semidet.
%  Module inherits from Base, with no module between them.
import_module(Module, Base) :-
    findall(Default, default_module(Module, Default), [_, Base|_]).

% Answers current_predicate(Name//Count).
'$current_rule'(Module, Name, Count) :-
    (   var(Count)
    ->  current_predicate(Module:Name/Arity),
        Count is Arity - 2,
        Count >= 0
    ;   must_be(nonneg, Count),
        Arity is Count + 2,
        current_predicate(Module:Name/Arity)
    ).

%! @(:Goal, +Module) is nondet.
%  Calls Goal, which gives Module to the meta-predicates that it calls in place of its own.
@(Goal, Context) :-
    must_be(atom, Context),
    strip_module(Goal, Home, Plain),
    checked_body(Plain, Body),
    solve(Body, modules:in_context(Context, Home)).

% Runs the clauses of a transparent predicate of Home for a caller in Context.
'$transparent'(Context, Home, Goal) :-
    functor(Goal, Name, Arity),
    functor(Head, Name, Arity),
    '$run_clause'(Home:Head, Written),
    with_calls(Written, Body),
    Head = Goal,
    until_cut(Body, modules:in_context(Context, Home), Ending),
    (   Ending = cut(Rest)
    ->  !,
        solve(Rest, modules:in_context(Context, Home))
    ;   true
    ).

% A variable under \+ is a call, and so is to be looked up in the context, whatever it is bound to.
with_calls(Goal, Body) :-
    (   var(Goal)
    ->  Body = call(Goal)
    ;   Goal =.. [Name|Goals],
        length(Goals, Arity),
        memberchk(Name/Arity, [(\+)/1, (',')/2, (;)/2, (->)/2, (*->)/2])
    ->  maplist(with_calls, Goals, Bodies),
        Body =.. [Name|Bodies]
    ;   Body = Goal
    ).

% Goal is looked up in Home, and its arguments in Context.
in_context(Context, Home, Goal) :-
    (   Goal = context_module(Module)
    ->  Module = Context
    ;   Goal = (\+ Negated)
    ->  \+ @(Home:Negated, Context)
    ;   Goal \= _:_,
        predicate_property(Home:Goal, meta_predicate(Template))
    ->  Goal =.. [Name|Arguments],
        Template =.. [_|Kinds],
        maplist(argument_in(Context), Kinds, Arguments, Qualified),
        Called =.. [Name|Qualified],
        call(Home:Called)
    ;   Goal \= _:_,
        predicate_property(Home:Goal, transparent)
    ->  ( predicate_property(Home:Goal, imported_from(Owner)) -> true ; Owner = Home ),
        '$transparent'(Context, Owner, Goal)
    ;   call(Home:Goal)
    ).

argument_in(Context, Kind, Argument, Qualified) :-
    (   ( integer(Kind) ; memberchk(Kind, [:, ^, //]) )
    ->  Qualified = Context:Argument
    ;   Qualified = Argument
    ).
