% Estimates what a rule costs per change of working memory, in cycles.
%
% It follows each join in the order that the network would, multiplying how often a change
% enters there by how many matches each lookup yields. That tells how often each part is
% looked up and by which keys, and so both what its memory would cost and what it would save.

:- module(production_estimate,
          [ estimate/5,
            refill_cost/2
          ]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(production/order)).

% Rough prices of the operations in table.pl and match.pl under the default cost model.
price(write, 4500).
price(variable, 500).           % more for a write, per value and hash that it copies
price(probe, 300).
price(entry, 150).
price(frame, 400).
price(test, 100).

% The share of matches that a test or a negation is assumed to let through.
selectivity(0.5).

%! refill_cost(+Frames, -Cycles) is det.
%  Cycles is about what it takes to fill a new network from that many frames.
refill_cost(Frames, Cycles) :-
    price(write, Write),
    Cycles is 2 * Write * (Frames + 100).

%! estimate(+Parts, +Profiles, +Horizon, -Joins, -Options) is det.
%  Joins is the cost of the tests and the kept joins, with their filling spread over Horizon
%  changes. Options has an option(Position, Keep, Again) for each frame condition: its cost
%  with a memory, and without one (or `impossible`).
estimate(Parts, Profiles, Horizon, Joins, Options) :-
    phrase(join(Parts, Profiles, _, _), Events),
    foldl(join_cost(Events, Horizon), Events, 0, Joins),
    maplist(option(Events, Horizon), Profiles, Options).

% Lists lookup(Part, Bound, Times, Found), tests(Times) and memory(Position, Size, Rate).
join(Parts, Profiles0, Size, Rate) -->
    inner_joins(Parts, Profiles0, Profiles),
    { seeds(Parts, Seeds) },
    enter(Seeds, Profiles, 0, Size, 0, Rate).

inner_joins([], Profiles, Profiles) -->
    [].
inner_joins([Part|Parts], Profiles0, Profiles) -->
    (   { Part = part(Position, _, Variables, join(Inner)) }
    ->  join(Inner, Profiles0, Size, Rate),
        [memory(Position, Size, Rate)],
        { maplist(inner_spread(Inner, Profiles0), Variables, Spread),
          Profiles1 = [Position-profile(Size, Rate, Spread, impossible, 1)|Profiles0]
        }
    ;   { Profiles1 = Profiles0 }
    ),
    inner_joins(Parts, Profiles1, Profiles).

inner_spread(Parts, Profiles, v(Number, _, _), Number-Count) :-
    member(part(Position, match, _, _), Parts),
    memberchk(Position-profile(_, _, Spread, _, _), Profiles),
    memberchk(Number-Count, Spread),
    !.

enter([], _, Size, Size, Rate, Rate) -->
    [].
enter([part(Position, _, Bound, _)-Others|Seeds], Profiles, Size0, Size, Rate0, Rate) -->
    { memberchk(Position-profile(SeedSize, SeedRate, _, _, _), Profiles),
      join_order(Others, Bound, Visits)
    },
    visits(Visits, Profiles, SeedRate, Yield),
    { Size1 is max(Size0, min(1.0e30, SeedSize * Yield / max(SeedRate, 1.0e-30))),
      Rate1 is Rate0 + Yield
    },
    enter(Seeds, Profiles, Size1, Size, Rate1, Rate).

visits([], _, Times, Times) -->
    [].
visits([Visit|Visits], Profiles, Times0, Times) -->
    visit(Visit, Profiles, Times0, Factor),
    { Times1 is min(1.0e30, Times0 * Factor) },
    visits(Visits, Profiles, Times1, Times).

visit(gate(Part), Profiles, Times, Open) -->
    { found(Part, [], Profiles, Found),
      Open is min(1, Found)
    },
    [lookup(Part, [], Times, Open)].
visit(visit(Part, Bound), Profiles, Times, Factor) -->
    (   { Part = part(_, _, _, step(_)) }
    ->  { selectivity(Factor) },
        [tests(Times)]
    ;   { found(Part, Bound, Profiles, All) },
        (   { Part = part(_, absent, _, _) }
        ->  { selectivity(Factor), Found is min(1, All) }
        ;   { Part = part(_, _, [], _) }
        ->  { Factor is max(1, All), Found = Factor }
        ;   { Factor = All, Found = All }
        ),
        [lookup(Part, Bound, Times, Found)]
    ).

found(Part, Bound, Profiles, Found) :-
    Part = part(Position, _, _, _),
    memberchk(Position-profile(Size, _, Spread, _, _), Profiles),
    lookup_key(Part, Bound, Key),
    foldl(times_spread(Spread), Key, 1, Keys),
    Found is Size / max(1.0, min(Keys, Size)).

times_spread(Spread, v(Number, _, _), Keys0, Keys) :-
    memberchk(Number-Count, Spread),
    Keys is min(1.0e30, Keys0 * Count).

join_cost(Events, Horizon, Event, Cost0, Cost) :-
    (   Event = tests(Times)
    ->  price(test, Price),
        Cost is Cost0 + Times * Price
    ;   Event = memory(Position, Size, Rate)
    ->  include(lookup_of(Position, join), Events, Lookups),
        % A join that nothing looks up is still handed on, so it is never free.
        memory_cost(Lookups, 1, Rate + Size / Horizon, Memory),
        Cost is Cost0 + Memory
    ;   Cost = Cost0
    ).

lookup_of(Position, Kind, lookup(part(Position, _, _, Body), _, _, _)) :-
    functor(Body, Kind, _).

option(Events, Horizon, Position-Profile, option(Position, Keep, Again)) :-
    Profile = profile(Size, Rate, _, Direct, Sharers),
    include(lookup_of(Position, kept), Events, Lookups),
    memory_cost(Lookups, 0, (Rate + Size / Horizon) / Sharers, Keep),
    (   Direct = direct(Waste, ClassRate, IndexSharers)
    ->  exclude(by_name, Lookups, Indexed),
        upkeep(Indexed, 0, 0, (ClassRate + Size * Waste / Horizon) / IndexSharers, Upkeep),
        foldl(direct_cost(Waste), Lookups, Upkeep, Again)
    ;   Again = impossible
    ).

memory_cost(Lookups, LeastTables, Writes, Cost) :-
    (   Lookups = [lookup(part(_, _, Variables, _), _, _, _)|_]
    ->  length(Variables, Width)
    ;   Width = 0
    ),
    upkeep(Lookups, LeastTables, Width, Writes, Upkeep),
    foldl(probe_cost, Lookups, Upkeep, Cost).

% There is a table for each key that is used.
upkeep(Lookups, LeastTables, Width, Writes, Cost) :-
    maplist(key_of, Lookups, Keys),
    sort(Keys, Distinct),
    length(Distinct, Tables),
    price(write, Write),
    price(variable, Variable),
    Cost is max(LeastTables, Tables) * Writes * (Write + Width * Variable).

key_of(lookup(Part, Bound, _, _), Key) :-
    lookup_key(Part, Bound, Key).

by_name(lookup(part(_, _, _, kept(frame(_, [Name|_], _))), Bound, _, _)) :-
    determined(Bound, Name).

probe_cost(lookup(_, _, Times, Found), Cost0, Cost) :-
    price(probe, Probe),
    price(entry, Entry),
    Cost is Cost0 + Times * (Probe + Found * Entry).

direct_cost(Waste, Lookup, Cost0, Cost) :-
    Lookup = lookup(_, _, Times, Found),
    (   by_name(Lookup)
    ->  Met = 1
    ;   Met is Found * Waste
    ),
    price(probe, Probe),
    price(frame, Frame),
    Cost is Cost0 + Times * (Probe + Met * Frame).
