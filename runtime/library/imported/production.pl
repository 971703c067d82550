% A production system: forward chaining over frames, with three incremental matchers.
%
%   overheat @ priority(10),
%       frame(Pump, pump, [state=on, heat=Heat]), {Heat > 90}
%   ==> modify(Pump, [state=off]), make(alarm, [about=Pump]).
%
% This file checks the callers' arguments; the work is done by the parts in production/.

:- module(production,
          [ ps_make/3,
            ps_modify/2,
            ps_remove/1,
            ps_frame/3,
            ps_reset/0,
            ps_rule/3,
            ps_rule/4,
            ps_run/1,
            ps_explain/1,
            op(1200, xfx, @),
            op(1180, xfx, ==>)
          ]).

:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(production/engine)).
:- use_module(library(production/explain)).
:- use_module(library(production/memory)).
:- use_module(library(production/rulebase)).
:- use_module(library(production/run)).
:- use_module(library(production/slots)).

:- meta_predicate(ps_rule(+, :, +)).
:- meta_predicate(ps_rule(+, :, +, +)).

%! ps_make(?Name, +Class, +Slots) is det.
%  Adds a frame with a list of Key=Value. An unbound Name gets a fresh atom.
ps_make(Name, Class, Pairs) :-
    changeable(Engine, ps_make/3),
    parse_slots(Pairs, Slots, ps_make/3),
    make_frame(Engine, Name, slot(1, Class, _), Slots, ps_make/3).

%! ps_modify(+Name, +Slots) is det.
%  Sets the given slots of a frame, keeps its others, and makes it the most recent.
ps_modify(Name, Pairs) :-
    changeable(Engine, ps_modify/2),
    parse_slots(Pairs, Slots, ps_modify/2),
    modify_frame(Engine, slot(0, Name, _), Slots, ps_modify/2).

%! ps_remove(+Name) is det.
%  Removes a frame.
ps_remove(Name) :-
    changeable(Engine, ps_remove/1),
    remove_frame(Engine, slot(0, Name, _), ps_remove/1).

changeable(Engine, Culprit) :-
    engine(Engine),
    not_matching(Engine, Culprit).

%! ps_frame(?Name, ?Class, ?Slots) is nondet.
%  Enumerates frames, oldest first. An unbound Slots gets them all; a list is a pattern.
ps_frame(Name, Class, Pattern) :-
    (   var(Pattern)
    ->  true
    ;   must_be(list, Pattern),
        maplist(must_be_slot, Pattern)
    ),
    engine(Engine),
    get(memory, Engine, Memory),
    candidate(Memory, Name, Class, frame(_, _, [slot(_, Name, _), slot(_, Class, _)|Slots])),
    (   var(Pattern)
    ->  maplist(slot_pair, Slots, Pattern)
    ;   maplist(has_slot(Slots), Pattern)
    ).

must_be_slot(Pair) :-
    (   Pair = (_ = _)
    ->  true
    ;   throw(error(type_error(slot, Pair), context(ps_frame/3, 'expected Key=Value')))
    ).

candidate(Memory, Name, Class, Frame) :-
    (   ground(Name)
    ->  value_hash(Name, Hash, ps_frame/3),
        named_frame(Memory, Name, Hash, Frame)
    ;   (   ground(Class)
        ->  value_hash(Class, Hash, ps_frame/3),
            class_frames(Memory, Class, Hash, Frames)
        ;   all_frames(Memory, Unsorted),
            sort(2, @<, Unsorted, Frames)
        ),
        member(Listed, Frames),
        current_version(Memory, Listed, Frame)
    ).

slot_pair(slot(Key, Value, _), Key = Value).

has_slot(Slots, Key = Value) :-
    (   var(Key)
    ->  member(slot(Key, Value, _), Slots)
    ;   slot(Slots, Key, Value, _)
    ).

%! ps_reset is det.
%  Removes all frames and the rules added by ps_rule/3,4. Rules in source files stay.
ps_reset :-
    idle(_, ps_reset/0),
    clear_rules,
    reset_engine.

idle(Engine, Culprit) :-
    changeable(Engine, Culprit),
    get(running, Engine, Running),
    (   var(Running)
    ->  true
    ;   throw(error(permission_error(call, procedure, Culprit),
                    context(Culprit, 'rules are running')))
    ).

%! ps_rule(+Name, :Conditions, +Actions) is det.
%  Adds a rule of priority 0, in place of any with the same name.
ps_rule(Name, Conditions, Actions) :-
    ps_rule(Name, Conditions, Actions, []).

%! ps_rule(+Name, :Conditions, +Actions, +Options) is det.
%  As ps_rule/3. The one option is priority(Integer); the higher fires first.
ps_rule(Name, Module:Conditions, Actions, Options) :-
    changeable(Engine, ps_rule/3),
    check_options(Options, rule_option, rule(Name)),
    option(priority(Priority), Options, 0),
    add_rule(source(Name, Priority, Module, Conditions, Actions)),
    set(rules_changed, Engine, true).

%! ps_run(+Options) is det.
%  Fires rules until none is ready or one halts. The options are strategy(lex or mea),
%  match(balanced, rete or treat), limit(Firings) and fired(-Count).
ps_run(Options) :-
    idle(Engine, ps_run/1),
    check_options(Options, run_option, ps_run/1),
    option(match(Matcher), Options, balanced),
    option(strategy(Strategy), Options, lex),
    option(limit(Limit), Options, none),
    run(Engine, Matcher, Strategy, Limit, Fired),
    (   memberchk(fired(Count), Options)
    ->  Count = Fired
    ;   true
    ).

check_options(Options, Domain, Culprit) :-
    must_be(list, Options),
    maplist(check_option(Domain, Culprit), Options).

check_option(Domain, Culprit, Option) :-
    (   nonvar(Option),
        valid(Domain, Option)
    ->  true
    ;   ground(Option)
    ->  expected(Domain, Message),
        throw(error(domain_error(Domain, Option), context(Culprit, Message)))
    ;   throw(error(instantiation_error, context(Culprit, 'in an option')))
    ).

valid(rule_option, priority(Priority)) :-
    integer(Priority).
valid(run_option, strategy(Strategy)) :-
    atom(Strategy),
    memberchk(Strategy, [lex, mea]).
valid(run_option, match(Matcher)) :-
    atom(Matcher),
    memberchk(Matcher, [balanced, rete, treat]).
valid(run_option, limit(Limit)) :-
    integer(Limit),
    Limit >= 0.
valid(run_option, fired(Count)) :-
    (   var(Count)
    ->  true
    ;   integer(Count)
    ).

expected(rule_option, 'expected priority(Integer)').
expected(run_option,
         'expected strategy(lex|mea), match(balanced|rete|treat), limit(N) or fired(N)').

option(Option, Options, Default) :-
    (   memberchk(Option, Options)
    ->  true
    ;   arg(1, Option, Default)
    ).

%! ps_explain(+Rule) is det.
%  Prints the rule's groups, the balanced matcher's estimates for them, and its choices.
ps_explain(Name) :-
    changeable(Engine, ps_explain/1),
    must_be(ground, Name),
    (   rule_source(Name, Source, Index)
    ->  rule_plan(Engine, Index, Plan),
        print_plan(Source, Plan)
    ;   throw(error(existence_error(rule, Name), context(ps_explain/1, _)))
    ).

:- clear_rules, create_engine.

rule_clause(Name @ Body, Clause) :-
    (   prolog_load_context(module, Loading)
    ->  Module = Loading
    ;   Module = user
    ),
    expand_rule(Name, Body, Module, Clause),
    sources_changed.
% A file that is loaded again may have lost its last rule.
rule_clause((:- Directive), _) :-
    Directive == use_module(library(production)),
    sources_changed,
    fail.
rule_clause((_ ==> _), _) :-
    throw(error(domain_error(rule, unnamed),
                context(_, 'expected Name @ Conditions ==> Actions'))).

sources_changed :-
    note_sources_changed,
    engine(Engine),
    set(rules_changed, Engine, true).

:- multifile(user:term_expansion/2).
:- dynamic(user:term_expansion/2).

user:term_expansion(Term, Clause) :-
    nonvar(Term),
    production:rule_clause(Term, Clause).
