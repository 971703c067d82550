% Expands terms and goals as they are loaded, by a program's term_expansion/2 and goal_expansion/2.

:- module(expand, [expand_term/2, expand_goal/2, '$expand'/3]).

%! expand_term(+Term, -Expanded) is det.
%  Expanded is what loading makes of Term: a term or a list of terms.
expand_term(Term, Expanded) :-
    loading_module(Module),
    '$expand'(Module, Term, Terms),
    (   Terms = [Single]
    ->  Expanded = Single
    ;   Expanded = Terms
    ).

%! expand_goal(+Goal, -Expanded) is det.
%  Expanded is Goal with goal_expansion/2 applied to it and to the goals within it.
expand_goal(Goal, Expanded) :-
    must_be(acyclic, Goal),
    loading_module(Module),
    goal(Goal, Module, [], Expanded).

loading_module(Module) :-
    (   prolog_load_context(module, Loading)
    ->  Module = Loading
    ;   Module = user
    ).

'$expand'(Module, Term, Terms) :-
    hook_modules(Module, term_expansion/2, Hooks),
    term_hooks(Hooks, [Term], Terms0),
    hook_modules(Module, goal_expansion/2, GoalHooks),
    clauses(Terms0, Module, GoalHooks, Terms).

% A module's own hook comes first, and then that of user.
hook_modules(Module, Hook, Modules) :-
    (   current_predicate(user:Hook)
    ->  Inherited = [user]
    ;   Inherited = []
    ),
    Hook = Name/_,
    Head =.. [Name, _, _],
    (   Module \== user,
        current_predicate(Module:Hook),
        \+ predicate_property(Module:Head, imported_from(user))
    ->  Modules = [Module|Inherited]
    ;   Modules = Inherited
    ).

term_hooks([], Terms, Terms).
term_hooks([Module|Modules], Terms0, Terms) :-
    term_hook(Terms0, Module, Terms1),
    term_hooks(Modules, Terms1, Terms).

term_hook([], _, []).
term_hook([Term|Terms], Module, Expanded) :-
    (   nonvar(Term),
        call(Module:term_expansion, Term, Result)
    ->  (   is_list(Result)
        ->  append(Result, Rest, Expanded)
        ;   Expanded = [Result|Rest]
        )
    ;   Expanded = [Term|Rest]
    ),
    term_hook(Terms, Module, Rest).

clauses([], _, _, []).
clauses([Term|Terms], Module, GoalHooks, [Expanded|Rest]) :-
    (   nonvar(Term),
        Term = (_ --> _)
    ->  dcg_translate_rule(Term, Clause)
    ;   Clause = Term
    ),
    (   GoalHooks \== [],
        nonvar(Clause),
        body_of(Clause, Body, Expanded, ExpandedBody)
    ->  goal(Body, Module, [], ExpandedBody)
    ;   Expanded = Clause
    ),
    clauses(Terms, Module, GoalHooks, Rest).

body_of((Head :- Body), Body, (Head :- Expanded), Expanded).
body_of((:- Body), Body, (:- Expanded), Expanded).

% A goal is not expanded again within its own expansion, which Outer records.
goal(Goal, _, _, Goal) :-
    var(Goal),
    !.
goal(Goal, Module, Outer, Expanded) :-
    \+ ( member(Earlier, Outer), Earlier =@= Goal ),
    hook_modules(Module, goal_expansion/2, Hooks),
    member(Hook, Hooks),
    call(Hook:goal_expansion, Goal, Result),
    !,
    goal(Result, Module, [Goal|Outer], Expanded).
goal(Goal, Module, Outer, Expanded) :-
    compound(Goal),
    functor(Goal, Name, Arity),
    functor(Shape, Name, Arity),
    (   has_goals(Shape)
    ;   current_predicate(Module:Name/Arity),
        predicate_property(Module:Goal, meta_predicate(Shape))
    ),
    !,
    Goal =.. [_|Arguments],
    Shape =.. [_|Kinds],
    arguments(Kinds, Arguments, Module, Outer, Results),
    Expanded =.. [Name|Results].
goal(Goal, _, _, Goal).

arguments([], [], _, _, []).
arguments([Kind|Kinds], [Argument|Arguments], Module, Outer, [Result|Results]) :-
    (   Kind == 0
    ->  goal(Argument, Module, Outer, Result)
    ;   Result = Argument
    ),
    arguments(Kinds, Arguments, Module, Outer, Results).

has_goals((0, 0)).
has_goals((0 ; 0)).
has_goals((0 -> 0)).
has_goals((0 *-> 0)).
has_goals(\+ 0).
has_goals(_ ^ 0).
has_goals(call(0)).
has_goals(time(0)).
has_goals(freeze(_, 0)).
has_goals(when(_, 0)).
has_goals(call_cleanup(0, 0)).
has_goals(once(0)).
has_goals(ignore(0)).
has_goals(not(0)).
has_goals(forall(0, 0)).
has_goals(catch(0, _, 0)).
has_goals(findall(_, 0, _)).
has_goals(findall(_, 0, _, _)).
has_goals(bagof(_, 0, _)).
has_goals(setof(_, 0, _)).
has_goals(aggregate_all(_, 0, _)).
has_goals(setup_call_cleanup(0, 0, 0)).
