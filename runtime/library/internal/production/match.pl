% Runs a change of working memory through the network, whichever matcher shaped it.
%
% Matching binds the network's own variables and fails to free them again; what it finds
% goes into tables, which backtracking leaves alone. Every step may be repeated without
% harm. So a frame may match several conditions of one rule, and a change that was
% interrupted is simply run again.
%
% A Mode is `add`, `delete` for matches that a new frame blocks, or fill(FirstNewRule).

:- module(production_match,
          [ match_context/5,
            match_change/4,
            fill_network/4,
            confirm/2,
            frame_passes/3,
            sweep_network/3
          ]).

:- use_module(library(lists)).
:- use_module(library(production/agenda)).
:- use_module(library(production/dispatch)).
:- use_module(library(production/goals)).
:- use_module(library(production/memory)).
:- use_module(library(production/slots)).
:- use_module(library(production/table)).

%! match_context(+Network, +Memory, +Agenda, +Attempt, -Context) is det.
%  Gathers what matching works on. Attempt is `first`, or `again` after an interruption.
match_context(network(Tables, Nodes, _, _, _, _), Memory, Agenda, Attempt, Context) :-
    memory_cells(Memory, Cells),
    Context = context(Cells, Tables, Nodes, Memory, Agenda, Attempt).

%! match_change(+Old, +New, +Network, +Context) is det.
%  Frame New has replaced Old; either may be `none`. New goes first, so that what both of
%  them block is never let go. The matches that used Old are dead already.
match_change(Old, New, network(_, _, Added, Removed, _, _), Context) :-
    (   matching_node(New, Added, add, Context, node(_, Stamps, Values, Stores, Feeds)),
        store(Stores, Stamps, Values, Context),
        member(Feed, Feeds),
        (   arg(1, Feed, match)
        ->  feed(Feed, Stamps, Values, add, Context)
        ;   feed(Feed, Stamps, Values, delete, Context)
        )
    ;   matching_node(Old, Removed, add, Context, node(_, Stamps, Values, _, Feeds)),
        member(Feed, Feeds),
        arg(1, Feed, absent),
        feed(Feed, Stamps, Values, add, Context)
    ;   true
    ).

%! fill_network(+Network, +Frames, +FirstNew, +Context) is det.
%  Fills empty tables. Only the rules numbered from FirstNew add to the agenda.
fill_network(network(_, _, Added, _, _, Starts), Frames, FirstNew, Context) :-
    Mode = fill(FirstNew),
    (   member(Frame, Frames),
        matching_node(Frame, Added, Mode, Context, node(_, Stamps, Values, Stores, _)),
        store(Stores, Stamps, Values, Context),
        fail
    ;   member(Frame, Frames),
        matching_node(Frame, Added, Mode, Context, node(_, Stamps, Values, _, Feeds)),
        member(Feed, Feeds),
        arg(6, Feed, true),
        feed(Feed, Stamps, Values, Mode, Context)
    ;   member(Feed, Starts),
        feed(Feed, [], [], Mode, Context)
    ;   true
    ).

matching_node(frame(Stamp, _, Slots), Dispatcher, Mode, Context, Node) :-
    candidate_node(Dispatcher, Slots, Number),
    arg(3, Context, Nodes),
    arg(Number, Nodes, Node),
    Node = node(frame(Pattern, Steps), [Stamp], _, _, _),
    slots_match(Pattern, Slots),
    steps(Steps, Mode, Context).

%! frame_passes(+Pattern, +Steps, +Slots) is semidet.
%  A frame with these slots satisfies a condition and its own tests. Reports no error.
frame_passes(Pattern, Steps, Slots) :-
    slots_match(Pattern, Slots),
    steps(Steps, delete, context(_, _, _, _, _, first)).

store([], _, _, _).
store([store(Table, Key)|Stores], Stamps, Values, Context) :-
    Context = context(Cells, Tables, _, _, _, _),
    key_hash(Key, Hash),
    table_add(Tables, Table, Hash, Stamps, Values, Cells),
    store(Stores, Stamps, Values, Context).

% Always fails, once it has delivered everything that the match joins with.
feed(feed(_, Stamps, Values, Steps, Target, _), Stamps, Values, Mode, Context) :-
    wanted(Target, Mode),
    steps(Steps, Mode, Context),
    deliver(Target, Mode, Context),
    fail.

% A blocked instantiation stays on the agenda, and confirm/2 turns it away.
wanted(node(_, _, _), _).
wanted(rule(rank(Rule, _, _), _), Mode) :-
    (   Mode = fill(FirstNew)
    ->  Rule >= FirstNew
    ;   Mode == add
    ).

deliver(rule(Rank, Stamps), _, context(Cells, _, _, _, Agenda, _)) :-
    agenda_add(Agenda, Rank, Stamps, Cells).
deliver(node(Number, Stamps, Values), Mode, Context) :-
    Context = context(Cells, Tables, Nodes, _, _, _),
    arg(Number, Nodes, Node),
    Node = node(_, Stamps, Values, Stores, Feeds),
    (   Mode == delete
    ->  stored(Stores, Tables, Stamps),
        feed_all(Feeds, Stamps, Values, Mode, Context),
        unstore(Stores, Tables, Stamps, Cells)
    ;   store(Stores, Stamps, Values, Context),
        feed_all(Feeds, Stamps, Values, Mode, Context)
    ).

feed_all([], _, _, _, _).
feed_all([Feed|Feeds], Stamps, Values, Mode, Context) :-
    \+ feed(Feed, Stamps, Values, Mode, Context),
    feed_all(Feeds, Stamps, Values, Mode, Context).

stored([], _, _).
stored([store(Table, Key)|_], Tables, Stamps) :-
    key_hash(Key, Hash),
    table_holds(Tables, Table, Hash, Stamps).

% The first table goes last, since stored/3 asks it whether there is anything left to do.
unstore([], _, _, _).
unstore([store(Table, Key)|Stores], Tables, Stamps, Cells) :-
    unstore(Stores, Tables, Stamps, Cells),
    key_hash(Key, Hash),
    table_delete(Tables, Table, Hash, Stamps, Cells).

%! confirm(+Checks, +Context) is semidet.
%  Goes through a rule's conditions just before it fires, letting errors through.
confirm(Checks, Context) :-
    steps(Checks, add, Context).

steps([], _, _).
steps([Step|Steps], Mode, Context) :-
    step(Step, Mode, Context),
    steps(Steps, Mode, Context).

step(probe(Table, Key, Stamps, Values), _, context(Cells, Tables, _, _, _, _)) :-
    key_hash(Key, Hash),
    table_match(Tables, Table, Hash, Stamps, Values, Cells).
step(named(Name, Hash, Stamp), _, context(_, _, _, Memory, _, _)) :-
    key_hash([Name-Hash], _),
    named_frame(Memory, Name, Hash, frame(Stamp, _, _)).
step(slots(Stamp, Pattern), _, context(Cells, _, _, _, _, _)) :-
    stamped_slots(Cells, Stamp, Slots),
    slots_match(Pattern, Slots).
step(some(Steps), Mode, Context) :-
    \+ \+ steps(Steps, Mode, Context).
step(none(Steps), Mode, Context) :-
    (   Mode == delete
    ->  true
    ;   \+ steps(Steps, Mode, Context)
    ).
step(goal(Goal, Rule), _, _) :-
    run_goal(Goal, Rule).
% A test may run ahead of the conditions that guard it, so one that raises an error passes
% for now. If the whole rule matches, confirm/2 meets the error in its proper place.
step(test(Module:Goal), _, Context) :-
    (   nonvar(Goal),
        safe_goal(Goal, Outcome)
    ->  Outcome == true
    ;   catch(Module:Goal, Ball, absorb(Ball, Context))
    ->  true
    ).
step(bind(Rule, Module:Goal, Results, Outputs), Mode, Context) :-
    (   Goal = (_ is _),
        safe_goal(Goal, Outcome)
    ->  Outcome == true
    ;   catch(bind(Module:Goal, Results), Ball, fault(Ball, Rule, Mode, Context))
    ),
    Outputs = Results.

bind(Goal, Results) :-
    once(Goal),
    (   ground(Results),
        acyclic_term(Results)
    ->  true
    ;   throw(error(instantiation_error,
                    context(_, 'a test left unbound what a later condition needs')))
    ).

% Without its outputs the match cannot go on, so the error is kept for the next cycle.
fault(Ball, Number-Name, Mode, Context) :-
    absorb(Ball, Context),
    (   Mode = fill(FirstNew)
    ->  Number >= FirstNew
    ;   Mode == add
    ),
    rule_error(Name, Ball, Error),
    arg(5, Context, Agenda),
    report_fault(Agenda, Error),
    fail.

% Any other ball may be an interrupt or a limit, which must get through. If it comes again
% when the change is repeated, it is the test's own.
absorb(Ball, Context) :-
    (   ( arg(6, Context, again) ; Ball = error(Formal, _), Formal \= resource_error(_) )
    ->  true
    ;   throw(Ball)
    ).

%! sweep_network(+Network, +Cells, -Size) is det.
%  Drops the dead matches from every table. Size matches are left.
sweep_network(network(Tables, _, _, _, _, _), Cells, Size) :-
    functor(Tables, _, Count),
    sweep_tables(Count, Tables, Cells, 0, Size).

sweep_tables(Table, Tables, Cells, Size0, Size) :-
    (   Table =:= 0
    ->  Size = Size0
    ;   table_sweep(Tables, Table, Cells, Live),
        Size1 is Size0 + Live + 1,
        Next is Table - 1,
        sweep_tables(Next, Tables, Cells, Size1, Size)
    ).
