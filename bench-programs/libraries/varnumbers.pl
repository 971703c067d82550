% Turns the numbered variables of 60,000 terms into variables again.

:- use_module(library(varnumbers)).

round_trip(N) :-
    Term = rule(N, [X, Y|Z], f(Y, g(Z, X), _)),
    copy_term(Term, Numbered),
    numbervars(Numbered),
    max_var_number(Numbered, 0, 3),
    varnumbers(Numbered, Again),
    Again =@= Term.

bench :-
    forall(between(1, 60000, N), round_trip(N)).
