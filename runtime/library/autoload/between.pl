% Counting, and the integer relations that run in more than one direction.

:- module(between, [between/3, for/3, succ/2, plus/3, divmod/4]).

%! between(+Low, +High, ?X) is nondet.
%  X is an integer from Low to High, which may be `inf` or `infinite`.
between(Low, High, X) :-
    (   integer(Low),
        integer(High)
    ->  (   var(X)
        ->  Low =< High,
            count(Low, High, X)
        ;   integer(X)
        ->  Low =< X,
            X =< High
        ;   not_an_integer(X, between/3)
        )
    ;   \+ integer(Low)
    ->  not_an_integer(Low, between/3)
    ;   High \== inf,
        High \== infinite
    ->  not_an_integer(High, between/3)
    ;   var(X)
    ->  count_for_ever(Low, X)
    ;   between(Low, X, X)
    ).

count(Low, High, X) :-
    (   Low < High
    ->  count_on(Low, High, X)
    ;   X = Low
    ).

% A disjunction would need an environment, and two clauses do not.
count_on(Low, _, Low).
count_on(Low, High, X) :-
    Next is Low + 1,
    count(Next, High, X).

count_for_ever(Low, Low).
count_for_ever(Low, X) :-
    Next is Low + 1,
    count_for_ever(Next, X).

%! for(?X, +Low, +High) is nondet.
%  GNU Prolog's form of between/3.
for(X, Low, High) :-
    between(Low, High, X).

%! succ(?X, ?Y) is semidet.
%  Y is X + 1, and both are natural numbers.
succ(X, Y) :-
    (   integer(X),
        X >= 0,
        var(Y)
    ->  Y is X + 1
    ;   nonvar(X)
    ->  natural(X),
        natural(Y),
        Y =:= X + 1
    ;   natural(Y),
        Y > 0,
        X is Y - 1
    ).

natural(X) :-
    (   \+ integer(X)
    ->  not_an_integer(X, succ/2)
    ;   X < 0
    ->  throw(error(type_error(not_less_than_zero, X), context(succ/2, _)))
    ;   true
    ).

%! plus(?X, ?Y, ?Sum) is semidet.
%  Sum is X + Y, where at least two of them are integers.
plus(X, Y, Sum) :-
    (   var(Sum)
    ->  addends(X, Y),
        Sum is X + Y
    ;   var(Y)
    ->  addends(X, Sum),
        Y is Sum - X
    ;   addends(Y, Sum),
        (   var(X)
        ->  X is Sum - Y
        ;   addends(X, Y),
            Sum =:= X + Y
        )
    ).

%! divmod(+Dividend, +Divisor, ?Quotient, ?Remainder) is semidet.
%  Divides integers as `div` and `mod` do.
divmod(Dividend, Divisor, Quotient, Remainder) :-
    Quotient is Dividend div Divisor,
    Remainder is Dividend mod Divisor.

addends(X, Y) :-
    (   \+ integer(X)
    ->  not_an_integer(X, plus/3)
    ;   \+ integer(Y)
    ->  not_an_integer(Y, plus/3)
    ;   true
    ).

not_an_integer(X, Predicate) :-
    (   var(X)
    ->  throw(error(instantiation_error, context(Predicate, _)))
    ;   throw(error(type_error(integer, X), context(Predicate, _)))
    ).
