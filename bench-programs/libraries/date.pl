% Turns 20,000 times into dates and text, and back.

:- use_module(library(date)).

round_trip(Stamp) :-
    stamp_date_time(Stamp, Date, 'UTC'),
    date_time_stamp(Date, Again),
    format_time(atom(Text), '%Y-%m-%dT%H:%M:%SZ', Date),
    parse_time(Text, iso_8601, Parsed),
    Again =:= Stamp,
    Parsed =:= Stamp.

bench :-
    forall(( between(1, 20000, N), Stamp is N * 86399 ), round_trip(Stamp)).
