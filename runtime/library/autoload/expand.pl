% Expands terms and goals as they are loaded, by a program's term_expansion/2 and goal_expansion/2.

:- module(expand, [expand_term/2, expand_goal/2, '$expand'/4]).

%! expand_term(+Term, -Expanded) is det.
%  Expanded is what loading makes of Term: a term or a list of terms.
expand_term(Term, Expanded) :-
    loading_module(Module),
    expanded_terms(Module, dcg_translate_rule, Term, Terms),
    (   Terms = [Single]
    ->  Expanded = Single
    ;   Expanded = Terms
    ).

%! expand_goal(+Goal, -Expanded) is det.
%  Expanded is Goal with goal_expansion/2 applied to it and to the goals within it.
expand_goal(Goal, Expanded) :-
    must_be(acyclic, Goal),
    loading_module(Module),
    body(Goal, Module, [], Expanded).

loading_module(Module) :-
    (   prolog_load_context(module, Loading)
    ->  Module = Loading
    ;   Module = user
    ).

% The hooks find the term and the names of its variables through prolog_load_context/2.
'$expand'(Module, Names, Term, Terms) :-
    b_setval('$term', Term),
    b_setval('$variable_names', Names),
    expanded_terms(Module, '$loaded_rule', Term, Terms).

% Grammar translates the grammar rules.
expanded_terms(Module, Grammar, Term, Terms) :-
    hooks(Module, term_expansion, Hooks),
    flat(Term, Terms0, []),
    term_hooks(Hooks, Terms0, Terms1),
    clauses(Terms1, Module, Grammar, Terms).

% The hooks that apply in Module: its own, then those that it inherits, and then those of system.
hooks(Module, Name, Hooks) :-
    (   ( Module == user ; Module == system )
    ->  Homes = [user, system]
    ;   findall(Home, default_module(Module, Home), Homes)
    ),
    findall(Home:Name/Arity, hook(Homes, Name, Home, Arity), Hooks).

hook(Homes, Name, Home, Arity) :-
    homes_from(Homes, Home, Later),
    member(Arity, [4, 2]),
    current_predicate(Home:Name/Arity),
    functor(Head, Name, Arity),
    % A hook that is only inherited has its turn later.
    \+ ( predicate_property(Home:Head, imported_from(Owner)),
         member(Base, Later),
         ( Base == Owner ; predicate_property(Base:Head, imported_from(Owner)) )
       ).

homes_from([Home|Later], Home, Later).
homes_from([_|Homes], Home, Later) :-
    homes_from(Homes, Home, Later).

% The hooks of arity 4 have arguments for positions in the text, which stay unbound.
call_hook(Home:Name/Arity, Term, Result) :-
    (   Arity =:= 2
    ->  call(Home:Name, Term, Result)
    ;   call(Home:Name, Term, _, Result, _)
    ).

% Each hook is given what the one before it has made.
term_hooks([], Terms, Terms).
term_hooks([Hook|Hooks], Terms0, Terms) :-
    term_hook(Terms0, Hook, Terms1),
    term_hooks(Hooks, Terms1, Terms).

term_hook([], _, []).
term_hook([Term|Terms], Hook, Expanded) :-
    (   nonvar(Term),
        call_hook(Hook, Term, Result)
    ->  flat(Result, Expanded, Rest)
    ;   Expanded = [Term|Rest]
    ),
    term_hook(Terms, Hook, Rest).

% The terms in lists within lists, each with the module that stands before its list.
flat(Term, Terms, Tail) :-
    must_be(acyclic, Term),
    flat(Term, [], Terms, Tail).

flat(Term, Modules, Terms, Tail) :-
    (   is_list(Term)
    ->  flat_list(Term, Modules, Terms, Tail)
    ;   prefixed(Term, Module, Inner)
    ->  flat(Inner, [Module|Modules], Terms, Tail)
    ;   Modules = [Module|_]
    ->  Terms = [Module:Term|Tail]
    ;   Terms = [Term|Tail]
    ).

flat_list([], _, Tail, Tail).
flat_list([Term|Others], Modules, Terms, Tail) :-
    flat(Term, Modules, Terms, Rest),
    flat_list(Others, Modules, Rest, Tail).

prefixed(Term, Module, Inner) :-
    nonvar(Term),
    Term = Module:Inner,
    atom(Module).

clauses([], _, _, []).
clauses([Term|Terms], Module, Grammar, [Expanded|Rest]) :-
    expanded_clause(Term, Module, Grammar, Expanded),
    clauses(Terms, Module, Grammar, Rest).

expanded_clause(Term, Module, Grammar, Expanded) :-
    (   var(Term)
    ->  Expanded = Term
    ;   prefixed(Term, Home, Inner)
    ->  expanded_clause(Inner, Home, Grammar, Clause),
        in_module(Clause, Home, Expanded)
    ;   Term = (_ --> _)
    ->  call(Grammar, Term, Clause),
        expanded_clause(Clause, Module, Grammar, Expanded)
    ;   Term = '=>'(Left, Body),
        nonvar(Left),
        Left = (Head, Guard),
        '$has_rules'
    ->  body(Guard, Module, [], Tests),
        body(Body, Module, [], Goals),
        guarded(Term, Module, Goals, ExpandedBody),
        Expanded = '=>'((Head, Tests), ExpandedBody)
    ;   body_of(Term, Body, Expanded, ExpandedBody)
    ->  body(Body, Module, [], Goals),
        guarded(Term, Module, Goals, ExpandedBody)
    ;   Expanded = Term
    ).

% The loader knows a directive only without a prefix, so that moves to its goal.
in_module(Clause, Module, Qualified) :-
    (   nonvar(Clause),
        Clause = (:- Goal)
    ->  Qualified = (:- Module:Goal)
    ;   Qualified = Module:Clause
    ).

body_of((Head :- Body), Body, (Head :- Expanded), Expanded).
body_of('=>'(Head, Body), Body, '=>'(Head, Expanded), Expanded) :-
    '$has_rules'.
body_of((:- Body), Body, (:- Expanded), Expanded).
body_of((?- Body), Body, (?- Expanded), Expanded).

% The goal $ cuts, and has the goals after it checked, unless the program has its own $/0.
guarded(Clause, Module, Body, Guarded) :-
    (   compound(Clause),
        Clause =.. [_, Left, _],
        nonvar(Left),
        ( Left = (Head, _) -> true ; Head = Left ),
        strip_module(Module:Head, Home, Plain),
        callable(Plain),
        \+ current_predicate(Module:($)/0)
    ->  functor(Plain, Name, Arity),
        ( Home == user -> Culprit = Name/Arity ; Culprit = Home:Name/Arity ),
        guards(Body, Culprit, Guarded)
    ;   Guarded = Body
    ).

guards(Body, Culprit, Guarded) :-
    (   Body == ($)
    ->  Guarded = !
    ;   nonvar(Body),
        Body = (First, Rest),
        First == ($)
    ->  Guarded = (!, '$checked'(Checked, Culprit, guard_in_caller)),
        guards(Rest, Culprit, Checked)
    ;   compound(Body),
        Body =.. [Name, Left, Right],
        memberchk(Name, [',', ;, ->, *->])
    ->  Guarded =.. [Name, GuardedLeft, GuardedRight],
        guards(Left, Culprit, GuardedLeft),
        guards(Right, Culprit, GuardedRight)
    ;   Guarded = Body
    ).

% A goal is not expanded again within its own expansion, which Outer records.
body(Body, Module, Outer, Expanded) :-
    hooks(Module, goal_expansion, Hooks),
    (   Hooks == []
    ->  Expanded = Body
    ;   goal(Body, scope(Module, Hooks, Outer), Expanded)
    ).

goal(Goal, _, Goal) :-
    \+ callable(Goal),
    !.
goal(Goal, scope(Module, Hooks, Outer), Expanded) :-
    \+ ( member(Earlier, Outer), Earlier =@= Goal ),
    member(Hook, Hooks),
    call_hook(Hook, Goal, Result),
    !,
    must_be(acyclic, Result),
    goal(Result, scope(Module, Hooks, [Goal|Outer]), Expanded).
goal(Module:Goal, scope(_, _, Outer), Module:Expanded) :-
    !,
    (   atom(Module)
    ->  body(Goal, Module, Outer, Expanded)
    ;   Expanded = Goal
    ).
goal((Left ; Right), Scope, (Either ; Or)) :-
    !,
    goal(Left, Scope, First),
    goal(Right, Scope, Or),
    % An expansion must not turn a plain disjunction into an if-then-else.
    (   is_arrow(First),
        \+ is_arrow(Left)
    ->  Either = (First, true)
    ;   Either = First
    ).
goal(Variables^Goal, Scope, Variables^Expanded) :-
    !,
    goal(Goal, Scope, Expanded).
goal(Goal, Scope, Expanded) :-
    compound(Goal),
    Scope = scope(Module, _, _),
    predicate_property(Module:Goal, meta_predicate(Template)),
    !,
    Goal =.. [Name|Arguments],
    Template =.. [_|Kinds],
    arguments(Kinds, Arguments, Scope, Results),
    Expanded =.. [Name|Results].
goal(Goal, _, Goal).

is_arrow(Goal) :-
    nonvar(Goal),
    ( Goal = (_ -> _) -> true ; Goal = (_ *-> _) ).

arguments([], [], _, []).
arguments([Kind|Kinds], [Argument|Arguments], Scope, [Result|Results]) :-
    (   Kind == 0
    ->  goal(Argument, Scope, Result)
    ;   Kind == (^)
    ->  quantified(Argument, Scope, Result)
    ;   integer(Kind),
        closure(Argument, Kind, Scope, Closure)
    ->  Result = Closure
    ;   Result = Argument
    ),
    arguments(Kinds, Arguments, Scope, Results).

% The variables that an expansion brings in must not split the solutions of bagof/3 into groups.
quantified(Goal, Scope, Expanded) :-
    (   nonvar(Goal),
        Goal = Variables^Inner
    ->  Expanded = Variables^Result,
        quantified(Inner, Scope, Result)
    ;   prefixed(Goal, Module, Inner)
    ->  Expanded = Module:Result,
        Scope = scope(_, _, Outer),
        hooks(Module, goal_expansion, Hooks),
        quantified(Inner, scope(Module, Hooks, Outer), Result)
    ;   goal(Goal, Scope, Result),
        term_variables(Goal, Old),
        term_variables(Old-Result, All),
        append(Old, New, All),
        (   New == []
        ->  Expanded = Result
        ;   Expanded = New^Result
        )
    ).

% Expands a goal that lacks its last Count arguments, and fails if nothing changes. The result is a
% goal that lacks the same arguments, if it can be, and else a lambda.
closure(Closure, Count, Scope, Expanded) :-
    length(Added, Count),
    extended(Closure, Added, Goal),
    goal(Goal, Scope, Result),
    Result \== Goal,
    % A hook that has bound one of the arguments applies to only some of the calls.
    term_variables(Added, Unbound),
    Unbound == Added,
    (   shortened(Result, Added, Shortened)
    ->  Expanded = Shortened
    ;   term_variables(Closure, Shared),
        Expanded = (Shared/Added >> Result)
    ).

extended(Closure, Added, Goal) :-
    (   prefixed(Closure, Module, Inner)
    ->  Goal = Module:Extended,
        extended(Inner, Added, Extended)
    ;   callable(Closure),
        Closure \= _:_,
        Closure =.. Parts,
        append(Parts, Added, All),
        Goal =.. All
    ).

shortened(Goal, Added, Closure) :-
    callable(Goal),
    Goal \= _:_,
    Goal =.. [Name|Arguments],
    append(Given, Last, Arguments),
    Last == Added,
    ground(Given),
    !,
    Closure =.. [Name|Given].
