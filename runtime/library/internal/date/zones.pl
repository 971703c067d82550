% The local time zone, which the variable TZ names, or else /etc/localtime. It is UTC if neither does.
%
% A zone is zone(Offset, Name, DaylightSaving), with an Offset in seconds west of Greenwich. The
% files are in the TZif format of RFC 8536: a table of changes, and a rule for the time after them.

:- module(date_zones, [local_zone/2, local_instant/2]).

:- use_module(library(date/zone_rules)).

% known(Setting, Changes, Rule) is what a value of TZ means. Changes is a search tree.
:- dynamic known/3.

% latest(Setting, From, Until, Zone) is the period of the last answer, which the next often shares.
:- dynamic latest/4.

local_zone(Seconds, Zone) :-
    (   getenv('TZ', Setting)
    ->  true
    ;   Setting = '/etc/localtime'
    ),
    (   latest(Setting, From, Until, Found),
        Seconds >= From,
        Seconds < Until
    ->  true
    ;   period(Setting, Seconds, From, Until, Found),
        retractall(latest(_, _, _, _)),
        assertz(latest(Setting, From, Until, Found))
    ),
    Zone = Found.

% Seconds is when the local clock shows Clock. A time that the clock shows twice is taken as the
% later one, and a time that it skips is read with the offset from before.
local_instant(Clock, Seconds) :-
    Tomorrow is Clock + 86400,
    local_zone(Tomorrow, zone(Later, _, _)),
    Guess is Clock + Later,
    local_zone(Guess, zone(Offset, _, _)),
    Seconds is Clock + Offset.

period(Setting, Seconds, From, Until, Zone) :-
    (   known(Setting, Changes, Rule)
    ->  true
    ;   meaning(Setting, Changes, Rule),
        assertz(known(Setting, Changes, Rule))
    ),
    Ever is 1 << 58,
    Never is -Ever,
    search(Changes, Seconds, Never, Ever, Start, End, Listed),
    (   End =:= Ever,
        Rule \== none
    ->  rule_period(Rule, Seconds, RuleStart, Until, Zone),
        From is max(Start, RuleStart)
    ;   From = Start, Until = End, Zone = Listed
    ).

search(leaf(Zone), _, From, Until, From, Until, Zone).
search(change(Time, Before, After), Seconds, Low, High, From, Until, Zone) :-
    (   Seconds < Time
    ->  search(Before, Seconds, Low, Time, From, Until, Zone)
    ;   search(After, Seconds, Time, High, From, Until, Zone)
    ).

meaning(Setting, Changes, Rule) :-
    (   zone_file(Setting, File),
        catch(read_file_to_codes(File, Bytes, [type(binary)]), error(_, _), fail),
        tzif(Changes, Rule, Bytes, _)
    ->  true
    ;   Changes = leaf(zone(0, 'UTC', false)),
        atom_codes(Setting, Codes),
        rule_or_none(Codes, Rule)
    ).

zone_file(Setting, File) :-
    (   atom_concat(:, Name, Setting)
    ->  true
    ;   Name = Setting
    ),
    (   sub_atom(Name, 0, _, _, /)
    ->  File = Name
    ;   atom_concat('/usr/share/zoneinfo/', Name, File)
    ),
    exists_file(File).

rule_or_none(Codes, Rule) :-
    (   zone_rule(Found, Codes, [])
    ->  Rule = Found
    ;   Rule = none
    ).

% The table is there twice, with times of four bytes and then of eight.
tzif(Changes, Rule) -->
    zone_table(4, _),
    zone_table(8, Changes),
    "\n",
    line(Codes),
    { rule_or_none(Codes, Rule) }.

zone_table(Size, Changes) -->
    "TZif",
    bytes(16, _),
    integers(6, 4, [Universal, Standard, Leaps, Count, Kinds, Letters]),
    integers(Count, Size, Times),
    bytes(Count, Indexes),
    kinds(Kinds, Records),
    bytes(Letters, Names),
    { Unused is Leaps * (Size + 4) + Standard + Universal },
    bytes(Unused, _),
    { maplist(kind_zone(Names), Records, Zones),
      maplist(indexed(Zones), [0|Indexes], Periods),
      tree(Count, Changes, Times-Periods, _)
    }.

kinds(Count, Records) -->
    (   { Count =:= 0 }
    ->  { Records = [] }
    ;   integers(1, 4, [East]),
        [Saving, NameIndex],
        { Records = [kind(East, Saving, NameIndex)|Others], Left is Count - 1 },
        kinds(Left, Others)
    ).

kind_zone(Names, kind(East, Flag, NameIndex), zone(West, Name, Saving)) :-
    West is -East,
    nth0(Flag, [false, true], Saving),
    bytes(NameIndex, _, Names, Start),
    once(append(Codes, [0|_], Start)),
    atom_codes(Name, Codes).

indexed(Zones, Index, Zone) :-
    nth0(Index, Zones, Zone).

% Takes Count times, and the zones before, between and after them.
tree(Count, Tree, Times-Zones, Rest) :-
    (   Count =:= 0
    ->  Zones = [Zone|Others],
        Tree = leaf(Zone),
        Rest = Times-Others
    ;   Early is Count // 2,
        Late is Count - Early - 1,
        Tree = change(Time, Before, After),
        tree(Early, Before, Times-Zones, [Time|LaterTimes]-LaterZones),
        tree(Late, After, LaterTimes-LaterZones, Rest)
    ).

integers(Count, Size, Integers) -->
    (   { Count =:= 0 }
    ->  { Integers = [] }
    ;   bytes(Size, [Top|Bytes]),
        { Signed is Top - (Top /\ 0x80) * 2,
          foldl(shift_in, Bytes, Signed, Integer),
          Integers = [Integer|Others],
          Left is Count - 1
        },
        integers(Left, Size, Others)
    ).

shift_in(Byte, High, Value) :-
    Value is High * 256 + Byte.

bytes(Count, Bytes) -->
    (   { Count =:= 0 }
    ->  { Bytes = [] }
    ;   [Byte],
        { Bytes = [Byte|Others], Left is Count - 1 },
        bytes(Left, Others)
    ).

line(Codes, Bytes, Rest) :-
    once(append(Codes, [0'\n|Rest], Bytes)).
