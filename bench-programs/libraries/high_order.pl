% Writes and parses a list of 1,000 numbers with sequence//5 and foreach//3, 100 times.

:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).

round_trip(Numbers) :-
    phrase(( "[", foreach(member(N, Numbers), integer(N), ","), "]" ), Codes),
    phrase(sequence("[", integer, ",", "]", Read), Codes),
    Read == Numbers.

bench :-
    numlist(1, 1000, Numbers),
    forall(between(1, 100, _), round_trip(Numbers)).
