% Compiles rules, as some matcher has arranged them, into one network for match.pl to run.
%
% A matcher gives each rule a list of parts (see rule.pl), whose bodies may now also be
% direct(Frame), which keeps nothing, or join(Parts), which keeps a join. The result is
% network(Tables, Nodes, Added, Removed, Firings, Starts), where each node is
%
%   node(Source, Stamps, Values, Stores, Feeds)
%
% Source is frame(Pattern, Steps) or `join`. A match of the node is put in each
% store(Table, Key), and passed to each feed(Role, Stamps, Values, Steps, Target, Leads),
% whose Steps join it with the other parts of Target. Leads marks the one feed of a join
% that is enough to fill it from nothing. Added and Removed find the nodes that a frame
% concerns. Starts are the feeds of rules that match no frame.
%
% Compiling lists facts about nodes under a description of each node. Sorting them brings
% equal nodes together, and that is how rules come to share them.

:- module(production_network, [compile_network/2]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(production/dispatch)).
:- use_module(library(production/order)).
:- use_module(library(production/rule)).

%! compile_network(+Rules, -Network) is det.
%  Rules are in the order of their numbers. The tables start empty.
compile_network(Rules, network(Tables, Nodes, Added, Removed, Firings, Starts)) :-
    phrase(rules(Rules, 1, FiringList0, Starts0), Facts),
    keysort(Facts, Sorted),
    group_pairs_by_key(Sorted, Groups),
    pairs_values(Groups, Descriptions),
    foldl(node, Descriptions, NodeList0, 1-0, _-TableCount),
    % Matching binds the network's own variables, so no two pieces may share any.
    maplist(separate_node, NodeList0, NodeList),
    maplist(copy_term, FiringList0, FiringList),
    maplist(copy_term, Starts0, Starts),
    length(Empty, TableCount),
    maplist(=(nil), Empty),
    Tables =.. [tables|Empty],
    Nodes =.. [nodes|NodeList],
    Firings =.. [firings|FiringList],
    dispatchers(NodeList, Added, Removed).

rules([], _, [], []) -->
    [].
rules([Rule|Rules], Number, [Firing|Firings], Starts) -->
    { Next is Number + 1 },
    (   { Rule = rule(_, rank(Number, _, _), _, _) }
    ->  rule(Rule, Firing, Starts, Rest),
        rules(Rules, Next, Firings, Rest)
    ;   { Firing = replaced },
        rules([Rule|Rules], Next, Firings, Starts)
    ).

rule(rule(_, Rank, Parts0, Firing0), Firing, Starts, Rest) -->
    { Firing0 = firing(Name, Stamps, Checks0, Actions, Halts),
      Firing = firing(Name, Stamps, Checks, Actions, Halts),
      Target = rule(Rank, Stamps)
    },
    describe_all(Parts0, Parts),
    feeds(Parts, Rank, Target),
    checks(Checks0, Parts, Checks),
    (   { Stamps == [] }
    ->  join_steps(Parts, [], Steps),
        { Starts = [feed(match, [], [], Steps, Target, true)|Rest] }
    ;   { Starts = Rest }
    ).

checks([], _, []) -->
    [].
checks([Check|Checks], Parts, Steps) -->
    (   { Check = absent(Position) }
    ->  { once(negation(Parts, Position, Part)),
          Part = part(_, _, Variables, _)
        },
        visit(visit(Part, Variables), Steps, Rest)
    ;   { Steps = [Check|Rest] }
    ),
    checks(Checks, Parts, Rest).

negation(Parts, Position, Part) :-
    member(Member, Parts),
    (   Member = part(Position, absent, _, _),
        Part = Member
    ;   Member = part(_, _, _, node(join(Inner), _, _, _)),
        negation(Inner, Position, Part)
    ).

% Gives every body but a step the form node(Frame or join(Parts), Access, Key, Stamps-Values).
describe_all([], []) -->
    [].
describe_all([part(Position, Role, Variables, Body0)|Parts0], [Part|Parts]) -->
    { Part = part(Position, Role, Variables, Body),
      foldl(value_and_hash, Variables, Arguments, []),
      Values =.. [values|Arguments]
    },
    describe(Body0, Values, Body),
    describe_all(Parts0, Parts).

value_and_hash(v(_, Value, Hash), [Value, Hash|Tail], Tail).

describe(step(Step), _, step(Step)) -->
    [].
describe(kept(Frame), Values, node(Frame, kept, Key, Match)) -->
    frame_node(Frame, Values, Key, Match).
describe(direct(Frame), Values, node(Frame, direct, Key, Match)) -->
    frame_node(Frame, Values, Key, Match).
describe(join(Parts0), Values, node(join(Parts), kept, Key, Stamps-Values)) -->
    describe_all(Parts0, Parts),
    { foldl(part_stamps, Parts, Stamps, []),
      maplist(outline, Parts, Outlines),
      ground_copy(join(Outlines, Values), Key)
    },
    [Key-is(Number, join, Stamps, Values)],
    feeds(Parts, Key, node(Number, Stamps, Values)).

frame_node(frame(Stamp, Pattern, Steps), Values, Key, [Stamp]-Values) -->
    { ground_copy(frame(Pattern, Steps, Values), Key) },
    [Key-is(_, frame(Pattern, Steps), [Stamp], Values)].

part_stamps(Part, Stamps, Tail) :-
    (   Part = part(_, match, _, node(_, _, _, Own-_))
    ->  append(Own, Tail, Stamps)
    ;   Stamps = Tail
    ).

outline(part(_, Role, _, Body), Outline) :-
    (   Body = node(_, _, Key, _-Values)
    ->  Outline = input(Role, Key, Values)
    ;   Outline = Body
    ).

feeds(Parts, Owner, Target) -->
    { seeds(Parts, Seeds),
      (   member(part(Leader, _, _, node(join(_), _, _, _)), Parts)
      ->  true
      ;   ignore(memberchk(part(Leader, match, _, _), Parts))
      )
    },
    feeds(Seeds, 1, Leader, Owner, Target).

feeds([], _, _, _, _) -->
    [].
feeds([Seed-Others|Seeds], Index, Leader, Owner, Target) -->
    { Seed = part(Position, Role, Bound, node(_, _, Key, Own-Values)),
      ( Role == match -> Stamps = Own ; true ),
      ( Position == Leader -> Leads = true ; Leads = false ),
      Next is Index + 1
    },
    join_steps(Others, Bound, Steps),
    [Key-feeds(Owner-Index, feed(Role, Stamps, Values, Steps, Target, Leads))],
    feeds(Seeds, Next, Leader, Owner, Target).

join_steps(Parts, Bound, Steps) -->
    { join_order(Parts, Bound, Visits) },
    visits(Visits, Steps).

visits([], []) -->
    [].
visits([Visit|Visits], Steps) -->
    visit(Visit, Steps, Rest),
    visits(Visits, Rest).

visit(gate(Part), [some(Steps)|Rest], Rest) -->
    lookup(Part, [], Steps, []).
visit(visit(Part, Bound), Steps, Rest) -->
    (   { Part = part(_, _, _, step(Step)) }
    ->  { Steps = [Step|Rest] }
    ;   { Part = part(_, absent, _, _) }
    ->  { Steps = [none(Inner)|Rest] },
        lookup(Part, Bound, Inner, [])
    ;   lookup(Part, Bound, Steps, Rest)
    ).

lookup(Part, Bound, Steps, Rest) -->
    { Part = part(_, _, Variables, node(Source, Access, Node, Stamps-Values)) },
    (   { Access == kept }
    ->  { lookup_key(Part, Bound, KeyVariables),
          maplist(key_place(Variables), KeyVariables, Places, Key),
          Steps = [probe(Table, Key, Stamps, Values)|Rest]
        },
        [Node-hashed(Places, Table)]
    ;   { Source = frame(Stamp, Pattern, Tests),
          append([slots(Stamp, Pattern)|Tests], Rest, Checks),
          Steps = [Find|Checks]
        },
        find_frame(Pattern, Bound, Stamp, Find)
    ).

key_place(Variables, v(Number, Value, Hash), Place, Value-Hash) :-
    once(nth1(Place, Variables, v(Number, _, _))).

% A condition that keeps nothing goes by name, or through an index of the whole class on
% the slots that it knows. All conditions that know the same slots share that index.
find_frame([Name, Class|Slots], Bound, Stamp, Step) -->
    (   { determined(Bound, Name) }
    ->  { Name = slot(_, Value, Hash),
          Step = named(Value, Hash, Stamp)
        }
    ;   { include(determined(Bound), Slots, Known),
          sort(1, @<, Known, Sorted),
          maplist(indexed_slot, Sorted, Key, Open, OpenKey),
          Pattern = [slot(0, _, _), Class|Open],
          ground_copy(index(Pattern), Node),
          Step = probe(Table, Key, [Stamp], _)
        },
        [Node-is(_, index(Pattern, OpenKey), [_], values), Node-hashed([], Table)]
    ).

indexed_slot(slot(Key, Value, Hash), Value-Hash, slot(Key, Any, AnyHash), Any-AnyHash).

% Merges the facts about one node, and numbers it and its tables.
node(Facts, node(Source, Stamps, Values, Stores, Feeds), Number-Tables0, Next-Tables) :-
    Next is Number + 1,
    memberchk(is(_, Kind, Stamps, Values), Facts),
    sort_facts(Facts, Number, Hashings, Feedings),
    keysort(Hashings, SortedHashings),
    group_pairs_by_key(SortedHashings, Uses),
    foldl(store(Kind, Values), Uses, Stores, Tables0, Tables),
    sort(1, @<, Feedings, Distinct),
    pairs_values(Distinct, Feeds),
    (   Kind = index(Pattern, _)
    ->  Source = frame(Pattern, [])
    ;   Source = Kind
    ).

sort_facts([], _, [], []).
sort_facts([Fact|Facts], Number, Hashings, Feedings) :-
    (   Fact = hashed(Places, Table)
    ->  Hashings = [Places-Table|Rest],
        sort_facts(Facts, Number, Rest, Feedings)
    ;   Fact = feeds(Owner, Feed)
    ->  Feedings = [Owner-Feed|Rest],
        sort_facts(Facts, Number, Hashings, Rest)
    ;   Fact = is(Number, _, _, _),
        sort_facts(Facts, Number, Hashings, Feedings)
    ).

store(Kind, Values, Places-Users, store(Table, Key), Previous, Table) :-
    Table is Previous + 1,
    maplist(=(Table), Users),
    (   Kind = index(_, Key)
    ->  true
    ;   maplist(value_at(Values), Places, Key)
    ).

value_at(Values, Place, Value-Hash) :-
    HashAt is 2 * Place,
    ValueAt is HashAt - 1,
    arg(ValueAt, Values, Value),
    arg(HashAt, Values, Hash).

separate_node(node(Source0, Stamps0, Values0, Stores0, Feeds0), Node) :-
    copy_term(node(Source0, Stamps0, Values0, Stores0, _), Node),
    maplist(copy_term, Feeds0, Feeds),
    arg(5, Node, Feeds).
