% A/BC + D/EF + G/HI = 1 with the nine digits, as one equation of products.
% peers: gplc

:- use_module(library(clpfd)).

fractions(Digits) :-
    Digits = [A,B,C,D,E,F,G,H,I], Digits ins 1..9, all_different(Digits),
    P #= 10*B + C, Q #= 10*E + F, R #= 10*H + I,
    A*Q*R + D*P*R + G*P*Q #= P*Q*R,
    label(Digits).

bench :- forall(between(1, 5, _), ( findall(x, fractions(_), All), length(All, 6) )).
