% Compiles a rule's body into the actions that replace a match.
%
% Two things keep a rewrite small. An atom that the body repeats as it was stays in place, so the
% matcher does not see it as new. And a membrane that takes over a process context is the one
% that the context came from, so its contents are not moved.
%
% The grammar rules emit requests for the symbol table, and rule(Number, Tree) for inner rules.

:- module(lmntal_body, [body_actions//5]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(lmntal/head)).
:- use_module(library(lmntal/pattern)).
:- use_module(library(lmntal/problem)).

%! body_actions(+Parts, +Tests, +Items, +Size, -Rewrite)// is det.
%  Rewrite is rewrite(Size, Actions), which replaces the head Parts by the body Items.
body_actions(Parts, Tests, Items0, Size, rewrite(Size, Actions)) -->
    { maplist(check_item(Parts, Tests, Items0), Items0),
      searched(Parts, Nodes),
      foldl(keep_unchanged(Parts, Tests), Nodes, Parts-Items0, Removed-Items1),
      foldl(context_use(Parts), Items1, Items2, [], _)
    },
    foldl(inner_rule, Items2, Items),
    { findall(Action, clearing(Parts, Removed, Items, Action), Actions, Building),
      include(reuses_membrane, Items, Moves),
      foldl(membrane_action(Parts, Items, Moves), Items, Building, Filling),
      maplist(home_pair, Items, Pairs),
      keysort(Pairs, Sorted),
      group_pairs_by_key(Sorted, Homes),
      findall(Action, late_action(Items, Action), Late)
    },
    foldl(home_actions(Parts, Moves), Homes, Lists),
    foldl(aggregate_label, Late, Aggregates),
    { append(Lists, Early), append(Early, Aggregates, Filling) }.

inner_rule(item(Place, Home, What0), item(Place, Home, What)) -->
    (   { What0 = rule(Tree) }
    ->  [rule(Number, Tree)],
        { What = rule(Number) }
    ;   { What = What0 }
    ).

home_pair(item(_, Home, What), Home-What).

check_item(Parts, Tests, Items, item(_, _, What)) :-
    (   What = context(Name, Links, Rest, Line)
    ->  must_be_named(Parts, Name, Line),
        context_links(Parts, Tests, Name, Count, Bundle),
        (   \+ length(Links, Count)
        ->  malformed(Line, '~w must have ~d link(s), as where it is matched', [Name, Count])
        ;   ( Rest = bundle(_) -> Bundle == closed ; Bundle = bundle(_) )
        ->  malformed(Line, '~w must have a bundle in both head and body, or in neither', [Name])
        ;   true
        )
    ;   What = rules(Name, Line), Parts \== []
    ->  must_be_named(Parts, Name, Line)
    ;   What = aggregate(_, Bundles, Line), \+ one_source(Parts, Items, Bundles)
    ->  malformed(Line, 'the bundles of an atom must all belong to one process context', [])
    ;   true
    ).

must_be_named(Parts, Name, Line) :-
    (   memberchk(named(Name, _), Parts) -> true
    ;   Parts == [] -> malformed(Line, '~w is outside any rule', [Name])
    ;   malformed(Line, '~w is in the body, but in neither head nor guard', [Name])
    ).

context_links(Parts, Tests, Name, Count, Bundle) :-
    memberchk(named(Name, Register), Parts),
    (   memberchk(rest(Register, _, Arguments, Bundle), Parts)
    ->  length(Arguments, Count)
    ;   memberchk(let(Name, name(Original)), Tests)
    ->  context_links(Parts, Tests, Original, Count, Bundle)
    ;   Bundle = closed,
        (   memberchk(ground(Register, _, Anchors), Parts) -> length(Anchors, Count) ; Count = 1 )
    ).

% Bundles of one context are equally long.
one_source(Parts, Items, Bundles) :-
    member(rest(Register, _, _, bundle(Own)), Parts),
    memberchk(named(Name, Register), Parts),
    forall(member(Bundle, Bundles),
           ( Bundle == Own ; memberchk(item(_, _, context(Name, _, bundle(Bundle), _)), Items) )).

% Drops a top-level atom from both sides if each of its ports has the same thing across it.
keep_unchanged(Parts, Tests, Node, Removed0-Items0, State) :-
    (   Node = node(_, 1, functor(Name/_, _), Ports),
        select(item(_, 1, atom(Name, Links, _)), Items0, Items1),
        foldl(same_port(Parts, Tests), Ports, Links, Removed0-Items1, Removed1-Items)
    ->  selectchk(Node, Removed1, Removed),
        State = Removed-Items
    ;   State = Removed0-Items0
    ).

same_port(Parts, Tests, Port, Link, Removed0-Items0, Removed-Items) :-
    (   Port = free(Free)
    ->  Free == Link, Removed = Removed0, Items = Items0
    ;   arg(1, Port, Register),
        (   Part = node(Register, 1, Want, [_]), selectchk(Part, Removed0, Removed)
        ->  leaf(Parts, Part)
        ;   selectchk(ground(Register, 1, [_]), Removed0, Removed),
            Want = type(ground)
        ),
        (   Want = functor(Name/_, _)
        ->  selectchk(item(_, 1, atom(Name, [Link], _)), Items0, Items)
        ;   selectchk(item(_, 1, context(Used, [Link], _, _)), Items0, Items),
            memberchk(named(Name, Register), Parts),
            equal_names(Tests, Name, Used)
        )
    ).

equal_names(_, Name, Name).
equal_names(Tests, Name, Other) :-
    (   memberchk(compare(same, name(Name), name(Other)), Tests)
    ;   memberchk(compare(same, name(Other), name(Name)), Tests)
    ).

% The first use of an untyped context gets the original, and the others get copies.
context_use(Parts, item(Number, Home, What0), item(Number, Home, What), Seen0, Seen) :-
    (   What0 = context(Name, Links, Rest, _),
        memberchk(named(Name, Register), Parts),
        memberchk(rest(Register, Source, _, Bundle), Parts)
    ->  (   Bundle = bundle(_) -> Rest = bundle(Slot) ; Slot = none ),
        (   memberchk(Name, Seen0)
        ->  What = copy(Register, Links, Slot)
        ;   What = original(Register, Source, Links, Slot)
        ),
        Seen = [Name|Seen0]
    ;   What = What0, Seen = Seen0
    ).

reuses_membrane(item(_, Home, original(_, _, _, _))) :-
    Home =\= 1.

reused(Moves, Home, Source) :-
    memberchk(item(_, Home, original(_, First, _, _)), Moves),
    Source = First.

% What must happen, in this order, before anything is built.
clearing(Parts, Removed, _, remove(Home, Nodes)) :-
    (   Home = 1 ; member(shape(Home, _, _), Parts) ),
    findall(Node, member(node(Node, Home, _, _), Removed), Nodes),
    Nodes \== [].
clearing(_, Removed, _, remove_ground(Home, Node, Port)) :-
    member(ground(_, Home, [Node-Port|_]), Removed).
clearing(Parts, _, _, detach(Shape)) :-
    member(shape(Shape, _, _), Parts).
clearing(Parts, _, _, save_rules(Register, Shape)) :-
    member(rules(Register, Shape), Parts).
clearing(Parts, _, _, loosen(Register, Arguments, Bundle)) :-
    member(rest(Register, _, Arguments, Bundle), Parts).
clearing(Parts, _, Items, save_copy(Register, Shape)) :-
    member(rest(Register, Shape, _, _), Parts),
    memberchk(item(_, _, copy(Register, _, _)), Items).
clearing(_, Removed, _, free(Node, Port, Link)) :-
    member(node(Node, _, _, Ports), Removed),
    nth1(Port, Ports, free(Link)).

membrane_action(Parts, Items, Moves, item(Number, Home, What)) -->
    (   { What = membrane(Name) }
    ->  (   { reused(Moves, Number, Source) }
        ->  [reuse(Source, Name, Home, Number)],
            (   { memberchk(rules(Register, Source), Parts),
                  memberchk(named(Context, Register), Parts),
                  \+ memberchk(item(_, Number, rules(Context, _)), Items)
                }
            ->  [clear_rules(Number)]
            ;   []
            )
        ;   [membrane(Name, Home, Number)]
        )
    ;   []
    ).

home_actions(Parts, Moves, Home-Contents, Actions) -->
    { (   reused(Moves, Home, Source) -> true ; Source = none ) },
    contents(Contents, Parts, Home, Source, Atoms, Rules, Others),
    { (   Atoms == [] -> Actions = Rest ; Actions = [atoms(Home, Atoms)|Rest] ),
      (   Rules == [] -> Rest = Others ; Rest = [rules(Home, Rules)|Others] )
    }.

contents([], _, _, _, [], [], []) --> [].
contents([What|Contents], Parts, Home, Source, Atoms0, Rules0, Others0) -->
    (   { What = atom(Name, Links, Role) }
    ->  { length(Links, Arity), Atoms0 = [new(Label, Arity, Links)|Atoms] },
        [Name/Arity-label(Label)],
        (   { Role == root } -> [Name/Arity-root] ; [] ),
        { Rules0 = Rules, Others0 = Others }
    ;   { What = context(Name, Links, _, _) }
    ->  operand(Parts, name(Name), Operand),
        { Atoms0 = [typed(Operand, Links)|Atoms], Rules0 = Rules, Others0 = Others }
    ;   { What = rule(Number) }
    ->  { Atoms0 = Atoms, Rules0 = [Number|Rules], Others0 = Others }
    ;   { Atoms0 = Atoms, Rules0 = Rules },
        { context_action(What, Parts, Home, Source, Others0, Others) -> true ; Others0 = Others }
    ),
    contents(Contents, Parts, Home, Source, Atoms, Rules, Others).

context_action(original(Register, From, Links, Bundle), _, Home, Source) -->
    [relink(Register, Links, Bundle)],
    (   { From == Source } -> [] ; [move(From, Home)] ).
context_action(copy(Register, Links, Bundle), _, Home, _) -->
    [copy(Register, Links, Bundle, Home)].
context_action(rules(Name, _), Parts, Home, Source) -->
    { memberchk(named(Name, Register), Parts), \+ memberchk(rules(Register, Source), Parts) },
    [saved_rules(Register, Home)].

% An aggregate needs the length of its bundles, which the contexts give.
late_action(Items, aggregate(Home, Name, Bundles)) :-
    member(item(_, Home, aggregate(Name, Bundles, _)), Items).

aggregate_label(aggregate(Home, Name, Bundles), aggregate(Home, Label, Bundles)) -->
    { length(Bundles, Arity) },
    [Name/Arity-label(Label), Name/Arity-root].
