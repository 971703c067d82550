% The libraries over numbers and solutions: between, aggregate, solution_sequences, random,
% gensym, yall, error and debug.

:- include('../common/checks.pl').

age(ann, 30).
age(bob, 25).
age(cyd, 30).

:- multifile error:has_type/2.
:- dynamic error:has_type/2.
error:has_type(even, X) :- integer(X), X mod 2 =:= 0.

test(between_enumerates_and_checks) :-
    findall(X, between(1, 3, X), [1,2,3]),
    between(1, inf, 7),
    \+ between(2, 1, _),
    \+ between(3, inf, 2),
    once((between(1, inf, Y), Y > 4)).
test(between_ends_without_a_choice_point) :-
    call_cleanup(between(1, 2, X), Done = true),
    X == 2,
    Done == true.
test(between_checks_its_arguments) :-
    raises(between(_, 1, _), instantiation_error),
    raises(between(1, a, _), type_error(integer, a)),
    raises(between(1, inf, a), type_error(integer, a)),
    raises(between(1, 2, 1.0), type_error(integer, 1.0)).
test(succ_is_over_natural_numbers) :-
    succ(0, 1),
    succ(X, 4),
    X == 3,
    \+ succ(_, 0),
    raises(succ(_, _), instantiation_error),
    raises(succ(-1, _), type_error(not_less_than_zero, -1)).
test(plus_runs_in_three_directions) :-
    plus(1, 2, A),
    plus(1, B, 3),
    plus(C, 2, 3),
    [A,B,C] == [3,2,1],
    raises(plus(_, _, 3), instantiation_error).
test(aggregate_all_reduces_solutions) :-
    aggregate_all(count, age(_, _), 3),
    aggregate_all(sum(A), age(_, A), 85),
    aggregate_all(max(A + 1), age(_, A), 31),
    aggregate_all(max(A, N), age(N, A), max(30, ann)),
    aggregate_all(set(A), age(_, A), [25,30]),
    aggregate_all(r(count, min(A)), age(_, A), r(3, 25)),
    aggregate_all(count, A, age(_, A), 2).
test(aggregates_of_nothing) :-
    aggregate_all(count, fail, 0),
    aggregate_all(sum(_), fail, 0),
    aggregate_all(bag(_), fail, []),
    \+ aggregate_all(max(_), fail, _).
test(aggregate_groups_by_free_variables) :-
    findall(A-C, aggregate(count, N^age(N, A), C), [25-1, 30-2]).
test(foreach_keeps_bindings) :-
    foreach(member(X, [1,2]), memberchk(X, List)),
    List = [A,B|_],
    A-B == 1-2.
test(limit_and_offset_cut_a_window) :-
    findall(X, limit(2, offset(3, between(1, inf, X))), [4,5]),
    \+ limit(0, true).
test(call_nth_numbers_solutions) :-
    findall(I-N, call_nth(age(N, 30), I), [1-ann, 2-cyd]),
    call_nth(age(Second, _), 2),
    Second == bob.
test(distinct_drops_variants) :-
    findall(N, distinct(A, age(N, A)), [ann,bob]),
    findall(x, distinct(X, member(X, [f(_), f(_), f(a)])), [x,x]).
test(order_by_sorts_on_several_keys) :-
    findall(N, order_by([asc(A), desc(N)], age(N, A)), [bob,cyd,ann]).
test(findnsols_gives_batches) :-
    findall(L, findnsols(2, X, between(1, 5, X), L), [[1,2], [3,4], [5]]),
    findall(L, findnsols(2, X, between(1, 4, X), L), [[1,2], [3,4]]).
test(random_choices_cover_their_range) :-
    set_random(seed(3)),
    setof(X, I^(between(1, 200, I), random_between(1, 3, X)), [1,2,3]),
    setof(X, I^(between(1, 200, I), random(1, 3, X)), [1,2]),
    setof(X, I^(between(1, 200, I), random_member(X, [a,b])), [a,b]),
    setof(P, I^(between(1, 200, I), random_permutation([1,2,3], P)), Permutations),
    length(Permutations, 6),
    randset(5, 5, [1,2,3,4,5]).
test(gensym_counts_for_each_base) :-
    reset_gensym(node),
    gensym(node, node1),
    gensym(node, node2).
test(lambda_variables_are_local_unless_free) :-
    maplist([X, Y]>>(Y is X * 2), [1,2], [2,4]),
    maplist([Z]>>(Z = Local), [1,2]),
    var(Local),
    maplist({Shared}/[Z]>>(Z = Shared), [1,1]),
    Shared == 1.
test(lambda_passes_on_extra_arguments) :-
    call([N]>>age(N), bob, 25),
    raises(call([_, _]>>true, 1), domain_error(lambda_parameters, _)).
test(must_be_raises_the_fitting_error) :-
    must_be(list(positive_integer), [1,2]),
    raises(must_be(integer, _), instantiation_error),
    raises(must_be(nonneg, -1), type_error(nonneg, -1)),
    raises(must_be(list, [a|_]), instantiation_error),
    raises(must_be(list, [a|b]), type_error(list, [a|b])),
    raises(must_be(list(atom), [a,1]), type_error(atom, 1)),
    raises(must_be(var, a), uninstantiation_error(a)),
    raises(must_be(no_such_type, a), existence_error(type, no_such_type)).
test(a_cyclic_list_is_no_list) :-
    List = [a,b|List],
    \+ is_of_type(list_or_partial_list, List).
test(programs_add_their_own_types) :-
    is_of_type(even, 2),
    raises(must_be(even, 3), type_error(even, 3)).
test(assertion_binds_nothing_or_raises) :-
    assertion(X = 1),
    var(X),
    raises(assertion(1 > 2), assertion_error(fail, _)).
test(aggregate_all_accepts_carets) :-
    aggregate_all(bag(A), N^age(N, A), [30,25,30]),
    aggregate_all(set(A), user:(N^_^age(N, A)), [25,30]),
    aggregate_all(count, N^age(N, _), 3),
    aggregate_all(count, A, N^age(N, A), 2),
    Cyclic = _^Cyclic,
    raises(aggregate_all(count, Cyclic, _), domain_error(acyclic_term, _)).
test(extremes_compare_integers_and_floats_by_value) :-
    aggregate_all(max(X), member(X, [1, 3.0, 2]), 3.0),
    aggregate_all(min(X), member(X, [2.5, 1, 2]), 1),
    aggregate_all(max(X, W), member(X-W, [1-a, 2.5-b, 2-c]), max(2.5, b)),
    aggregate_all(r(min(X), max(X)), member(X, [2.5, 1, 2]), r(1, 2.5)),
    aggregate(min(X, W), member(X-W, [1-a, 2.5-b, 1-c]), min(1, a)).
test(among_names_the_name_of_a_constant_is_a_name) :-
    aggregate_all(max(X), member(X, [a, e, b]), e),
    aggregate_all(max(X), member(X, [e, a, b]), e),
    aggregate_all(min(X, X), member(X, [pi, z, b]), min(b, b)),
    aggregate_all(min(X), member(X, [inf, 3]), 3).
test(findnsols_keeps_constraints_and_cycles) :-
    findall(L, findnsols(2, X, ( member(Y, [a,b,c]), dif(X, Y) ), L), [[A,B], [C]]),
    \+ A = a,
    \+ B = b,
    \+ C = c,
    findnsols(1, Z, Z = f(Z), [Cyclic]),
    Cyclic = f(Inner),
    Inner == Cyclic.
test(findnsols_batches_are_independent) :-
    findall(L, ( findnsols(2, _, between(1, 5, _), L), L = [first|_] ), Batches),
    Batches =@= [[first,_], [first,_], [first]],
    findall(L, findnsols(1, X, member(X, [a,b,c]), L, [end]), [[a,end], [b,end], [c,end]]),
    findall(x, findnsols(1, X, member(X, [a,b,c]), [b]), [x]),
    findall(L, findnsols(2, X, ( member(X, [a,b]) ; fail ), L), [[a,b], []]),
    numlist(1, 3000, Numbers),
    findnsols(1000000000, X, member(X, Numbers), Numbers).
test(the_size_of_a_batch_can_change) :-
    duplicate_term(count(1), Count),
    findall(L, ( findnsols(Count, X, between(1, 5, X), L), nb_setarg(1, Count, 3) ), Batches),
    Batches == [[1], [2,3,4], [5]].
test(a_partial_text_is_not_bound_enough) :-
    raises(must_be(text, [a|_]), instantiation_error),
    raises(must_be(text, f(_)), type_error(text, _)).
test(flags_of_different_arity_are_apart) :-
    flag(key(1), _, 5),
    flag(key(2), 5, 5),
    flag(key(1, 2), 0, 0).
