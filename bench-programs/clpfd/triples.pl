% Counts the right triangles with whole sides of up to 1,000.
% peers: gplc

:- use_module(library(clpfd)).

triangle(A, B, C) :- [A, B, C] ins 1..1000, A #< B, A * A + B * B #= C * C, label([A, B, C]).

bench :- forall(between(1, 3, _), ( findall(x, triangle(_, _, _), All), length(All, 881) )).
