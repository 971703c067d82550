% Takeuchi's function: deep recursion and integer arithmetic, with guards and no cut.

bench :-
    tak(18, 12, 6, Result),
    !,
    Result =:= 7.

tak(X, Y, Z, Z) :-
    X =< Y.
tak(X, Y, Z, Result) :-
    X > Y,
    X1 is X - 1,
    tak(X1, Y, Z, A),
    Y1 is Y - 1,
    tak(Y1, Z, X, B),
    Z1 is Z - 1,
    tak(Z1, X, Y, C),
    tak(A, B, C, Result).
