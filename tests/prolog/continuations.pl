% reset/3 and shift/1.

:- include('../common/checks.pl').

yield_all([]).
yield_all([X|Xs]) :- shift(yield(X)), yield_all(Xs).
yields(Goal, Items) :-
    reset(Goal, yield(X), Rest), garbage_collect,
    ( Rest == 0 -> Items = [] ; Items = [X|More], yields(Rest, More) ).

depth(0, 0) :- shift(bottom).
depth(N, Sum) :- N > 0, M is N - 1, depth(M, Below), Sum is Below + N.
cutting(X) :- member(X, [1, 2]), shift(x), member(_, [a, b]), !.
deciding(Y) :- ( shift(x), member(Y, [1, 2]) -> true ; Y = none ).
typed(T, Y) :- T = f(_), shift(x), arg(1, T, Y).

test(a_goal_that_does_not_shift_gives_zero) :- reset(true, _, 0).
test(a_generator_is_resumed_again_and_again) :- yields(yield_all([a, b, c]), [a, b, c]).
test(a_continuation_may_be_deep_and_be_copied_and_called_twice) :-
    reset(depth(20000, Sum), bottom, Rest), copy_term(Sum-Rest, Again-Copy),
    call(Rest), call(Copy), Sum == 200010000, Again == Sum, !.
test(a_shift_passes_a_reset_that_does_not_take_its_ball) :-
    reset(( reset(( shift(outer), shift(inner) ), inner, Inner), Done = yes ), outer, Rest),
    var(Done), call(Rest), Done == yes, Inner \== 0.
test(a_cut_in_a_continuation_is_local_to_it) :-
    findall(X, ( reset(cutting(X), x, Rest), call(Rest) ), [1, 2]),
    findall(Y, ( reset(deciding(Y), x, Rest), Rest \== 0, call(Rest) ), [1]).
test(a_catch_goes_with_the_continuation) :-
    catch(( reset(catch(( shift(x), throw(late) ), late, Where = inside), x, _), throw(late) ), late, true),
    var(Where),
    reset(catch(( shift(x), throw(late) ), late, Where = inside), x, Rest), call(Rest), Where == inside.
test(a_shift_needs_a_reset_within_reach) :-
    raises(shift(x), existence_error(reset, x)),
    raises(reset(findall(_, shift(x), _), x, _), existence_error(reset, x)).
test(a_continuation_that_has_been_tampered_with_does_no_harm) :-
    reset(typed(f(1), _), x, call_continuation([Frame|Frames])),
    functor(Frame, _, Arity),
    forall(( between(1, Arity, N), member(Odd, [7, 1000000, a, _, g(1), 1.5]) ),
           ( duplicate_term(Frame, Copy), setarg(N, Copy, Odd),
             catch(ignore(call_continuation([Copy|Frames])), error(_, _), true) )),
    raises(call_continuation([junk]), type_error(continuation, junk)).
