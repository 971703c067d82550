% Declares tabled predicates, joins their answers, and looks into their tables.

:- module(tabling,
          [ (table)/1, untable/1, current_table/2, abolish_table_subgoals/1, abolish_module_tables/1,
            abolish_private_tables/0, abolish_shared_tables/0, abolish_nonincremental_tables/0,
            not_exists/1, tabled_call/1, undefined/0, '$join_answers'/4
          ]).

:- meta_predicate
    table(:), untable(:), current_table(:, -), abolish_table_subgoals(:), not_exists(0),
    tabled_call(0).

%! table(:Indicators) is det.
%  The predicates keep their answers, and so end on left recursion. Each is Name/Arity, Name//Arity
%  or a head with modes, and may be followed by `as` and options.
table(Module:Items) :-
    each_head(Items, Module, [], declare).

%! untable(:Indicators) is det.
%  The predicates are no longer tabled.
untable(Module:Items) :-
    each_head(Items, Module, [], undeclare).

each_head(Items, Module, Options, Action) :-
    must_be(acyclic, Items),
    heads(Items, Module, Options, Action).

heads(Item, Module, Options, Action) :-
    (   var(Item)
    ->  instantiation_error(Item)
    ;   Item == []
    ->  true
    ;   ( Item = (First, Rest) ; Item = [First|Rest] )
    ->  heads(First, Module, Options, Action),
        heads(Rest, Module, Options, Action)
    ;   Item = Named:Inner
    ->  must_be(atom, Named),
        heads(Inner, Named, Options, Action)
    ;   Item = as(Inner, More)
    ->  options(More, All, Options),
        heads(Inner, Module, All, Action)
    ;   head(Item, Module, Head),
        act(Action, Module:Head, Options)
    ).

options(Option, Options, Tail) :-
    (   var(Option)
    ->  instantiation_error(Option)
    ;   Option = (First, Rest)
    ->  options(First, Options, Middle),
        options(Rest, Middle, Tail)
    ;   memberchk(Option, [incremental, dynamic, variant, subsumptive, shared, private, opaque])
    ->  Options = [Option|Tail]
    ;   domain_error(table_option, Option)
    ).

% The arguments of Head that are bound are its modes.
head(Item, Module, Head) :-
    (   ( Item = Name/Count, Extra = 0 ; Item = Name//Count, Extra = 2 )
    ->  must_be(atom, Name),
        must_be(nonneg, Count),
        Arity is Count + Extra,
        functor(Head, Name, Arity)
    ;   must_be(callable, Item),
        Item =.. [Name|Given],
        maplist(table_mode(Module), Given, Modes),
        Head =.. [Name|Modes]
    ).

table_mode(Module, Given, Mode) :-
    (   ( var(Given) ; Given == index ; Given == (+) )
    ->  true
    ;   memberchk(Given, [min, max, first, last, sum])
    ->  Mode = Given
    ;   Given == (-)
    ->  Mode = first
    ;   Given = lattice(Joiner)
    ->  closure(Joiner, Module, 3, Closure),
        Mode = lattice(Closure)
    ;   Given = po(Order)
    ->  closure(Order, Module, 2, Closure),
        Mode = po(Closure)
    ;   domain_error(tabled_mode, Given)
    ).

% A predicate is given by its name, its indicator or its head.
closure(Given, Module, Arity, Closure) :-
    must_be(callable, Given),
    (   Given = Named:Inner
    ->  closure(Inner, Named, Arity, Closure)
    ;   ( atom(Given) -> Name = Given ; Given = Name/Arity -> atom(Name) ; functor(Given, Name, Arity), Name \== (/) )
    ->  Closure = Module:Name
    ;   domain_error(tabled_mode, Given)
    ).

act(declare, Module:Head, Options) :-
    (   memberchk(incremental, Options)
    ->  Incremental = true
    ;   Incremental = false
    ),
    (   memberchk(dynamic, Options)
    ->  functor(Head, Name, Arity),
        dynamic(Module:Name/Arity, [incremental(Incremental)])
    ;   true
    ),
    '$table'(Module:Head, Incremental).
act(undeclare, Head, _) :-
    '$untable'(Head).

'$join_answers'([], [], [], []).
'$join_answers'([Mode|Modes], [Old|Olds], [New|News], [Joined|Rest]) :-
    join(Mode, Old, New, Joined),
    !,
    '$join_answers'(Modes, Olds, News, Rest).

join(min, Old, New, Joined) :-
    ( '$precedes'(New, Old) -> Joined = New ; Joined = Old ).
join(max, Old, New, Joined) :-
    ( '$precedes'(Old, New) -> Joined = New ; Joined = Old ).
join(first, Old, _, Old).
join(last, _, New, New).
join(sum, Old, New, Joined) :-
    Joined is Old + New.
join(lattice(Joiner), Old, New, Joined) :-
    call(Joiner, Old, New, Joined).
join(po(Order), Old, New, Joined) :-
    ( call(Order, Old, New) -> Joined = Old ; Joined = New ).

%! current_table(:Goal, -Table) is nondet.
%  There is a table for this variant of Goal. An unbound Goal is each that has one.
current_table(Module:Goal, Table) :-
    (   callable(Goal),
        atom(Module)
    ->  '$table_of'(Module:Goal, Table)
    ;   '$tables'(_, Tables),
        member(Table-(Module:Goal), Tables)
    ).

%! abolish_table_subgoals(:Goal) is det.
%  Has the calls that unify with Goal start afresh.
abolish_table_subgoals(Module:Goal) :-
    must_be(callable, Goal),
    '$tables'(Module:Goal, Tables),
    abolish_matching(Tables, _:Goal).

%! abolish_module_tables(+Module) is det.
%  Has the calls of the predicates of Module start afresh.
abolish_module_tables(Module) :-
    '$tables'(_, Tables),
    abolish_matching(Tables, Module:_).

%! abolish_private_tables is det.
%! abolish_shared_tables is det.
%  Each has every tabled call start afresh, since one thread has all tables.
abolish_private_tables :-
    abolish_all_tables.

abolish_shared_tables :-
    abolish_all_tables.

%! abolish_nonincremental_tables is det.
%  Has the calls of the predicates that follow no changes start afresh.
abolish_nonincremental_tables :-
    '$tables'(_, Tables),
    exclude(is_incremental, Tables, Others),
    abolish_matching(Others, _).

is_incremental(_-Goal) :-
    predicate_property(Goal, incremental).

abolish_matching(Tables, Goal) :-
    findall(Table, member(Table-Goal, Tables), Matching),
    '$abolish_tables'(Matching).

:- '$table'(undefined, false).

%! undefined is undefined.
%  Is neither true nor false.
undefined :-
    tnot(undefined).

:- '$table'(tabled_call(_), false).

%! tabled_call(:Goal) is nondet.
%  Calls Goal, which need not be tabled, through a table.
tabled_call(Goal) :-
    call(Goal).

%! not_exists(:Goal) is semidet.
%  As tnot/1, for any goal.
not_exists(Goal) :-
    tnot(tabled_call(Goal)).
