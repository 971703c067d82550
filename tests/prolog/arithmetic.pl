% The evaluable functors, their errors, and integers of any size.

:- include('../common/checks.pl').

value(Expression, Expected) :-
    Value is Expression,
    Value == Expected.

undefined(Expression) :-
    raises(_ is Expression, evaluation_error(undefined)).

long_sum(0, Sum, Sum) :- !.
long_sum(N, Sum0, Sum) :- M is N - 1, long_sum(M, Sum0 + 1, Sum).

doubled(0, 1) :- !.
doubled(N, Half + Half) :- M is N - 1, doubled(M, Half).

divides_consistently(X, Y) :-
    X =:= (X // Y) * Y + X rem Y,
    X =:= (X div Y) * Y + X mod Y,
    abs(X mod Y) < abs(Y),
    (X mod Y) * Y >= 0,
    (X rem Y) * X >= 0.

random_integer(X) :-
    Bits is 1 + random(130),
    X is (1 + random(1 << Bits)) * (2 * random(2) - 1).

test(slash_and_double_star_give_floats) :-
    value(4 / 2, 2.0), value(5 ** 3, 125.0), value(2 ** -1, 0.5), value(0.0 ** 0, 1.0).
test(caret_keeps_integers) :-
    value(2 ^ 64, 18446744073709551616), value(0 ^ 0, 1), value(-1 ^ -3, -1), value(-1 ^ -2, 1),
    value(1 ^ (10 ^ 30), 1), value(2 ^ 3.0, 8.0).
test(negative_integer_power_needs_a_float) :-
    raises(_ is 2 ^ -1, type_error(float, 2)), undefined(0 ^ -1).
test(round_takes_halves_upward) :-
    value(round(7.5), 8), value(round(-2.5), -2), value(round(-0.6), -1),
    value(round(0.49999999999999994), 0), value(integer(-2.5), -3).
test(large_floats_become_big_integers) :-
    value(floor(1.0e20), 100000000000000000000),
    value(ceiling(-9223372036854775808.0), -9223372036854775808).
test(functions_outside_their_domain_are_undefined) :-
    undefined(log(0)), undefined(sqrt(-1)), undefined(asin(2)), undefined(atan2(0, 0)),
    undefined(-8 ** 0.5), undefined(truncate(inf)), undefined(inf - inf).
test(floats_do_not_overflow_silently) :-
    raises(_ is exp(1000), evaluation_error(float_overflow)),
    raises(_ is 10 ^ 400 + 0.5, evaluation_error(float_overflow)).
test(infinity_passes_through) :-
    inf + 1 =:= inf, 10 ^ 100 < inf, value(min(inf, 3), 3).
test(huge_integers_have_quotients_and_logarithms) :-
    abs(10 ^ 400 / 10 ^ 399 - 10) < 1.0e-9, value(log2(2 ^ 2000), 2000.0).
test(shifts_go_either_way_by_any_count) :-
    value(8 >> -1, 16), value(-5 << -1, -3), value(-1 >> 10 ^ 30, -1), value(0 << 10 ^ 30, 0).
test(bit_functions_take_big_integers) :-
    value(msb(1 << 100), 100), value(lsb(3 << 70), 70), value(popcount((1 << 80) - 1), 80),
    value(gcd(1 << 70, -12), 4), value(gcd(0, 0), 0), value(lcm(4, -6), 12).
test(huge_results_are_refused) :-
    raises(_ is 7 ^ (10 ^ 10), resource_error(_)), raises(_ is 1 << 10 ^ 12, resource_error(_)).
test(functor_is_checked_before_its_arguments) :-
    raises(_ is foo(_), type_error(evaluable, foo/1)),
    raises(_ is a + _, type_error(evaluable, a/0)).
test(one_character_in_double_quotes_is_its_code) :-
    value("a" + 0, 97).
test(deep_expression_is_evaluated) :-
    long_sum(200000, 0, Sum), value(Sum, 200000).
test(shared_subexpressions_are_not_evaluated_again_and_again) :-
    doubled(100, Expression), Expression =:= 2 ^ 100.
test(cyclic_expression_is_an_error) :-
    X = 1 + X, raises(_ is X, type_error(acyclic_term, _)).
test(quotients_and_remainders_agree_at_every_size) :-
    set_random(seed(1)),
    forall(( between(1, 500, _), random_integer(X), random_integer(Y) ),
           divides_consistently(X, Y)).
test(a_seed_repeats_its_numbers) :-
    set_random(seed(7)), X is random(1 << 70), Y is random(1 << 70),
    set_random(seed(7)), X =:= random(1 << 70), X =\= Y.
test(a_whole_quotient_of_large_integers_is_exact) :-
    forall(( member(Base, [3, 7, 10, 49]), between(1, 700, N) ),
           ( Top is Base ^ (N + 1), Bottom is -(Base ^ N), Q is Top / Bottom, Q =:= -Base )).
test(a_quotient_is_rounded_once_to_the_even_float) :-
    value((2 ^ 53 + 1) * 10 ^ 400 / 10 ^ 400, 9007199254740992.0),
    value(((2 ^ 53 + 1) * 10 ^ 400 + 1) / 10 ^ 400, 9007199254740994.0),
    value((2 ^ 53 + 3) * 10 ^ 400 / 10 ^ 400, 9007199254740996.0),
    value(1 / 2 ^ 1074, 5.0e-324),
    value(1 / 2 ^ 1075, 0.0),
    value(3 / 2 ^ 1076, 5.0e-324),
    value(2 ^ 2000 / 2.0 ** 1000, 1.0715086071862673e301),
    raises(_ is 10 ^ 400 / 3, evaluation_error(float_overflow)).
test(functions_take_integers_beyond_the_floats) :-
    value(sqrt(10 ^ 400), 1.0e200),
    value((10 ^ 400) ** 0.5, 1.0e200),
    value(log2(2 ^ 5000), 5000.0),
    forall(between(300, 700, N), log10(10 ^ N) =:= N),
    atan2(10 ^ 400, 10 ^ 400) =:= pi / 4,
    value(copysign(2, -(10 ^ 400)), -2.0),
    value(-1.0 ** (2 ^ 60 + 1), -1.0),
    value(-1 ** (10 ^ 400), 1.0),
    undefined(sqrt(-(10 ^ 400))),
    raises(_ is (10 ^ 400) ** 2, evaluation_error(float_overflow)),
    raises(_ is float(10 ^ 400), evaluation_error(float_overflow)).
test(every_integer_lies_between_the_infinities) :-
    Big is 10 ^ 400, Top is inf,
    Big < Top, -Top < -Big, Big > 1.0e308, value(min(Top, Big), Big).
