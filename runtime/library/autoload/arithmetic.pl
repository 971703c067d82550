% Arithmetic functions that a program defines, and what else is known of numbers.
%
% After `:- arithmetic_function(twice/1).` the goal `X is twice(A) + 1` is loaded as
% `twice(A, B), X is B + 1`.

:- module(arithmetic,
          [ arithmetic_function/1, arithmetic_expression_value/2, current_arithmetic_function/1,
            nth_integer_root_and_remainder/4, float_class/2, float_parts/4, bounded_number/3
          ]).

:- meta_predicate
    arithmetic_function(:),
    arithmetic_expression_value(:, -).

% function(Name, Arity, Module) holds for each declaration.
:- dynamic function/3.

:- multifile system:goal_expansion/4.
:- dynamic system:goal_expansion/4.

%! arithmetic_function(:Indicator) is det.
%  In the clauses that follow, Name/Arity is evaluated by the predicate with one more argument.
arithmetic_function(Qualified) :-
    strip_module(Qualified, Module, Indicator),
    (   Indicator = Name/Arity
    ->  must_be(atom, Name),
        must_be(nonneg, Arity)
    ;   type_error(predicate_indicator, Indicator)
    ),
    % Any expansion hook slows all loading down, so this one comes with the first function.
    (   function(_, _, _)
    ->  true
    ;   assertz(system:(goal_expansion(Goal, _, New, _) :- arithmetic:expanded(Goal, New)))
    ),
    retractall(function(Name, Arity, Module)),
    assertz(function(Name, Arity, Module)).

expanded(Goal, Expanded) :-
    Goal =.. [Name, Left, Right],
    memberchk(Name, [is, =:=, =\=, <, >, =<, >=]),
    prolog_load_context(module, Module),
    (   Name == is
    ->  LeftValue = Left,
        Calls = Rest
    ;   calls(Left, Module, LeftValue, Calls, Rest)
    ),
    calls(Right, Module, RightValue, Rest, []),
    Calls \== [],
    (   Name == is,
        var(RightValue)
    ->  RightValue = Left,
        Goals = Calls
    ;   Last =.. [Name, LeftValue, RightValue],
        append(Calls, [Last], Goals)
    ),
    comma_list(Expanded, Goals).

% Gives the goals after which Plain, which has none of the program's functions, equals Expression.
calls(Expression, Module, Plain) -->
    (   { \+ callable(Expression) }
    ->  { Plain = Expression }
    ;   { Expression =.. [Name|Arguments],
          length(Arguments, Arity)
        },
        (   { default_module(Module, Home), function(Name, Arity, Home) }
        ->  values(Arguments, Module, Values),
            { append(Values, [Plain], All),
              Goal =.. [Name|All]
            },
            ( { Home == Module } -> [Goal] ; [Home:Goal] )
        ;   each_calls(Arguments, Module, Plains),
            { Plain =.. [Name|Plains] }
        )
    ).

values([], _, []) --> [].
values([Expression|Expressions], Module, [Value|Values]) -->
    calls(Expression, Module, Plain),
    ( { callable(Plain) } -> [Value is Plain] ; { Value = Plain } ),
    values(Expressions, Module, Values).

each_calls([], _, []) --> [].
each_calls([Expression|Expressions], Module, [Plain|Plains]) -->
    calls(Expression, Module, Plain),
    each_calls(Expressions, Module, Plains).

%! arithmetic_expression_value(:Expression, -Value) is det.
%  As is/2, for an expression that may have the program's own functions.
arithmetic_expression_value(Qualified, Value) :-
    strip_module(Qualified, Module, Expression),
    must_be(acyclic, Expression),
    calls(Expression, Module, Plain, Goals, [Value is Plain]),
    comma_list(Body, Goals),
    call(Module:Body).

%! current_arithmetic_function(+Head) is semidet.
%  The system evaluates terms like Head.
current_arithmetic_function(Qualified) :-
    strip_module(Qualified, _, Head),
    '$evaluable'(Head).

%! nth_integer_root_and_remainder(+N, +Integer, -Root, -Remainder) is det.
%  Root is the Nth root of Integer, rounded towards zero, and Integer is Root^N + Remainder.
nth_integer_root_and_remainder(N, Integer, Root, Remainder) :-
    must_be(positive_integer, N),
    must_be(integer, Integer),
    (   Integer < 0,
        N mod 2 =:= 0
    ->  throw(error(evaluation_error(undefined), context(nth_integer_root_and_remainder/4, _)))
    ;   Magnitude is abs(Integer),
        root(N, Magnitude, Unsigned),
        Root is sign(Integer) * Unsigned,
        Remainder is Integer - Root^N
    ).

% The root of the upper half of the bits is so near that Newton's method needs only a few steps.
root(N, Integer, Root) :-
    (   Integer =:= 0
    ->  Root = 0
    ;   msb(Integer) < N
    ->  Root = 1
    ;   Shift is max(1, msb(Integer) // (2 * N)),
        Upper is Integer >> (Shift * N),
        root(N, Upper, Near),
        Above is (Near + 1) << Shift,
        descend(Above, N, Integer, Root)
    ).

descend(Guess, N, Integer, Root) :-
    Next is ((N - 1) * Guess + Integer // Guess^(N - 1)) // N,
    (   Next >= Guess
    ->  Root = Guess
    ;   descend(Next, N, Integer, Root)
    ).

%! float_class(+Float, -Class) is det.
%  Class is nan, infinite, zero, subnormal or normal.
float_class(Float, Class) :-
    must_be(float, Float),
    (   Float =\= Float
    ->  Class = nan
    ;   ( Float > 1.7976931348623157e308 ; Float < -1.7976931348623157e308 )
    ->  Class = infinite
    ;   Float =:= 0
    ->  Class = zero
    ;   abs(Float) < 2.2250738585072014e-308
    ->  Class = subnormal
    ;   Class = normal
    ).

%! float_parts(+Float, -Mantissa, ?Base, -Exponent) is det.
%  Float is Mantissa * 2^Exponent, and the size of Mantissa is zero, or from 0.5 up to 1. Base is 2.
float_parts(Float, Mantissa, 2, Exponent) :-
    must_be(float, Float),
    scaled(Float, 0, Mantissa, Exponent).

scaled(Float, Exponent0, Mantissa, Exponent) :-
    (   abs(Float) >= 1
    ->  Step = 1
    ;   abs(Float) < 0.5,
        Float =\= 0
    ->  Step = -1
    ),
    float_class(Float, Class),
    Class \== infinite,
    !,
    Nearer is Float / 2.0 ** Step,
    Exponent1 is Exponent0 + Step,
    scaled(Nearer, Exponent1, Mantissa, Exponent).
scaled(Mantissa, Exponent, Mantissa, Exponent).

%! bounded_number(?Low, ?High, +Number) is semidet.
%  Number lies strictly between Low and High, which become its neighbours if both are unbound.
bounded_number(Low, High, Number) :-
    must_be(number, Number),
    (   ( nonvar(Low) ; nonvar(High) )
    ->  Low < Number,
        Number < High
    ;   integer(Number)
    ->  Low is Number - 1,
        High is Number + 1
    ;   abs(Number) < inf,
        Low is nexttoward(Number, -1.7976931348623157e308),
        High is nexttoward(Number, 1.7976931348623157e308)
    ).
