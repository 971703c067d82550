% The conversions of format_time/3.
%
% A time is t(Days, date(Year, Month, Day), time(Hour, Minute, Second), Seconds, Fraction, Zone).

:- module(date_format, [time_codes/5]).

:- use_module(library(date/calendar)).
:- use_module(library(date/zones)).

time_codes(Pattern, Seconds, Fraction, Zone, Codes) :-
    Zone = zone(Offset, _, _),
    Clock is Seconds - Offset,
    clock_fields(Clock, Days, Hour, Minute, Second),
    days_date(Days, Year, Month, Day),
    Time = t(Days, date(Year, Month, Day), time(Hour, Minute, Second), Seconds, Fraction, Zone),
    pattern(Pattern, Time, Codes, []).

pattern([], _) -->
    [].
pattern([Code|Codes], Time) -->
    (   { Code =\= 0'% }
    ->  [Code],
        pattern(Codes, Time)
    ;   { Codes = [Letter|Rest] },
        conversion(Letter, Time)
    ->  pattern(Rest, Time)
    ;   { Codes = [0':, 0'z|Rest] }
    ->  offset(Time, ":"),
        pattern(Rest, Time)
    ;   { precision(Codes, 0, Digits, Rest) }
    ->  fraction(Digits, Time),
        pattern(Rest, Time)
    ;   { unknown_conversion(Codes) }
    ).

precision([Code|Codes], Before, Digits, Rest) :-
    (   Code =:= 0'f
    ->  Digits = Before,
        Rest = Codes
    ;   code_type(Code, digit(Weight)),
        After is Before * 10 + Weight,
        After < 100,
        precision(Codes, After, Digits, Rest)
    ).

unknown_conversion(Codes) :-
    (   Codes = [Letter|_]
    ->  atom_codes(Written, [0'%, Letter])
    ;   Written = '%'
    ),
    throw(error(existence_error(format, Written), context(format_time/3, _))).

conversion(0'Y, t(_, date(Year, _, _), _, _, _, _)) --> decimal(Year).
conversion(0'y, t(_, date(Year, _, _), _, _, _, _)) --> two_digits(Year mod 100).
conversion(0'C, t(_, date(Year, _, _), _, _, _, _)) --> century(Year).
conversion(0'm, t(_, date(_, Month, _), _, _, _, _)) --> two_digits(Month).
conversion(0'b, t(_, date(_, Month, _), _, _, _, _)) --> { month_name(Month, Name, _) }, text(Name).
conversion(0'B, t(_, date(_, Month, _), _, _, _, _)) --> { month_name(Month, _, Name) }, text(Name).
conversion(0'd, t(_, date(_, _, Day), _, _, _, _)) --> two_digits(Day).
conversion(0'e, t(_, date(_, _, Day), _, _, _, _)) --> two_columns(Day).
conversion(0'H, t(_, _, time(Hour, _, _), _, _, _)) --> two_digits(Hour).
conversion(0'k, t(_, _, time(Hour, _, _), _, _, _)) --> two_columns(Hour).
conversion(0'I, t(_, _, time(Hour, _, _), _, _, _)) --> two_digits((Hour + 11) mod 12 + 1).
conversion(0'l, t(_, _, time(Hour, _, _), _, _, _)) --> two_columns((Hour + 11) mod 12 + 1).
conversion(0'p, t(_, _, time(Hour, _, _), _, _, _)) --> ( { Hour < 12 } -> "AM" ; "PM" ).
conversion(0'P, t(_, _, time(Hour, _, _), _, _, _)) --> ( { Hour < 12 } -> "am" ; "pm" ).
conversion(0'M, t(_, _, time(_, Minute, _), _, _, _)) --> two_digits(Minute).
conversion(0'S, t(_, _, time(_, _, Second), _, _, _)) --> two_digits(Second).
conversion(0's, t(_, _, _, Seconds, _, _)) --> decimal(Seconds).
conversion(0'f, Time) --> fraction(6, Time).
conversion(0'a, Time) --> { time_weekday(Time, Day), day_name(Day, Name, _) }, text(Name).
conversion(0'A, Time) --> { time_weekday(Time, Day), day_name(Day, _, Name) }, text(Name).
conversion(0'u, Time) --> { time_weekday(Time, Day) }, decimal(Day).
conversion(0'w, Time) --> { time_weekday(Time, Day), FromSunday is Day mod 7 }, decimal(FromSunday).
conversion(0'j, t(Days, date(Year, _, _), _, _, _, _)) -->
    { year_day(Days, Year, Count) },
    padded(3, Count).
conversion(0'U, Time) --> week_from(7, Time).
conversion(0'W, Time) --> week_from(1, Time).
conversion(0'V, t(Days, _, _, _, _, _)) --> { iso_week(Days, _, Week) }, two_digits(Week).
conversion(0'G, t(Days, _, _, _, _, _)) --> { iso_week(Days, Year, _) }, decimal(Year).
conversion(0'g, t(Days, _, _, _, _, _)) --> { iso_week(Days, Year, _) }, two_digits(Year mod 100).
conversion(0'z, Time) --> offset(Time, "").
conversion(0'Z, t(_, _, _, Seconds, _, Zone)) --> { zone_name(Zone, Seconds, Name) }, text(Name).
conversion(0'c, Time) --> pattern("%a %b %e %T %Y", Time).
conversion(0'+, Time) --> conversion(0'c, Time).
conversion(0'D, Time) --> pattern("%m/%d/%y", Time).
conversion(0'x, Time) --> conversion(0'D, Time).
conversion(0'F, Time) --> pattern("%Y-%m-%d", Time).
conversion(0'h, Time) --> conversion(0'b, Time).
conversion(0'r, Time) --> pattern("%I:%M:%S %p", Time).
conversion(0'R, Time) --> pattern("%H:%M", Time).
conversion(0'T, Time) --> pattern("%H:%M:%S", Time).
conversion(0'X, Time) --> conversion(0'T, Time).
conversion(0'n, _) --> "\n".
conversion(0't, _) --> "\t".
conversion(0'%, _) --> "%".

time_weekday(t(Days, _, _, _, _, _), Weekday) :-
    weekday(Days, Weekday).

century(Year) -->
    (   { between(0, 9999, Year) }
    ->  two_digits(Year // 100)
    ;   { domain_error('%C', Year) }
    ).

% Week 1 starts on the first day of the year that is this weekday.
week_from(First, t(Days, date(Year, _, _), _, _, _, _)) -->
    { weekday(Days, Weekday),
      year_day(Days, Year, Count)
    },
    two_digits((Count + 6 - (Weekday - First) mod 7) // 7).

offset(t(_, _, _, _, _, zone(West, _, _)), Between) -->
    ( { West > 0 } -> "-" ; "+" ),
    two_digits(abs(West) // 3600 mod 100),
    text(Between),
    two_digits(abs(West) // 60 mod 60).

zone_name(zone(_, Given, _), Seconds, Codes) :-
    (   atom(Given),
        Given \== (-)
    ->  Name = Given
    ;   local_zone(Seconds, zone(_, Name, _))
    ),
    atom_codes(Name, Codes).

% Rounding never carries, since the seconds may have been written already.
fraction(Digits, t(_, _, _, _, Fraction, _)) -->
    { Scale is 10 ^ Digits,
      Units is min(round(float(Fraction) * Scale), Scale - 1)
    },
    padded(Digits, Units).

two_digits(Expression) -->
    { Value is Expression,
      Tens is 0'0 + Value // 10,
      Ones is 0'0 + Value mod 10
    },
    [Tens, Ones].

two_columns(Expression) -->
    (   { Expression < 10 }
    ->  { Digit is 0'0 + Expression },
        [0'\s, Digit]
    ;   two_digits(Expression)
    ).

padded(Digits, Value) -->
    (   { Digits =:= 0 }
    ->  []
    ;   { Fewer is Digits - 1,
          High is Value // 10,
          Digit is 0'0 + Value mod 10
        },
        padded(Fewer, High),
        [Digit]
    ).

decimal(Integer) -->
    (   { Integer >= 1000, Integer =< 9999 }
    ->  padded(4, Integer)
    ;   { number_codes(Integer, Codes) },
        text(Codes)
    ).

text([]) -->
    [].
text([Code|Codes]) -->
    [Code],
    text(Codes).
