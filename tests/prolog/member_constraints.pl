% library(member_constraints): intervals, the two rules, labelling and the three systems.

:- use_module(library(member_constraints)).

:- include('../common/checks.pl').

% Candidates have variables of their own, Spare, which some of the intervals restrict.
random_constraint(Variables, Spare, Constraint) :-
    (   maybe(1, 4)
    ->  append(Variables, Spare, All),
        random_member(X, All),
        random_between(0, 2, Low),
        random_between(2, 4, High),
        Constraint = interval(X, Low, High)
    ;   random_member(A, Variables),
        random_member(B, [2|Variables]),
        random_between(1, 7, Count),
        length(Candidates, Count),
        maplist(random_row([1, 2, 3, 2.5, a, f(1), f(3)|Spare]), Candidates),
        Constraint = member_of(p(A, B), Candidates)
    ).

random_row(Values, p(A, B)) :-
    random_member(A, Values),
    random_member(B, Values).

random_problem(Variables-Spare, Constraints) :-
    length(Variables, 3),
    random_between(0, 2, SpareCount),
    length(Spare, SpareCount),
    random_between(2, 4, Count),
    length(Constraints, Count),
    maplist(random_constraint(Variables, Spare), Constraints).

by_member(Constraints) :-
    partition(subsumes_term(interval(_, _, _)), Constraints, Intervals, Members),
    maplist(plain_member, Members),
    maplist(call, Intervals).

plain_member(member_of(X, Candidates)) :-
    member(X, Candidates).

% A solution, with the bounds of the variables that it leaves open.
solutions(Term, Goal, Solutions) :-
    findall(Plain,
            ( call(Goal),
              term_variables(Term, Open),
              findall(Low-High, ( member(X, Open), interval_bounds(X, Low, High) ), Bounds),
              copy_term_nat(Term-Bounds, Plain),
              numbervars(Plain, 0, _)
            ),
            Solutions).

test(intervals_intersect) :-
    interval(X, 1, 5),
    interval(Y, 3, 9.5),
    X = Y,
    interval_bounds(X, 3, 5),
    interval(X, 0, 4),
    interval_bounds(Y, 3, 4).
test(only_a_number_inside_binds_an_interval) :-
    interval(X, 1, 5),
    findall(X, member(X, [0, 1, 2.5, 5, 6, a, f(2)]), [1, 2.5, 5]).
test(an_empty_interval_fails) :-
    \+ interval(_, 2, 1),
    \+ ( interval(X, 1, 2), interval(X, 3, 4) ),
    \+ ( interval(X, 1, 2), interval(Y, 3, 4), X = Y ).
test(a_plain_variable_has_no_bounds) :-
    \+ interval_bounds(_, _, _),
    interval_bounds(3, 3, 3).
test(bad_input_raises_iso_errors) :-
    raises(interval(_, a, 1), type_error(number, a)),
    raises(interval(_, 1, _), instantiation_error),
    raises(member_of(_, a), type_error(list, a)),
    raises(member_of(_, [a|_]), instantiation_error),
    raises(member_solve([], fast), domain_error(member_system, fast)),
    raises(member_solve([write(a)], terms), domain_error(member_constraint, _)),
    raises(member_solve([member_of(_, a)], unfold), type_error(list, a)).
test(the_common_pattern_has_an_interval) :-
    call_cleanup(member_of(X, [p(a,2), p(a,5)]), Done = true),
    Done == true,
    X = p(A, N),
    A == a,
    interval_bounds(N, 2, 5).
test(places_that_always_agree_become_one_variable) :-
    member_of(X, [f(a,a), f(b,b)]),
    X = f(A, B),
    A == B.
test(one_candidate_unifies_and_none_fails) :-
    member_of(f(X), [g(1), f(2)]),
    X == 2,
    \+ member_of(_, []),
    \+ member_of(c, [a,b]).
test(narrowing_wakes_the_constraint) :-
    member_of(p(Name, N), [p(a,1), p(b,4), p(b,6), p(c,9)]),
    interval(N, 2, 8),
    Name == b,
    interval_bounds(N, 4, 6),
    \+ N = 5.
test(bounds_travel_between_constraints) :-
    member_of(X-Y, [1-1, 2-4, 3-9]),
    member_of(Y-Z, [5-a, 9-b, 12-c]),
    X-Z == 3-b.
test(candidates_may_hold_interval_variables) :-
    interval(A, 1, 2),
    interval(B, 6, 8),
    member_of(X, [A, B]),
    interval_bounds(X, 1, 8),
    interval(X, 3, 7),
    X == B,
    interval_bounds(B, 6, 7).
test(binding_a_candidate_wakes_the_constraint) :-
    member_of(X, [A, B]),
    A-B = f(1)-f(5),
    X = f(N),
    interval_bounds(N, 1, 5).
test(other_constraints_on_x_drop_candidates) :-
    dif(X, a),
    member_of(X, [a,b]),
    X == b,
    member_of(Y, [a,b,c]),
    member_of(Y, [c,d]),
    Y == c.
test(constraints_that_feed_each_other_stop) :-
    member_of(A, [f(B), f(C)]),
    member_of(B, [f(A), f(C)]),
    (   member_of(C, [f(A), f(B)])
    ->  nonvar(A)
    ;   true
    ).
test(labelling_gives_what_remains) :-
    member_of(X, [p(a,1), p(b,4), p(c,9)]),
    X = p(_, N),
    interval(N, 2, 9),
    findall(X, member_label(X), [p(b,4), p(c,9)]).
test(pending_constraints_are_shown_once) :-
    member_of(X, [p(a,2), p(b,5)]),
    copy_term(X, p(A, N), Goals),
    msort(Goals, Sorted),
    Sorted == [member_of(p(A,N), [p(a,2), p(b,5)]), interval(N, 2, 5)].
test(every_system_gives_the_solutions_of_member_in_order) :-
    set_random(seed(5)),
    forall(( between(1, 150, _), random_problem(Term, Constraints) ),
           ( solutions(Term, by_member(Constraints), Expected),
             forall(member(System, [unfold, terms, intervals]),
                    solutions(Term, member_solve(Constraints, System), Expected))
           )).
test(posting_and_labelling_gives_the_solutions_of_member) :-
    set_random(seed(6)),
    forall(( between(1, 150, _), random_problem(Term, Constraints), Term = _-[] ),
           ( solutions(Term, by_member(Constraints), Expected),
             solutions(Term, ( maplist(call, Constraints), member_label(Term) ), Found),
             sort(Expected, Set),
             sort(Found, Set)
           )).
