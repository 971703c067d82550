% Symbolic differentiation: the third derivative of a polynomial, checked by evaluating it.

% The polynomial is x^5 - x^4 + 3x^3 - x^2 - x - 1, and its third derivative 60x^2 - 24x + 18.
bench :-
    derivative((x^2 + 1) * (x - 1) * (x * x) + 2 * x^3 - (x + 1), x, First),
    derivative(First, x, Second),
    derivative(Second, x, Third),
    value(Third, 2, 210).

derivative(U + V, X, DU + DV) :-
    !,
    derivative(U, X, DU),
    derivative(V, X, DV).
derivative(U - V, X, DU - DV) :-
    !,
    derivative(U, X, DU),
    derivative(V, X, DV).
derivative(U * V, X, DU * V + U * DV) :-
    !,
    derivative(U, X, DU),
    derivative(V, X, DV).
derivative(U ^ N, X, N * U ^ M * DU) :-
    N > 0,
    !,
    M is N - 1,
    derivative(U, X, DU).
derivative(X, X, 1) :- !.
derivative(_, _, 0).

value(x, X, X) :- !.
value(U + V, X, Value) :- !, value(U, X, A), value(V, X, B), Value is A + B.
value(U - V, X, Value) :- !, value(U, X, A), value(V, X, B), Value is A - B.
value(U * V, X, Value) :- !, value(U, X, A), value(V, X, B), Value is A * B.
value(U ^ N, X, Value) :- !, value(U, X, A), Value is A ^ N.
value(N, _, N).
