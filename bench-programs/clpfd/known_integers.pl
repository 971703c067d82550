% Counts primes by trial division, with #= and #> in place of is/2 and >/2.
% peers: swipl

:- use_module(library(clpfd)).

is_prime(N, Divisor) :-
    (   Divisor * Divisor #> N
    ->  true
    ;   N mod Divisor #\= 0,
        Next #= Divisor + 1,
        is_prime(N, Next)
    ).

bench :- aggregate_all(count, ( between(2, 20000, N), is_prime(N, 2) ), 2262).
