% Picks two connecting trains by narrowing what is known, and only then enumerates.
%
%     aipl examples/member_constraints/trains.pl -g main

:- use_module(library(member_constraints)).

% train(Name, Departs, Arrives), with times in hours.
to_kyoto([train(dawn, 6, 8.5), train(swift, 9, 11), train(noon, 12, 14.5), train(dusk, 17, 19)]).
to_nara([train(deer, 9, 10), train(temple, 11.5, 12.5), train(lantern, 15, 16)]).

% change(Arrives, Departs): the connections that leave time to cross the station.
changes([change(8.5, 9), change(8.5, 11.5), change(11, 11.5), change(11, 15), change(14.5, 15)]).

main :-
    First = train(_, Leave, Arrive),
    Second = train(_, Depart, End),
    to_kyoto(ToKyoto),
    to_nara(ToNara),
    changes(Changes),
    member_of(First, ToKyoto),
    member_of(Second, ToNara),
    member_of(change(Arrive, Depart), Changes),
    show('Any journey', Leave, End),
    interval(Leave, 8, 24),
    show('Not before 8', Leave, End),
    forall(member_label(First-Second), format("  ~w then ~w~n", [First, Second])),
    interval(End, 0, 13),
    format("There by 13: ~w then ~w~n", [First, Second]).

show(Title, Leave, End) :-
    interval_bounds(Leave, Earliest, Latest),
    interval_bounds(End, Soonest, Last),
    format("~w: leave ~w to ~w, arrive ~w to ~w~n", [Title, Earliest, Latest, Soonest, Last]).
