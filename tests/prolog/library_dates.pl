% Dates: conversion to and from stamps, formatting, parsing, and the rules of time zones.

:- use_module(library(date/zone_rules)).

formats(Format, Time, Expected) :-
    call_det(format_time(atom(Text), Format, Time), true),
    Text == Expected.

zone(Spelling, Seconds, Expected) :-
    atom_codes(Spelling, Codes),
    phrase(zone_rule(Rule), Codes),
    rule_period(Rule, Seconds, _, _, Zone),
    Zone == Expected.

test(a_stamp_becomes_a_date) :-
    stamp_date_time(1.5, date(1970, 1, 1, 0, 0, 1.5, 0, 'UTC', -), 'UTC'),
    stamp_date_time(-1.25, date(1969, 12, 31, 23, 59, 58.75, 0, -, -), 0),
    stamp_date_time(1.0e9, date(2001, 9, 9, 2, 46, 40.0, -3600, -, -), -3600).

test(fields_may_exceed_their_ranges) :-
    date_time_stamp(date(2006, 14, -3, 25, 61, 1.5, 0, -, -), 1170036061.5).

test(stamps_and_dates_convert_both_ways) :-
    forall(( between(-300, 300, Step), member(Zone, [0, 'UTC', 19800]) ),
           ( Stamp is Step * 1234567891.0,
             stamp_date_time(Stamp, Date, Zone),
             date_time_stamp(Date, Stamp)
           )).

test(a_date_without_an_offset_is_local) :-
    date_time_stamp(date(2021, 7, 14, 12, 0, 0, Offset, Name, Saving), Stamp),
    stamp_date_time(Stamp, Date, local),
    Date == date(2021, 7, 14, 12, 0, 0.0, Offset, Name, Saving).

test(conversions_follow_strftime) :-
    Date = date(2005, 1, 1, 14, 3, 4.125, -3600, 'CET', false),
    formats('%a %A %b %B|%c|%C %d %D %e %f %3f %F', Date,
            'Sat Saturday Jan January|Sat Jan  1 14:03:04 2005|20 01 01/01/05  1 125000 125 2005-01-01'),
    formats('%g %G %V %j %U %W %u %w', Date, '04 2004 53 001 00 00 6 6'),
    formats('%H %I %k %l %p %P %r %R %T %s %z %:z %Z %%', Date,
            '14 02 14  2 PM pm 02:03:04 PM 14:03 14:03:04 1104584584 +0100 +01:00 CET %').

test(a_day_alone_is_normalised) :-
    formats('%F %a', date(2020, 2, 30), '2020-03-01 Sun').

test(an_unknown_conversion_is_an_error) :-
    catch(formats('%Q', 0, _), error(Formal, _), true),
    Formal == existence_error(format, '%Q').

test(written_times_are_parsed) :-
    forall(member(Text-Format-Stamp,
                  [ '2006-12-08T17:29:44+02:00'-iso_8601-1165591784.0,
                    '20061208T172944+0200'-iso_8601-1165591784.0,
                    '2006-12-08 15:29:44.25Z'-iso_8601-1165591784.25,
                    '2006-W49-5'-iso_8601-1165536000.0,
                    '2006-342'-iso_8601-1165536000.0,
                    'Fri, 08 Dec 2006 15:29:44 GMT'-rfc_1123-1165591784.0
                  ]),
           ( parse_time(Text, Found, Read), Found-Read == Format-Stamp )),
    \+ parse_time('2006-13-45', _).

test(days_are_counted) :-
    day_of_the_week(date(2024, 2, 29), 4),
    day_of_the_year(date(2024, 12, 31), 366).

test(an_unknown_zone_is_no_value) :-
    findall(Key, date_time_value(Key, date(1, 2, 3, 4, 5, 6.0, 7, -, -), _), Keys),
    Keys == [year, month, day, hour, minute, second, utc_offset, date, time].

test(a_zone_changes_at_the_second_that_its_rule_gives) :-
    zone('CET-1CEST,M3.5.0,M10.5.0/3', 1332637199, zone(-3600, 'CET', false)),
    zone('CET-1CEST,M3.5.0,M10.5.0/3', 1332637200, zone(-7200, 'CEST', true)),
    zone('AEST-10AEDT,M10.1.0,M4.1.0/3', 1704067200, zone(-39600, 'AEDT', true)),
    zone('<+0530>-5:30', 0, zone(-19800, '+0530', false)).
