% Dates and times. A stamp is a float of seconds since 1970, and a date is
%
%     date(Year, Month, Day, Hour, Minute, Second, Offset, Zone, DaylightSaving)
%
% whose Offset is in seconds west of Greenwich, and whose last two arguments may be `-`.

:- module(date,
          [ stamp_date_time/3, date_time_stamp/2, date_time_value/3, format_time/3, format_time/4,
            parse_time/2, parse_time/3, day_of_the_week/2, day_of_the_year/2
          ]).

:- use_module(library(date/calendar)).
:- use_module(library(date/zones)).
:- use_module(library(date/format)).
:- use_module(library(date/parse)).

%! stamp_date_time(+Stamp, -Date, +Zone) is det.
%  Date is the time Stamp in a Zone, which is `local`, 'UTC' or seconds west of Greenwich.
stamp_date_time(Stamp, Date, Zone) :-
    split_stamp(Stamp, Seconds, Fraction),
    zone_at(Zone, Seconds, zone(Offset, Name, Saving)),
    Clock is Seconds - Offset,
    clock_fields(Clock, Days, Hour, Minute, Whole),
    days_date(Days, Year, Month, Day),
    Second is float(Whole + Fraction),
    Date = date(Year, Month, Day, Hour, Minute, Second, Offset, Name, Saving).

split_stamp(Stamp, Seconds, Fraction) :-
    (   integer(Stamp)
    ->  Seconds = Stamp,
        Fraction = 0
    ;   float(Stamp)
    ->  Seconds is floor(Stamp),
        Fraction is Stamp - Seconds
    ;   must_be(float, Stamp)
    ).

zone_at(Zone, Seconds, Found) :-
    (   Zone == local
    ->  local_zone(Seconds, Found)
    ;   Zone == 'UTC'
    ->  Found = zone(0, 'UTC', -)
    ;   atom(Zone)
    ->  domain_error(timezone, Zone)
    ;   must_be(integer, Zone),
        Found = zone(Zone, -, -)
    ).

%! date_time_stamp(+Date, -Stamp) is det.
%  Stamp is the time of a date/9 or date/3, whose fields may exceed their ranges. Without an offset
%  the time is local, and the unbound arguments for the zone are filled in.
date_time_stamp(Date, Stamp) :-
    date_instant(Date, Seconds, Fraction, _),
    Stamp is float(Seconds + Fraction).

date_instant(Date, Seconds, Fraction, zone(Offset, Name, Saving)) :-
    (   var(Date)
    ->  instantiation_error(Date)
    ;   Date = date(Year, Month, Day, Hour, Minute, Second, Offset, Name, Saving)
    ->  true
    ;   Date = date(Year, Month, Day)
    ->  Hour = 0, Minute = 0, Second = 0
    ;   type_error(time, Date)
    ),
    integers([Year, Month, Day, Hour, Minute]),
    split_stamp(Second, Whole, Fraction),
    date_days(Year, Month, Day, Days),
    Clock is ((Days * 24 + Hour) * 60 + Minute) * 60 + Whole,
    (   var(Offset)
    ->  local_instant(Clock, Seconds),
        local_zone(Seconds, zone(Offset, LocalName, LocalSaving)),
        ignore(Name = LocalName),
        ignore(Saving = LocalSaving)
    ;   integers([Offset]),
        Seconds is Clock + Offset
    ).

integers([]).
integers([Field|Fields]) :-
    (   integer(Field)
    ->  integers(Fields)
    ;   must_be(integer, Field)
    ).

%! date_time_value(?Key, +Date, ?Value) is nondet.
%  Value is the year, month, day, hour, minute, second, utc_offset, time_zone, daylight_saving, date
%  or time of Date.
date_time_value(year, date(Year, _, _, _, _, _, _, _, _), Year).
date_time_value(month, date(_, Month, _, _, _, _, _, _, _), Month).
date_time_value(day, date(_, _, Day, _, _, _, _, _, _), Day).
date_time_value(hour, date(_, _, _, Hour, _, _, _, _, _), Hour).
date_time_value(minute, date(_, _, _, _, Minute, _, _, _, _), Minute).
date_time_value(second, date(_, _, _, _, _, Second, _, _, _), Second).
date_time_value(utc_offset, date(_, _, _, _, _, _, Offset, _, _), Offset).
date_time_value(time_zone, date(_, _, _, _, _, _, _, Zone, _), Zone) :-
    Zone \== (-).
date_time_value(daylight_saving, date(_, _, _, _, _, _, _, _, Saving), Saving) :-
    Saving \== (-).
date_time_value(date, date(Year, Month, Day, _, _, _, _, _, _), date(Year, Month, Day)).
date_time_value(time, date(_, _, _, Hour, Minute, Second, _, _, _), time(Hour, Minute, Second)).

%! format_time(+Output, +Format, +Time) is det.
%! format_time(+Output, +Format, +Time, +Locale) is det.
%  Writes a stamp or a date as C's strftime does, to an Output of format/3. `%3f` gives three digits
%  of the fraction. The names are always English, and the only Locale is `posix`.
format_time(Output, Format, Time) :-
    (   number(Time)
    ->  split_stamp(Time, Seconds, Fraction),
        local_zone(Seconds, Zone)
    ;   ( nonvar(Time), has_offset(Time) -> Date = Time ; copy_term(Time, Date) ),
        date_instant(Date, Seconds, Fraction, Zone)
    ),
    (   atom(Format)
    ->  atom_codes(Format, Pattern)
    ;   string_codes(Format, Pattern)
    ),
    time_codes(Pattern, Seconds, Fraction, Zone, Codes),
    format(Output, '~s', [Codes]).

format_time(Output, Format, Time, Locale) :-
    must_be(atom, Locale),
    (   memberchk(Locale, [posix, current])
    ->  format_time(Output, Format, Time)
    ;   domain_error(locale, Locale)
    ).

% Such a date needs no copy, since date_instant/4 fills nothing in.
has_offset(date(_, _, _, _, _, _, Offset, _, _)) :-
    integer(Offset).

%! parse_time(+Text, -Stamp) is semidet.
%! parse_time(+Text, ?Format, -Stamp) is semidet.
%  Text spells Stamp in the Format iso_8601 or rfc_1123. A time without a zone is in UTC.
parse_time(Text, Stamp) :-
    parse_time(Text, _, Stamp).

parse_time(Text, Format, Stamp) :-
    string_codes(Text, Codes),
    written_time(Format, Seconds, Codes, []),
    !,
    Stamp is float(Seconds).

%! day_of_the_week(+Date, -Day) is det.
%  Day is 1 if date(Year, Month, Day) is a Monday, up to 7 for a Sunday.
day_of_the_week(date(Year, Month, Day), Weekday) :-
    integers([Year, Month, Day]),
    date_days(Year, Month, Day, Days),
    weekday(Days, Weekday).

%! day_of_the_year(+Date, -Day) is det.
%  Day counts the days of its year up to date(Year, Month, Day), from 1.
day_of_the_year(date(Year, Month, Day), Count) :-
    integers([Year, Month, Day]),
    date_days(Year, Month, Day, Days),
    year_day(Days, Year, Count).
