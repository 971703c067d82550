% Compiles a syntax tree into numbered rules and the rewrite that builds the first graph.
%
% A rule is rule(Number, Source, Matcher, Rewrite). Source is its syntax tree, or `built_in`.
% Matcher is matcher(Registers, Demands, Seeds, Pattern, Uniq). A demand Slot-Count says that a
% match takes at least Count items from that bag. Each seed(Slot, Register, Plan) is a way to
% start a match, and its Plan is unbound until first used.

:- module(lmntal_compiler, [compile_program/4]).

:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(lmntal/body)).
:- use_module(library(lmntal/flatten)).
:- use_module(library(lmntal/guard)).
:- use_module(library(lmntal/head)).
:- use_module(library(lmntal/pattern)).
:- use_module(library(lmntal/symbols)).

%! compile_program(+Process, +Matching, -World, -Start) is det.
%  Start builds Process in an empty membrane of World.
compile_program(Process, Matching, world(Matching, Slots, NumberSlot, Table, BuiltIn), Start) :-
    flatten_rule([], Process, _, Items, _, Size),
    body_actions([], [], Items, Size, Start, Emitted, []),
    inner_rules(Emitted, Rules, Arithmetic, Written, []),
    findall(Functor-Tree, arithmetic_rule(Functor, Tree), Candidates),
    include(requested(Written), Candidates, Needed),
    foldl(built_in_rule, Needed, Arithmetic, Requests, Written),
    foldl(number_rule, Rules, 1, _),
    Table =.. [rules|Rules],
    maplist(fresh_instance, Arithmetic, BuiltIn),
    resolve_symbols(Requests, Matching, Slots, NumberSlot).

% Compiles the rules among Emitted, each followed by those in its body.
inner_rules([], Rules, Rules, Requests, Requests).
inner_rules([Next|Emitted], Rules0, Rules, Requests0, Requests) :-
    (   Next = rule(Number, Tree)
    ->  Rules0 = [rule(Number, Tree, Matcher, Rewrite)|Rules1],
        compile_rule(Tree, Matcher, Rewrite, More, Emitted),
        inner_rules(More, Rules1, Rules, Requests0, Requests)
    ;   Requests0 = [Next|Requests1],
        inner_rules(Emitted, Rules0, Rules, Requests1, Requests)
    ).

requested(Requests, Functor-_) :-
    memberchk(Functor-_, Requests).

built_in_rule(_-Tree, rule(_, built_in, Matcher, Rewrite)) -->
    compile_rule(Tree, Matcher, Rewrite).

number_rule(rule(Number, _, _, _), Number, Next) :-
    Next is Number + 1.

fresh_instance(Rule, instance(Rule, History, fresh)) :-
    empty_assoc(History).

compile_rule(Tree, matcher(Registers, Demands, Seeds, Pattern, Uniq), Rewrite) -->
    { typed_rule(Tree, rule(_, Head, _, Body, Line), Steps),
      pairs_values(Steps, Lists),
      append(Lists, Repeated),
      list_to_set(Repeated, Tests),
      flatten_rule(Head, Body, HeadItems, BodyItems, Free, Size),
      head_parts(HeadItems, Tests, Free, BodyItems, Line, HeadParts),
      last(HeadItems, item(Last, _, _)),
      findall(Name, member(let(Name, _), Tests), Computed),
      foldl(computed_register, Computed, Named, Last, Registers),
      append(HeadParts, Named, Parts),
      (   memberchk(uniq(_), Tests) -> Uniq = true ; Uniq = false )
    },
    pattern(Parts, Tests, Pattern),
    { Pattern = pattern(_, _, Starts, _, _, _),
      foldl(seed, Starts, Seeds, []),
      foldl(demand(Parts), Seeds, Demands, [], _)
    },
    body_actions(Parts, Tests, BodyItems, Size, Rewrite).

computed_register(Name, named(Name, Register), Previous, Register) :-
    Register is Previous + 1.

demand(Parts, seed(Slot, Register, _), Slot-Count, Earlier, [Kind|Earlier]) :-
    (   memberchk(node(Register, _, functor(Functor, _), _), Parts)
    ->  Kind = Functor
    ;   Kind = membrane
    ),
    include(==(Kind), [Kind|Earlier], Alike),
    length(Alike, Count).

seed(start(Register, Home, Slot)) -->
    (   { Home =:= 1 } -> [seed(Slot, Register, _)] ; [] ).
