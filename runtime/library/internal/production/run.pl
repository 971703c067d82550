% The recognise-act cycle, and the building of the network that it needs.
%
% The engine's setup is setup(Matcher, FirstNew, Plans, Review). Rules numbered from FirstNew
% have not been matched yet. For the balanced matcher, Review is review(Time, Interval): its
% plans are weighed again at that time, and at ever longer intervals.

:- module(production_run,
          [ run/5,
            rule_plan/3
          ]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(production/agenda)).
:- use_module(library(production/balanced)).
:- use_module(library(production/engine)).
:- use_module(library(production/goals)).
:- use_module(library(production/match)).
:- use_module(library(production/memory)).
:- use_module(library(production/network)).
:- use_module(library(production/rete)).
:- use_module(library(production/rulebase)).
:- use_module(library(production/slots)).
:- use_module(library(production/treat)).

%! run(+Engine, +Matcher, +Strategy, +Limit, -Fired) is det.
%  Fires rules until none is ready, one halts, or Limit (a count, or `none`) is reached.
run(Engine, Matcher, Strategy, Limit, Fired) :-
    finish_change(Engine),
    get(memory, Engine, Memory),
    get(agenda, Engine, Agenda),
    memory_cells(Memory, Cells),
    agenda_strategy(Agenda, Strategy, Cells),
    Count = count(0),
    \+ \+ ( get(running, Engine, cycle(_)),
            cycle(Engine, Matcher, Limit, 0, Total),
            nb_setarg(1, Count, Total)
          ),
    arg(1, Count, Fired).

cycle(Engine, Matcher, Limit, Fired0, Fired) :-
    prepare(Engine, Matcher),
    get(memory, Engine, Memory),
    get(agenda, Engine, Agenda),
    raise_fault(Agenda),
    memory_cells(Memory, Cells),
    (   Fired0 \== Limit,
        agenda_take(Agenda, Cells, Rule, Stamps)
    ->  get(network, Engine, Network),
        arg(5, Network, Firings),
        (   compound(Firings),
            arg(Rule, Firings, Firing),
            Firing = firing(_, _, _, _, Halts),
            \+ \+ fire(Firing, Stamps, Engine)
        ->  Fired1 is Fired0 + 1,
            (   Halts == true
            ->  Fired = Fired1
            ;   cycle(Engine, Matcher, Limit, Fired1, Fired)
            )
        ;   cycle(Engine, Matcher, Limit, Fired0, Fired)
        )
    ;   Fired = Fired0
    ).

% Fails if a negation has come to block the instantiation.
fire(firing(Name, Stamps, Checks, Actions, _), Stamps, Engine) :-
    get(memory, Engine, Memory),
    get(agenda, Engine, Agenda),
    get(network, Engine, Network),
    match_context(Network, Memory, Agenda, first, Context),
    confirm(Checks, Context),
    get(running, Engine, cycle(acting)),
    act_all(Actions, Engine, rule(Name)).

act_all([], _, _).
act_all([Action|Actions], Engine, Culprit) :-
    act(Action, Engine, Culprit),
    act_all(Actions, Engine, Culprit).

act(make(Class, Given), Engine, Culprit) :-
    given_slots(Given, Slots, Culprit),
    make_frame(Engine, _, Class, Slots, Culprit).
act(modify(Name, Given), Engine, Culprit) :-
    given_slots(Given, Slots, Culprit),
    modify_frame(Engine, Name, Slots, Culprit).
act(remove(Name), Engine, Culprit) :-
    remove_frame(Engine, Name, Culprit).
act(goal(Module:Goal), _, rule(Name)) :-
    (   run_goal(Module:Goal, Name)
    ->  true
    ;   throw(error(goal_failed(Goal), context(rule(Name), 'an action must succeed')))
    ).

given_slots(slots(Slots), Slots, _).
given_slots(pairs(Pairs), Slots, Culprit) :-
    parse_slots(Pairs, Slots, Culprit).

prepare(Engine, Matcher) :-
    finish_change(Engine),
    get(setup, Engine, Setup),
    (   get(rules_changed, Engine, false),
        Setup = setup(Matcher, _, _, Review)
    ->  (   Review = review(Due, _),
            get(memory, Engine, Memory),
            memory_time(Memory, Time),
            Time >= Due
        ->  review(Engine, Setup)
        ;   true
        )
    ;   set_up(Engine, Matcher)
    ).

set_up(Engine, Matcher) :-
    situation(Engine, Rules, Frames, History, Size),
    (   Matcher == balanced
    ->  first_plans(Engine, Rules, Frames, History, Size, Plans),
        Interval is 256 + Size // 4
    ;   Plans = none,
        Interval = 0
    ),
    build(Engine, Matcher, Plans, Rules, Frames, FirstNew),
    record_setup(Engine, Matcher, FirstNew, Plans, Interval),
    set(rules_changed, Engine, false).

situation(Engine, Rules, Frames, History, Size) :-
    current_rules(Rules),
    get(memory, Engine, Memory),
    all_frames(Memory, Frames),
    length(Frames, Size),
    history(Engine, History).

first_plans(Engine, Rules, Frames, History, Size, Plans) :-
    Horizon is 1024 + Size,
    while_matching(Engine, Plans, balanced_plans(Rules, Frames, History, Horizon, Plans)).

review(Engine, setup(_, FirstNew, Current, review(_, Interval))) :-
    situation(Engine, Rules, Frames, History, Size),
    Horizon is max(4 * Interval, Size),
    (   while_matching(Engine, Plans,
                       better_plans(Rules, Frames, History, Horizon, Current, Plans))
    ->  build(Engine, balanced, Plans, Rules, Frames, _)
    ;   Plans = Current
    ),
    record_setup(Engine, balanced, FirstNew, Plans, Horizon).

record_setup(Engine, Matcher, FirstNew, Plans, Interval) :-
    (   Interval =:= 0
    ->  Review = none
    ;   get(memory, Engine, Memory),
        memory_time(Memory, Time),
        Due is Time + Interval,
        Review = review(Due, Interval)
    ),
    set(setup, Engine, setup(Matcher, FirstNew, Plans, Review)),
    watch_changes(Engine, Interval).

% An interruption puts the previous network back, and so loses nothing.
build(Engine, Matcher, Plans, Rules, Frames, NextNew) :-
    (   Matcher == balanced
    ->  maplist(arrange, Plans, Rules, Arranged)
    ;   maplist(arrange(Matcher), Rules, Arranged)
    ),
    compile_network(Arranged, Network),
    (   get(setup, Engine, setup(_, FirstNew, _, _))
    ->  true
    ;   FirstNew = 1
    ),
    get(network, Engine, Previous),
    catch(fill(Engine, Network, Frames, FirstNew), Ball,
          ( set(network, Engine, Previous), throw(Ball) )),
    length(Frames, Size),
    postpone_sweep(Engine, 2 * Size),
    arg(5, Network, Firings),
    functor(Firings, _, Last),
    NextNew is max(FirstNew, Last + 1).

fill(Engine, Empty, Frames, FirstNew) :-
    set(network, Engine, Empty),
    get(network, Engine, Network),
    get(memory, Engine, Memory),
    get(agenda, Engine, Agenda),
    match_context(Network, Memory, Agenda, first, Context),
    \+ \+ ( get(matching, Engine, true),
            fill_network(Network, Frames, FirstNew, Context)
          ).

arrange(How, rule(Name, Rank, Conditions, Firing), rule(Name, Rank, Parts, Firing)) :-
    (   How == rete
    ->  rete_parts(Conditions, Parts)
    ;   How == treat
    ->  treat_parts(Conditions, Parts)
    ;   balanced_parts(How, Conditions, Parts)
    ).

%! rule_plan(+Engine, +Index, -Plan) is det.
%  Plan is the one in use for the Index-th rule, or else what a balanced run would start with.
rule_plan(Engine, Index, Plan) :-
    (   get(rules_changed, Engine, false),
        get(setup, Engine, setup(balanced, _, Plans, _))
    ->  true
    ;   situation(Engine, Rules, Frames, History, Size),
        first_plans(Engine, Rules, Frames, History, Size, Plans)
    ),
    nth1(Index, Plans, Plan).
