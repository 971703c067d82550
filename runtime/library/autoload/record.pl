% Names for the arguments of a term.
%
% The directive `:- record point(x:integer=0, y)` expands to these predicates, and more for y:
%
%     default_point/1, is_point/1, make_point/2,3, point_data/3,
%     set_point_field/3, set_point_fields/3,4,
%     point_x/2, set_x_of_point/2,3, nb_set_x_of_point/2

:- module(record,
          [ (record)/1, current_record/2, current_record_predicate/2, op(1150, fx, record)
          ]).

:- meta_predicate
    current_record(?, :),
    current_record_predicate(?, :).

% declared(Name, Module, Spec) comes with the clauses of each record.
:- multifile declared/3.

%! record(+Specs) is det.
%  As a directive, defines predicates that make, read and change each term of Specs. Its arguments
%  are Name, Name:Type, Name=Default or Name:Type=Default. Type is as for must_be/2, or a record.
record(Specs) :-
    throw(error(context_error(nodirective, record(Specs)), _)).

%! current_record(?Name, :Spec) is nondet.
%  The record Name was declared as Spec.
current_record(Name, Qualified) :-
    strip_module(Qualified, Module, Spec),
    declared(Name, Module, Spec).

%! current_record_predicate(?Name, :Indicator) is nondet.
%  The declaration of the record Name defines the predicate Indicator.
current_record_predicate(Name, Qualified) :-
    strip_module(Qualified, Module, Indicator),
    declared(Name, Module, Spec),
    record_clauses(Spec, scope(Module, []), Clauses, []),
    maplist(indicator, Clauses, Indicators),
    list_to_set(Indicators, Distinct),
    member(Indicator, Distinct).

indicator(Clause, Name/Arity) :-
    (   Clause = (Head :- _)
    ->  functor(Head, Name, Arity)
    ;   functor(Clause, Name, Arity)
    ).

% In scope(Module, Earlier), Earlier names the records of this directive, which are not yet loaded.
declarations(Specs, scope(Module, Earlier0), scope(Module, Earlier)) -->
    { must_be(callable, Specs) },
    (   { Specs = (First, Others) }
    ->  declarations(First, scope(Module, Earlier0), Scope),
        declarations(Others, Scope, scope(Module, Earlier))
    ;   { functor(Specs, Name, _),
          Earlier = [Name|Earlier0]
        },
        [record:declared(Name, Module, Specs)],
        record_clauses(Specs, scope(Module, Earlier))
    ).

record_clauses(Spec, Scope) -->
    { Spec =.. [Name|Arguments],
      foldl(field(Scope), Arguments, Fields, 1, _),
      length(Fields, Arity)
    },
    recogniser(Name, Fields),
    constructors(Name, Fields),
    each(Fields, data_clause(Name/Arity)),
    list_setters(Name),
    each(Fields, field_setter(Name)),
    each(Fields, accessors(Name/Arity)).

each([], _) --> [].
each([Field|Fields], Rule) --> call(Rule, Field), each(Fields, Rule).

% A field is field(Name, Position, Type, Default).
field(Scope, Argument, field(Name, Position, Type, Default), Position, Next) :-
    Next is Position + 1,
    must_be(nonvar, Argument),
    (   Argument = (Typed = Default)
    ->  must_be(nonvar, Typed)
    ;   Typed = Argument
    ),
    (   Typed = Name:Written
    ->  must_be(nonvar, Written),
        field_type(Scope, Written, Type)
    ;   Name = Typed,
        Type = any
    ),
    must_be(atom, Name).

field_type(scope(Module, Earlier), Written, Type) :-
    (   atom(Written),
        ( memberchk(Written, Earlier) ; declared(Written, Module, _) )
    ->  Type = record(Module:Written)
    ;   Type = Written
    ).

% Test succeeds if Value is of Type. A type that is known by now is tested in place.
type_test(Type, Value, Test) :-
    (   Type = record(_:Name)
    ->  goal([is, Name], [Value], Test)
    ;   current_type(Type, Value, Body)
    ->  Test = error:Body
    ;   Test = is_of_type(Type, Value)
    ).

% Body raises an error unless Value is of Type, and then runs Goal.
checked(Type, Value, Goal, Body) :-
    (   Type == any
    ->  Body = Goal
    ;   type_test(Type, Value, Test),
        Body = (( Test -> true ; record:reject(Type, Value) ), Goal)
    ).

reject(Type, Value) :-
    (   Type = record(_)
    ->  must_be(nonvar, Value),
        type_error(Type, Value)
    ;   must_be(Type, Value)
    ).

goal(Words, Arguments, Goal) :-
    atomic_list_concat(Words, '_', Name),
    Goal =.. [Name|Arguments].

recogniser(Name, Fields) -->
    { foldl(field_test, Fields, Values, Tests, true),
      Record =.. [Name|Values],
      goal([is, Name], [Term], Head)
    },
    [(Head :- nonvar(Term), Term = Record, Tests)].

field_test(field(_, _, Type, _), Value, Tests, Others) :-
    (   Type == any
    ->  Tests = Others
    ;   type_test(Type, Value, Test),
        Tests = (( Test -> true ), Others)
    ).

% A default record is a copy, so that assigning to a field of one leaves the next as it was.
constructors(Name, Fields) -->
    { maplist(arg(4), Fields, Defaults),
      Initial =.. [Name|Defaults],
      goal([default, Name], [Default], New),
      goal([make, Name], [Items, Record], Make),
      goal([make, Name], [Items, Record, Rest], MakeWithRest),
      goal([set, Name, fields], [Items, Default, Record], Set),
      goal([set, Name, fields], [Items, Default, Record, Rest], SetWithRest)
    },
    [ (New :- duplicate_term(Initial, Default)),
      (Make :- New, Set),
      (MakeWithRest :- New, SetWithRest)
    ].

data_clause(Name/Arity, field(Field, Position, _, _)) -->
    { functor(Record, Name, Arity),
      arg(Position, Record, Value),
      goal([Name, data], [Field, Record, Value], Fact)
    },
    [Fact].

list_setters(Name) -->
    { Words = [set, Name, fields],
      goal(Words, [Items, Old, New], SetAll),
      goal(Words, [Items, Old, New, []], SetWithNoRest),
      goal(Words, [[], New, New, []], SetNone),
      goal(Words, [[Item|Items], Old, New, Rest], SetSome),
      goal([set, Name, field], [Item, Old, Changed], SetOne),
      goal(Words, [Items, Changed, New, Rest], AfterSetting),
      goal(Words, [Items, Old, New, Rest1], AfterSkipping)
    },
    [ (SetAll :- SetWithNoRest),
      SetNone,
      (SetSome :- SetOne -> AfterSetting ; Rest = [Item|Rest1], AfterSkipping)
    ].

field_setter(Name, field(Field, _, _, _)) -->
    { Item =.. [Field, Value],
      goal([set, Name, field], [Item, Old, New], Head),
      goal([set, Field, of, Name], [Value, Old, New], Body)
    },
    [(Head :- Body)].

accessors(Name/Arity, field(Field, Position, Type, _)) -->
    { length(OldValues, Arity),
      nth1(Position, OldValues, Current, Others),
      nth1(Position, NewValues, Value, Others),
      Old =.. [Name|OldValues],
      New =.. [Name|NewValues],
      goal([Name, Field], [Old, Current], Get),
      goal([set, Field, of, Name], [Value, Record], Assign),
      goal([set, Field, of, Name], [Value, Old, New], Replace),
      goal([nb_set, Field, of, Name], [Value, Record], Keep),
      checked(Type, Value, setarg(Position, Record, Value), AssignBody),
      checked(Type, Value, true, ReplaceBody),
      checked(Type, Value, nb_setarg(Position, Record, Value), KeepBody)
    },
    [Get, (Assign :- AssignBody), (Replace :- ReplaceBody), (Keep :- KeepBody)].

:- multifile system:term_expansion/2.

% A program that has a record/1 of its own keeps its directives.
system:term_expansion((:- Directive), Clauses) :-
    nonvar(Directive),
    Directive = record(Specs),
    (   prolog_load_context(module, Module)
    ->  true
    ;   Module = user
    ),
    predicate_property(Module:record(_), imported_from(record)),
    declarations(Specs, scope(Module, []), _, Clauses, []).
