% Time zones as POSIX spells them, such as `CET-1CEST,M3.5.0,M10.5.0/3`.
%
% A rule is fixed(Zone), or yearly(Standard, Summer, Start, End) with a day and a time for each change.

:- module(date_zone_rules, [zone_rule//1, rule_period/5]).

:- use_module(library(date/calendar)).

zone_rule(Rule) -->
    zone_name(Name),
    duration(Offset),
    { Standard = zone(Offset, Name, false) },
    (   zone_name(SummerName)
    ->  ( duration(Summer) -> [] ; { Summer is Offset - 3600 } ),
        (   change(Start)
        ->  change(End)
        ;   { Start = weekday(3, 2, 0)-7200, End = weekday(11, 1, 0)-7200 }
        ),
        { Rule = yearly(Standard, zone(Summer, SummerName, true), Start, End) }
    ;   { Rule = fixed(Standard) }
    ).

zone_name(Name) -->
    (   "<"
    ->  span(\==(0'>), Codes), ">"
    ;   span(is_letter, Codes)
    ),
    { Codes = [_|_], atom_codes(Name, Codes) }.

change(Day-Time) -->
    ",",
    (   "M"
    ->  natural(Month), ".", natural(Week), ".", natural(Weekday),
        { Day = weekday(Month, Week, Weekday) }
    ;   "J"
    ->  natural(Count), { Day = without_leap_day(Count) }
    ;   natural(Count), { Day = from_zero(Count) }
    ),
    ( "/" -> duration(Time) ; { Time = 7200 } ).

duration(Seconds) -->
    ( "-" -> { Sign = -1 } ; "+" -> { Sign = 1 } ; { Sign = 1 } ),
    natural(Hours),
    sixtieths(Minutes),
    sixtieths(Rest),
    { Seconds is Sign * ((Hours * 60 + Minutes) * 60 + Rest) }.

sixtieths(Count) -->
    ( ":" -> natural(Count) ; { Count = 0 } ).

natural(Value) -->
    span(between(0'0, 0'9), [Digit|Digits]),
    { number_codes(Value, [Digit|Digits]) }.

span(Test, Codes) -->
    (   [Code],
        { call(Test, Code) }
    ->  { Codes = [Code|Rest] },
        span(Test, Rest)
    ;   { Codes = [] }
    ).

is_letter(Code) :-
    Lower is Code \/ 0x20,
    between(0'a, 0'z, Lower).

% Zone holds from From until just before Until, and Seconds lies in between.
rule_period(fixed(Zone), Seconds, From, Until, Zone) :-
    From is Seconds - (1 << 40),
    Until is Seconds + (1 << 40).
rule_period(yearly(Standard, Summer, Start, End), Seconds, From, Until, Zone) :-
    Days is Seconds div 86400,
    days_date(Days, Year, _, _),
    findall(Time-After,
            ( between(-2, 2, Step),
              Near is Year + Step,
              member(Change-Before-After, [Start-Standard-Summer, End-Summer-Standard]),
              change_time(Change, Near, Before, Time)
            ),
            Changes),
    keysort(Changes, Sorted),
    once(( nextto(From-Zone, Until-_, Sorted), Seconds < Until )).

change_time(Day-Clock, Year, zone(Offset, _, _), Time) :-
    change_day(Day, Year, Days),
    Time is Days * 86400 + Clock + Offset.

% Week 5 is the last, though the month may have only four of that weekday.
change_day(weekday(Month, Week, Wanted), Year, Days) :-
    (   Week =:= 5
    ->  date_days(Year, Month + 1, -6, First)
    ;   date_days(Year, Month, Week * 7 - 6, First)
    ),
    weekday(First, Weekday),
    Days is First + (Wanted - Weekday) mod 7.
change_day(without_leap_day(Count), Year, Days) :-
    (   Count < 60
    ->  date_days(Year, 1, Count, Days)
    ;   date_days(Year, 3, Count - 59, Days)
    ).
change_day(from_zero(Count), Year, Days) :-
    date_days(Year, 1, Count + 1, Days).
