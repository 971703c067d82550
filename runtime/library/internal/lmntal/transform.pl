% Rewrites a program into one that caches its own partial matches: section 4 of the paper.
%
% For the head h1, ..., hn, with <...> a cache and each record given a number of its own:
%
%   h :- token(h).                                  a record arrives
%   token(hk), <h1..hk-1> :- token(h1..hk).         it meets what was cached before it
%   token(h1..hk), <hk+1> :- token(h1..hk+1).       a new partial match meets the next records
%   token(x) :- <x>.                                a token that has met all becomes a cache
%   <h1..hn> :- Body, gone(h), ...                  the rule itself
%   gone(h), <..h..> :- gone(h).                    a used record takes its caches with it
%
% Joins keep both sides, and `uniq` makes each happen once. Earlier rules have priority, so the
% caches are complete whenever one of the program's own rules is tried.

:- module(lmntal_transform, [cached_program/2]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(lmntal/guard)).
:- use_module(library(lmntal/printer)).
:- use_module(library(lmntal/records)).

%! cached_program(+Process, -Cached) is det.
%  Cached reaches a final graph that Process can reach, and removes its caches at the end.
cached_program(Process, Cached) :-
    reachable_items(Process, Items),
    record_functors(Items, Records),
    (   Records == []
    ->  Cached = Items
    ;   program_text(Items, Text),
        unused_prefix(Text, ipm_, Prefix),
        foldl(split_rule(Records, Prefix), Items, Own, Found, 1, _),
        append(Found, Networks),
        partition(made_later(Own), Records, Changing, Fixed),
        append(Fixed, Changing, Ordered),
        Program = program(Ordered, Fixed, Networks, Own),
        foldl(section(Prefix, Program), [remove, extend, join, admit, program, finish], Cached, [])
    ).

unused_prefix(Text, Candidate, Prefix) :-
    (   sub_atom(Text, _, _, _, Candidate)
    ->  atom_concat(Candidate, '_', Longer),
        unused_prefix(Text, Longer, Prefix)
    ;   Prefix = Candidate
    ).

made_later(Own, Functor) :-
    (   ( member(Rule, Own) ; inner_rule(Own, Rule) ), Rule = rule(_, _, _, Process, _)
    ;   subterm(Own, membrane(_, Process, _, _))
    ),
    written_functor(Process, Functor, root).

% A rule that matches records becomes network(Levels, Used) and a rule on its last cache. Level K
% is level(Record, Id, Guard, Cache, Token), for the first K records. Used are those it removes.
split_rule(Records, Prefix, Item, Final, Networks, Number, Next) :-
    (   Item = rule(_, _, _, _, _),
        typed_rule(Item, rule(Name, Head, _, Body0, Line), Steps0),
        partition(record(Records), Head, Matched, Others),
        Matched \== []
    ->  Next is Number + 1,
        levels(Matched, Prefix, [], Steps0, Levels, Steps),
        foldl(use_or_keep(Prefix, Steps0), Levels, Lists, Body0, Body1),
        append(Lists, Pairs),
        pairs_keys_values(Pairs, Used, Notices),
        pairs_keys(Steps, Guard),
        append(Guard, Body1, Readers),
        name_caches(Levels, [], Readers, Prefix, Number),
        last(Levels, level(_, _, _, Cache, _)),
        (   Used == [], \+ ( Others == [], memberchk(atom(uniq, _, _), Guard) )
        ->  Body = [Cache|Body1]
        ;   append(Notices, Body1, Body)
        ),
        typed_guard([Cache], Guard, Typed),
        Final = rule(Name, [Cache|Others], Typed, Body, Line),
        Networks = [network(Levels, Used)]
    ;   Final = Item, Networks = [], Next = Number
    ).

levels([], _, _, Steps, [], Steps).
levels([Record|Records], Prefix, Earlier, Steps0, [Level|Levels], Steps) :-
    Level = level(Record, Id, Guard, _, _),
    append(Earlier, [Record-Id], SoFar),
    length(SoFar, Depth),
    variable(Prefix, id, Depth, Id),
    pairs_keys(SoFar, Seen),
    guard_names(Seen, Names),
    partition(decidable(Names), Steps0, Ready, Steps1),
    pairs_keys(Ready, Goals),
    findall(atom(=\=, [OtherId, Id], 0),
            ( Depth > 2, member(Other-OtherId, Earlier), same_kind(Other, Record) ),
            Distinct),
    append(Goals, Distinct, Guard),
    levels(Records, Prefix, SoFar, Steps1, Levels, Steps).

% A cache holds its records' numbers, and those of their values that are still to be read.
name_caches([], _, _, _, _).
name_caches([level(Record, Id, _, Cache, Token)|Later], Earlier, Readers, Prefix, Rule) :-
    append(Earlier, [Record-Id], SoFar),
    pairs_keys_values(SoFar, Seen, Ids),
    guard_names(Seen, Known),
    findall(Goal, ( member(level(_, _, Guard, _, _), Later), member(Goal, Guard) ),
            Goals, Readers),
    guard_names(Goals, Read),
    findall(link(Name, 0), ( member(Name, Known), memberchk(Name, Read) ), Values),
    append(Ids, Values, Arguments),
    length(SoFar, Depth),
    generated([Prefix, cache_, Rule, '_', Depth], Arguments, Cache),
    generated([Prefix, cache_token_, Rule, '_', Depth], Arguments, Token),
    name_caches(Later, SoFar, Readers, Prefix, Rule).

decidable(Names, _-Tests) :-
    forall(member(Test, Tests),
           ( Test \= let(_, _), Test \= uniq(_),
             test_inputs(Test, Inputs),
             subset(Inputs, Names)
           )).

same_kind(Record, Other) :-
    record_functor(Record, Functor),
    record_functor(Other, Functor).

record_functor(atom(Name, Arguments, _), Name/Arity) :-
    length(Arguments, Arity).

% A record that the body repeats keeps its number, and so its caches.
use_or_keep(Prefix, Steps, level(Record, Id, _, _, _), Used, Body0, Body) :-
    Record = atom(Name, Arguments, _),
    (   select(atom(Name, Repeated, _), Body0, Body),
        maplist(same_value(Steps), Arguments, Repeated)
    ->  Used = []
    ;   Body = Body0,
        record_functor(Record, Functor),
        generated([Prefix, gone], [Id], Notice),
        Used = [Functor-Notice]
    ).

same_value(Steps, Old, New) :-
    (   Old = atom(Name, [], _)
    ->  New = atom(Name, [], _)
    ;   New \= atom(_, _, _), New \= membrane(_, _, _, _),
        arg(1, Old, Name),
        arg(1, New, Other),
        (   Name == Other
        ;   member(_-Tests, Steps),
            member(compare(same, name(Left), name(Right)), Tests),
            ( Left-Right == Name-Other ; Left-Right == Other-Name )
        )
    ).

generated(Pieces, Arguments, atom(Name, Arguments, 0)) :-
    atomic_list_concat(Pieces, Name).

variable(Prefix, Stem, Number, link(Name, 0)) :-
    atomic_list_concat(['$', Prefix, Stem, Number], Name).

% Role is fact_ for the cache of one record, or token_.
wrapped(Prefix, Role, Id, atom(Name, Arguments, _), Atom) :-
    generated([Prefix, Role, Name], [Id|Arguments], Atom).

% Any record of Functor, and its number.
general(Prefix, Name/Arity, atom(Name, Arguments, 0), Id) :-
    findall(Argument, ( between(1, Arity, N), variable(Prefix, arg, N, Argument) ), Arguments),
    variable(Prefix, id, '', Id).

% Only a typed context can be copied or dropped, so the guard names each one of Terms.
typed_guard(Terms, Guard, Typed) :-
    guard_names(Terms, Names),
    exclude(uniq_goal, Guard, Tests),
    guard_names(Tests, Named),
    findall(atom(unary, [link(Name, 0)], 0), ( member(Name, Names), \+ memberchk(Name, Named) ),
            Types),
    append(Guard, Types, Typed).

uniq_goal(atom(uniq, _, _)).

made_rule(Head, Guard, Body, rule('', Head, Typed, Body, 0)) :-
    typed_guard(Head, Guard, Typed).

section(Prefix, Program, Name, Items0, Items) :-
    findall(Item, item(Name, Prefix, Program, Item), Found),
    (   Found == []
    ->  Items0 = Items
    ;   heading(Name, Heading),
        append([comment(Heading)|Found], Items, Items0)
    ).

heading(remove, 'A record that a rule has used takes its caches with it.').
heading(extend, 'A new partial match meets the records for the next place, then is cached.').
heading(join, 'A new record meets the caches for the places before its own, then is cached.').
heading(admit, 'Records get their numbers one at a time, those that no rule makes first.').
heading(program, 'The program, with caches in its heads.').
heading(finish, 'When nothing else can fire, the caches go and the records come back.').

item(remove, Prefix, program(Records, _, Networks, _), Rule) :-
    findall(Functor, ( member(network(_, Used), Networks), member(Functor, Used) ), Removed),
    Removed \== [],
    variable(Prefix, gone, '', Target),
    generated([Prefix, gone], [Target], Gone),
    (   holder(Prefix, Records, Networks, Functor, Id, Cache),
        memberchk(Functor, Removed),
        made_rule([Gone, Cache], [atom(=:=, [Target, Id], 0)], [Gone], Rule)
    ;   made_rule([Gone], [], [], Rule)
    ).
item(extend, Prefix, program(_, _, Networks, _), Rule) :-
    member(network([_|Levels], _), Networks),
    append(_, [level(_, _, _, Cache, Token), Level|Later], Levels),
    Level = level(Record, Id, Guard, _, _),
    wrapped(Prefix, fact_, Id, Record, Fact),
    (   join_rule([Token, Fact], Guard, Level, Later, Rule)
    ;   made_rule([Token], [], [Cache], Rule)
    ).
item(join, Prefix, program(_, Fixed, Networks, _), Rule) :-
    member(network(Levels, _), Networks),
    arrival(Levels, Prefix, Record, Partners, Rule),
    \+ ( record(Fixed, Record), member(level(Other, _, _, _, _), Partners),
         \+ record(Fixed, Other)
       ).
item(join, Prefix, program(Records, _, _, _), Rule) :-
    member(Functor, Records),
    general(Prefix, Functor, Record, Id),
    wrapped(Prefix, token_, Id, Record, Token),
    wrapped(Prefix, fact_, Id, Record, Fact),
    made_rule([Token], [], [Fact], Rule).
item(admit, Prefix, _, Counter) :-
    generated([Prefix, next], [atom(1, [], 0)], Counter).
item(admit, Prefix, program(Records, _, _, _), Rule) :-
    member(Functor, Records),
    general(Prefix, Functor, Record, Id),
    variable(Prefix, next, '', Next),
    generated([Prefix, next], [Id], Before),
    generated([Prefix, next], [Next], After),
    wrapped(Prefix, token_, Id, Record, Token),
    Count = atom(=, [Next, atom(+, [Id, atom(1, [], 0)], 0)], 0),
    made_rule([Record, Before], [Count], [Token, After], Rule).
item(program, _, program(_, _, _, Own), Item) :-
    member(Item, Own).
% The built-in rules come after all others, which would be too late for the rules below.
item(program, _, program(_, _, _, Own), Rule) :-
    arithmetic_rule(Functor, Rule),
    once(( written_functor(Own, Functor, _)
         ; ( member(Maker, Own) ; inner_rule(Own, Maker) ),
           Maker = rule(_, _, _, Body, _),
           written_functor(Body, Functor, _)
         )).
item(finish, Prefix, program(Records, _, Networks, _), Rule) :-
    generated([Prefix, done], [], Done),
    (   variable(Prefix, id, '', Id),
        generated([Prefix, next], [Id], Counter),
        made_rule([Counter], [], [Done], Rule)
    ;   member(Functor, Records),
        general(Prefix, Functor, Record, Id),
        wrapped(Prefix, fact_, Id, Record, Fact),
        made_rule([Done, Fact], [], [Done, Record], Rule)
    ;   cached_level(Networks, _, Cache),
        made_rule([Done, Cache], [], [Done], Rule)
    ;   made_rule([Done], [], [], Rule)
    ).

% Cache stands for the levels Covered. Of several levels, the first is just the records' caches.
cached_level(Networks, Covered, Cache) :-
    member(network(Levels, _), Networks),
    append(Covered, Later, Levels),
    (   Covered = [_] -> Later == [] ; true ),
    last(Covered, level(_, _, _, Cache, _)).

% Cache holds a record of Functor, whose number is Id.
holder(Prefix, Records, _, Functor, Id, Fact) :-
    member(Functor, Records),
    general(Prefix, Functor, Record, Id),
    wrapped(Prefix, fact_, Id, Record, Fact).
holder(_, _, Networks, Functor, Id, Cache) :-
    cached_level(Networks, Covered, Cache),
    member(level(Record, Id, _, _, _), Covered),
    record_functor(Record, Functor).

% Rule takes the token of Record to the cached records of the levels Partners.
arrival([Level], Prefix, Record, [], Rule) :-
    Level = level(Record, Id, Guard, _, _),
    wrapped(Prefix, token_, Id, Record, Token),
    join_rule([Token], Guard, Level, [], Rule).
arrival([First, Second|Later], Prefix, Record, [Partner], Rule) :-
    First = level(_, _, FirstGuard, _, _),
    Second = level(_, _, SecondGuard, _, _),
    append(FirstGuard, SecondGuard, Guard),
    member(level(Record, Id, _, _, _)-Partner, [First-Second, Second-First]),
    Partner = level(Other, OtherId, _, _, _),
    wrapped(Prefix, token_, Id, Record, Token),
    wrapped(Prefix, fact_, OtherId, Other, Fact),
    join_rule([Token, Fact], Guard, Second, Later, Rule).
arrival(Levels, Prefix, Record, Earlier, Rule) :-
    append(Earlier, [Level|Later], Levels),
    Earlier = [_, _|_],
    last(Earlier, level(_, _, _, Cache, _)),
    Level = level(Record, Id, Guard, _, _),
    wrapped(Prefix, token_, Id, Record, Token),
    join_rule([Token, Cache], Guard, Level, Later, Rule).

% A whole match has nothing left to meet, so it needs no token.
join_rule(Head, Guard, level(_, Last, _, Cache, Token), Later, Rule) :-
    (   Later == [] -> Result = Cache ; Result = Token ),
    Cache = atom(_, Arguments, _),
    once(append(Before, [Last|_], Arguments)),
    append(Before, [Last], Ids),
    append(Guard, [atom(uniq, Ids, 0)], Once),
    append(Head, [Result], Body),
    made_rule(Head, Once, Body, Rule).
