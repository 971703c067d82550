% reset/3 and shift/1.

:- discontiguous(test/1).

:- include('../common/checks.pl').

yield_all([]).
yield_all([X|Xs]) :- shift(yield(X)), yield_all(Xs).
yields(Goal, Items) :-
    reset(Goal, yield(X), Rest), garbage_collect,
    ( Rest == 0 -> Items = [] ; Items = [X|More], yields(Rest, More) ).

depth(0, 0) :- shift(bottom).
depth(N, Sum) :- N > 0, M is N - 1, depth(M, Below), Sum is Below + N.
cutting(X) :- member(X, [1, 2]), shift(x), member(_, [a, b]), !.
cutting_twice(X) :- member(X, [1, 2]), shift(x), ( X > 0 -> shift(x), ! ; true ), !.
deciding(Y) :- ( shift(x), member(Y, [1, 2]) -> true ; Y = none ).
typed(T, Y) :- T = f(_), shift(x), arg(1, T, Y).
handled(Goal) :- reset(Goal, x, Rest), ( Rest == 0 -> true ; handled(Rest) ).
nested(X-Y) :-
    (   member(X, [1, 2, 3]), shift(x), ( member(Y, [inner, other]), shift(x) -> X > 1 ; true )
    ->  garbage_collect
    ;   X = none
    ).
all_below(Limit) :- forall(member(X, [1, 2, 3]), ( shift(x), X < Limit )).
cleaning(X) :- setup_call_cleanup(true, member(X, [1, 2]), nb_setval(cleaned, yes)), shift(x), !.
ticks(N) :- ( N =:= 0 -> true ; shift(x), M is N - 1, ticks(M) ).
climbing(N, Sum) :- ( N =:= 0 -> Sum = 0 ; shift(x), M is N - 1, climbing(M, S), Sum is S + N ).
frames_taken(0, []).
frames_taken(call_continuation(Frames), [Count|Counts]) :-
    length(Frames, Count), reset(call_continuation(Frames), x, Rest), frames_taken(Rest, Counts).

test(a_goal_that_does_not_shift_gives_zero) :- reset(true, _, 0).
test(a_generator_is_resumed_again_and_again) :- yields(yield_all([a, b, c]), [a, b, c]).
test(a_continuation_may_be_deep_and_be_copied_and_called_twice) :-
    reset(depth(20000, Sum), bottom, Rest), copy_term(Sum-Rest, Again-Copy),
    call(Rest), call(Copy), Sum == 200010000, Again == Sum, !.
test(a_shift_passes_a_reset_that_does_not_take_its_ball) :-
    reset(( reset(( shift(outer), shift(inner) ), inner, Inner), Done = yes ), outer, Rest),
    var(Done), call(Rest), Done == yes, Inner \== 0.
test(a_cut_in_a_continuation_removes_what_its_goal_has_left_and_no_more) :-
    findall(X-Own, ( reset(cutting(X), x, Rest), member(Own, [a, b]), call(Rest) ), [1-a, 1-b]),
    findall(Y, handled(deciding(Y)), [1]).
test(a_shift_may_stand_in_a_condition_or_a_negation) :-
    \+ handled(\+ shift(x)),
    findall(yes, handled(\+ ( shift(x), fail )), [yes]),
    findall(Y, handled(( shift(x), fail -> Y = then ; Y = else )), [else]),
    findall(Y, handled(nested(Y)), [2-inner]),
    findall(yes, handled(all_below(4)), [yes]),
    \+ handled(all_below(3)).
test(a_cut_stays_made_whatever_the_handler_does_next) :-
    findall(Y, ( reset(deciding(Y), x, Rest), ( Rest == 0 -> true ; once(Rest) ) ), [1]),
    findall(X, ( reset(( cutting(X), throw(late) ), x, Rest), catch(Rest, late, true) ), [1]),
    findall(X, handled(cutting_twice(X)), [1]).
test(a_late_cut_runs_the_cleanups_that_it_reaches) :-
    nb_setval(cleaned, no),
    findall(X, handled(cleaning(X)), [1]),
    nb_getval(cleaned, yes).
test(a_loop_of_shifts_within_a_condition_takes_no_stack) :-
    handled(( ticks(50000), statistics(localused, Bytes) -> true ; fail )), !,
    Bytes < 10000.
test(shifts_in_a_deep_recursion_take_only_its_newest_frames) :-
    reset(catch(climbing(3000, Sum), _, fail), x, Rest),
    frames_taken(Rest, Counts), Sum == 4501500,
    max_list(Counts, Most), Most < 12.
test(a_catch_goes_with_the_continuation) :-
    catch(( reset(catch(( shift(x), throw(late) ), late, Where = inside), x, _), throw(late) ), late, true),
    var(Where),
    reset(catch(( shift(x), throw(late) ), late, Where = inside), x, Rest), call(Rest), Where == inside.
test(a_shift_needs_a_reset_within_reach) :-
    raises(shift(x), existence_error(reset, x)),
    raises(reset(findall(_, shift(x), _), x, _), existence_error(reset, x)).
test(a_continuation_that_has_been_tampered_with_does_no_harm) :-
    forall(( member(Goal, [typed(f(1), _), nested(_)]),
             reset(Goal, x, call_continuation([Frame|Frames])),
             functor(Frame, _, Arity), between(1, Arity, N), member(Odd, [7, 1000000, a, _, g(1), 1.5]) ),
           ( duplicate_term(Frame, Copy), setarg(N, Copy, Odd),
             catch(ignore(call_continuation([Copy|Frames])), error(_, _), true) )),
    raises(call_continuation([junk]), type_error(continuation, junk)).

% A handler that only resumes must change no answer. Each goal notes its choices in a list.
random_goal(Depth, In, Out, Goal) :-
    ( Depth =:= 0 -> random_between(1, 6, Kind) ; random_between(1, 18, Kind) ),
    Below is Depth - 1,
    random_goal(Kind, Below, In, Out, Goal).

random_goal(Kind, _, In, Out, Goal) :-
    nth1(Kind, [pause(In, Out), pause(In, Out), choose(In, Out), choose(In, Out), even(In, Out), (!, Out = In)], Goal),
    !.
random_goal(Kind, Depth, In, Out, Goal) :-
    random_goal(Depth, In, Mid, A), random_goal(Depth, Mid, Out, B), random_goal(Depth, In, Out, C),
    Shape is Kind - 6,
    nth1(Shape, [ (A, B), (A, B), (A, B), (A, B), (A, B ; C), (A -> B ; C), (A -> B ; C), (A -> B), (\+ A, C),
                  (once(A), B), (catch(A, never, true), B), (call(A), B) ], Goal).

pause(In, In) :- ( nb_getval(shifts, true) -> shift(x) ; true ).
choose(In, [X|In]) :- member(X, [1, 2]).
even(In, In) :- sum_list(In, Sum), Sum mod 2 =:= 0.

random_clause(Number) :-
    random_goal(4, [], Out, Goal), portray_clause((random_case(Number, Out) :- Goal)).

test(a_handler_that_only_resumes_changes_no_answer) :-
    set_random(seed(7)),
    with_output_to(atom(Text), forall(( between(1, 150, N), between(1, 2, _) ), random_clause(N))),
    open_string(Text, Stream), load_files(random_cases, [stream(Stream)]), close(Stream),
    forall(between(1, 150, N),
           ( nb_setval(shifts, false), findall(Out, random_case(N, Out), Plain),
             nb_setval(shifts, true), findall(Out, handled(random_case(N, Out)), Plain) )).
