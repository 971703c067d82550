% Asks a deductive database about a small network of flights, which has cycles.
%
%     aipl examples/ddb/flights.pl -g main

:- use_module(library(ddb)).

main :-
    ddb_assert([ flight(tokyo, osaka, 70), flight(osaka, tokyo, 70), flight(osaka, naha, 130),
                 flight(naha, taipei, 90), flight(taipei, tokyo, 190), flight(sapporo, tokyo, 95),
                 (city(City) :- flight(City, _, _)),
                 (route(From, To) :- flight(From, To, _)),
                 (route(From, To) :- route(From, Via), flight(Via, To, _)),
                 (trip(From, To, Time) :- flight(From, To, Time)),
                 (trip(From, To, Time) :-
                      Time =< 300, Time is Before + Last,
                      trip(From, Via, Before), flight(Via, To, Last))
               ]),
    show('From Tokyo', To, route(tokyo, To)),
    show('Not from Tokyo', To, (\+ route(tokyo, To), city(To))),
    show('Within five hours', To-Time, trip(tokyo, To, Time)),
    ddb_retract(flight(osaka, naha, _)),
    show('From Tokyo, without Osaka to Naha', To, route(tokyo, To)).

show(Title, Template, Goal) :-
    ddb_query(Template, Goal, Answers, []),
    format("~w: ~w~n", [Title, Answers]).
