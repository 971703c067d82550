% The grammars of parse_time/3, which give seconds since 1970.

:- module(date_parse, [written_time//2]).

:- use_module(library(date/calendar)).

written_time(iso_8601, Seconds) -->
    digits(4, Year),
    iso_day(Year, Days),
    (   ( "T" ; " " )
    ->  iso_clock(Clock),
        zone(Offset)
    ;   { Clock = 0, Offset = 0 }
    ),
    { Seconds is Days * 86400 + Offset + Clock }.
written_time(rfc_1123, Seconds) -->
    [A, B, C], ", ",
    { day_name(_, [A, B, C], _) },
    field(1, 31, Day), " ",
    [D, E, F], " ",
    { month_name(Month, [D, E, F], _) },
    digits(4, Year), " ",
    field(0, 23, Hour), ":", field(0, 59, Minute), ":", field(0, 60, Second),
    (   " GMT"
    ->  { Offset = 0 }
    ;   optional(0'\s),
        zone(Offset)
    ),
    { date_days(Year, Month, Day, Days),
      Seconds is ((Days * 24 + Hour) * 60 + Minute) * 60 + Second + Offset
    }.

iso_day(Year, Days) -->
    optional(0'-), field(1, 12, Month), optional(0'-), field(1, 31, Day),
    { date_days(Year, Month, Day, Days) }.
iso_day(Year, Days) -->
    "-", digits(3, Count),
    { between(1, 366, Count),
      date_days(Year, 1, Count, Days)
    }.
% A month alone stands for the day before its first, as it does in SWI-Prolog.
iso_day(Year, Days) -->
    "-", field(1, 12, Month),
    { date_days(Year, Month, 0, Days) }.
% The fourth of January is always in week 1.
iso_day(Year, Days) -->
    optional(0'-), "W", field(1, 53, Week), optional(0'-), digits(1, Weekday),
    { between(1, 7, Weekday),
      date_days(Year, 1, 4, Fourth),
      weekday(Fourth, Known),
      Days is Fourth - Known + (Week - 1) * 7 + Weekday
    }.

iso_clock(Clock) -->
    field(0, 23, Hour),
    (   optional(0':), field(0, 59, Minute)
    ->  (   optional(0':), field(0, 60, Second)
        ->  fraction(Fraction)
        ;   { Second = 0, Fraction = 0 }
        )
    ;   { Minute = 0, Second = 0, Fraction = 0 }
    ),
    { Clock is (Hour * 60 + Minute) * 60 + Second + Fraction }.

fraction(Fraction) -->
    (   ( "." ; "," ),
        digit_codes([Digit|Digits])
    ->  { number_codes(Fraction, [0'0, 0'., Digit|Digits]) }
    ;   { Fraction = 0 }
    ).

% Offset is in seconds west of Greenwich.
zone(Offset) -->
    (   ( "+", { Sign = -1 } ; "-", { Sign = 1 } )
    ->  field(0, 23, Hours),
        (   optional(0':), field(0, 59, Minutes)
        ->  []
        ;   { Minutes = 0 }
        ),
        { Offset is Sign * (Hours * 60 + Minutes) * 60 }
    ;   optional(0'Z),
        { Offset = 0 }
    ).

optional(Code) -->
    ( [Code] -> [] ; [] ).

field(Low, High, Value) -->
    digits(2, Value),
    { Value >= Low, Value =< High }.

digits(Count, Value) -->
    digits(Count, 0, Value).

digits(Count, Before, Value) -->
    (   { Count =:= 0 }
    ->  { Value = Before }
    ;   digit(Code),
        { After is Before * 10 + Code - 0'0,
          Left is Count - 1
        },
        digits(Left, After, Value)
    ).

digit_codes(Codes) -->
    (   digit(Code)
    ->  { Codes = [Code|Rest] },
        digit_codes(Rest)
    ;   { Codes = [] }
    ).

digit(Code) -->
    [Code],
    { Code >= 0'0, Code =< 0'9 }.
