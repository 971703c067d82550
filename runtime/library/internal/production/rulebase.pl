% The rules in force, whether added by ps_rule/3 or written in source files.
%
% A rule in a file becomes a clause of production_source:rule/1, so loading the file again
% replaces it like any other clause. Rules are numbered as they arrive, never twice alike.

:- module(production_rulebase,
          [ clear_rules/0,
            note_sources_changed/0,
            add_rule/1,
            current_rules/1,
            rule_source/3,
            expand_rule/4
          ]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(production/check)).
:- use_module(library(production/rule)).

:- multifile(production_source:rule/1).
:- dynamic(production_source:rule/1).
:- dynamic(in_force/5).                 % NameHash, Name, Origin, Source, Rule
:- dynamic(last_number/1).
:- dynamic(sources_changed/0).

%! clear_rules is det.
%  Forgets every rule. Those of source files come back when rules are next needed.
clear_rules :-
    retractall(in_force(_, _, _, _, _)),
    retractall(last_number(_)),
    assertz(last_number(0)),
    note_sources_changed.

%! note_sources_changed is det.
%  The rules of source files must be looked at again before rules are next used.
note_sources_changed :-
    (   sources_changed
    ->  true
    ;   assertz(sources_changed)
    ).

%! add_rule(+Source) is det.
%  Adds a rule after all others, in place of any with its name.
add_rule(Source) :-
    adopt_sources,
    install(call, Source).

install(Origin, Source) :-
    last_number(Last),
    Number is Last + 1,
    copy_term(Source, Copy),
    compile_rule(Copy, Number, Rule),
    arg(1, Source, Name),
    term_hash(Name, Hash),
    retractall(last_number(_)),
    assertz(last_number(Number)),
    retractall(in_force(Hash, Name, _, _, _)),
    assertz(in_force(Hash, Name, Origin, Source, Rule)).

%! current_rules(-Rules) is det.
%  Rules are compiled, and in the order of their numbers.
current_rules(Rules) :-
    adopt_sources,
    findall(Rule, in_force(_, _, _, _, Rule), Rules).

%! rule_source(+Name, -Source, -Index) is semidet.
%  The rule called Name is the Index-th of current_rules/1.
rule_source(Name, Source, Index) :-
    adopt_sources,
    findall(Other, in_force(_, Other, _, _, _), Names),
    once(nth1(Index, Names, Name)),
    once(in_force(_, Name, _, Source, _)).

% The rules before the first difference stay, and so remember what they have fired on.
adopt_sources :-
    (   sources_changed
    ->  findall(Source, production_source:rule(Source), Written),
        distinct_names(Written),
        findall(Source, in_force(_, _, file, Source, _), Adopted),
        differences(Adopted, Written, Outdated, New),
        forall(member(source(Name, _, _, _, _), Outdated),
               retractall(in_force(_, Name, file, _, _))),
        maplist(install(file), New),
        retractall(sources_changed)
    ;   true
    ).

distinct_names(Sources) :-
    maplist(arg(1), Sources, Names),
    msort(Names, Sorted),
    (   append(_, [Name, Name|_], Sorted)
    ->  throw(error(permission_error(redefine, rule, Name),
                    context(rule(Name), 'the loaded files have two rules of this name')))
    ;   true
    ).

differences(Adopted, Written, Outdated, New) :-
    (   Adopted = [Old|Olds],
        Written = [Same|Others],
        Old =@= Same
    ->  differences(Olds, Others, Outdated, New)
    ;   Outdated = Adopted,
        New = Written
    ).

%! expand_rule(+Name, +Body, +Module, -Clause) is det.
%  Clause records the rule `Name @ Body` of a source file, which is checked on the way.
expand_rule(Name, Body, Module, production_source:rule(Source)) :-
    (   nonvar(Body),
        Body = ==>(Left, Right)
    ->  members(Left, Heading),
        members(Right, Actions)
    ;   throw(error(domain_error(rule, Body),
                    context(rule(Name), 'expected Name @ Conditions ==> Actions')))
    ),
    (   Heading = [First|Conditions],
        nonvar(First),
        First = priority(Priority)
    ->  true
    ;   Priority = 0,
        Conditions = Heading
    ),
    Source = source(Name, Priority, Module, Conditions, Actions),
    check_rule(Source, _, _).

members(Conjunction, Members) :-
    conjuncts(Conjunction, All),
    exclude(==(true), All, Members).
