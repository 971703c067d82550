% Modular powers of 1,279 bits by squaring, then a huge power in decimal.
% peers: swipl

bench :-
    run(200, Answer),
    Answer == 199-845099.

run(N, Count-Digits) :-
    Prime is 2 ^ 1279 - 1,
    Exponent is Prime - 1,
    aggregate_all(count, (between(2, N, Base), power(Exponent, Base, Prime, 1, 1)), Count),
    Huge is 7 ^ (N * 5000),
    number_codes(Huge, Codes),
    length(Codes, Digits).

power(0, _, _, Result, Result) :- !.
power(E, Base, M, Result0, Result) :-
    ( E /\ 1 =:= 1 -> Result1 is Result0 * Base mod M ; Result1 = Result0 ),
    Square is Base * Base mod M,
    Half is E >> 1,
    power(Half, Square, M, Result1, Result).
