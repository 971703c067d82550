% Announces 200,000 terms among 20 listeners, and asks as many questions.

:- use_module(library(broadcast)).

double(N, Double) :-
    Double is 2 * N.

exchange(N) :-
    Channel is N mod 20,
    broadcast(tick(Channel, N)),
    broadcast_request(double(N, Double)),
    Double =:= N + N.

bench :-
    forall(between(0, 19, Channel), listen(tick(Channel, N), integer(N))),
    listen(double(X, Y), double(X, Y)),
    forall(between(1, 200000, Count), exchange(Count)).
