% The libraries over lists and trees: lists, apply, pairs, ordsets, assoc, sort and option.

:- include('../common/checks.pl').

gives(Template, Goal, Expected) :-
    findall(Template, Goal, Answers),
    Answers =@= Expected.

add(X, Sum0, Sum) :- Sum is Sum0 + X.
add_product(X, Y, Sum0, Sum) :- Sum is Sum0 + X * Y.
small(X) :- X < 3.
half(X, Y) :- X mod 2 =:= 0, Y is X // 2.
against(Pivot, X, Order) :- compare(Order, X, Pivot).
by_length(Order, Xs, Ys) :- length(Xs, M), length(Ys, N), compare(Order, M, N).

random_set(Set) :-
    Size is random(12),
    randset(Size, 16, Set).

% Applies one random change to a tree and to the sorted list of pairs that models it.
change_both(Step, Tree0-Pairs0, Tree-Pairs) :-
    Key is random(40),
    (   maybe,
        selectchk(Key-Value, Pairs0, Pairs)
    ->  del_assoc(Key, Tree0, Value, Tree)
    ;   put_assoc(Key, Tree0, Step, Tree),
        sort(1, @<, [Key-Step|Pairs0], Pairs)
    ),
    is_assoc(Tree),
    assoc_to_list(Tree, Pairs).

test(append_splits_a_list) :-
    gives(X-Y, append(X, Y, [1,2]), [[]-[1,2], [1]-[2], [1,2]-[]]).
test(append_joins_a_list_of_lists) :-
    append([[1], [], [2,3]], [1,2,3]),
    raises(append(_, _), instantiation_error).
test(last_answers_leave_no_choice_point) :-
    deterministic(member(b, [a,b])),
    deterministic(select(b, [a,b], _)),
    deterministic(nth1(_, [a,b], b)),
    deterministic(last([a,b], _)),
    deterministic(reverse([a,b], _)),
    deterministic(maplist(succ, [1,2], _)),
    deterministic(foldl(add, [1,2], 0, _)).
test(memberchk_extends_a_partial_list) :-
    memberchk(b, [a|Tail]),
    Tail = [First|_],
    First == b.
test(nth_finds_and_enumerates) :-
    nth0(1, [a,b], b),
    nth(1, [a,b], a),
    \+ nth1(0, [a], _),
    gives(I-X, nth1(I, [a,b], X), [1-a, 2-b]),
    raises(nth0(a, [a], _), type_error(integer, a)).
test(nth_with_rest_removes_and_inserts) :-
    nth0(1, [a,b,c], b, [a,c]),
    gives(L, nth1(_, L, x, [a]), [[x,a], [a,x]]).
test(reverse_ends_in_both_directions) :-
    gives(L, reverse(L, [1,2]), [[2,1]]).
test(permutations_come_in_order) :-
    gives(P, permutation([1,2,3], P), [[1,2,3], [1,3,2], [2,1,3], [2,3,1], [3,1,2], [3,2,1]]),
    gives(P, permutation(P, [1,2]), [[1,2], [2,1]]).
test(sublists_come_in_the_order_of_gnu_prolog) :-
    gives(S, sublist(S, [1,2,3]), [[1,2,3], [2,3], [3], [], [2], [1,3], [1], [1,2]]).
test(flatten_keeps_variables) :-
    flatten([a, [X, [[]], [b]]], Flat),
    Flat == [a, X, b].
test(delete_binds_nothing) :-
    delete([f(1), g, f(2)], f(X), [g]),
    var(X).
test(list_to_set_keeps_first_occurrences) :-
    list_to_set([b, X, a, b, Y, X], Set),
    Set == [b, X, a, Y].
test(unordered_set_operations_keep_order) :-
    union([c,a], [a,b], [c,a,b]),
    intersection([c,a,b], [b,c], [c,b]),
    subtract([c,a,b], [a], [c,b]),
    subset([b,c], [c,a,b]),
    \+ is_set([a,b,a]).
test(extremes_and_sums) :-
    max_list([1,3.5,2], 3.5),
    min_list([2,1,3], 1),
    sum_list([1,2,3], 6),
    max_member(f(x), [1, f(x), a]),
    min_member(1, [a, 1, f(x)]),
    \+ max_list([], _).
test(numlist_counts_up) :-
    numlist(-1, 1, [-1,0,1]),
    \+ numlist(1, 0, _),
    raises(numlist(1, a, _), type_error(integer, a)).
test(clumped_counts_runs) :-
    clumped([a,a,b,a], [a-2, b-1, a-1]).
test(filters_divide_a_list) :-
    include(small, [1,5,2], [1,2]),
    exclude(small, [1,5,2], [5]),
    partition(small, [1,5,2], [1,2], [5]),
    partition(against(2), [3,2,1], [1], [2], [3]),
    convlist(half, [2,3,4], [1,2]).
test(folds_go_from_the_left) :-
    foldl(add_product, [1,2], [3,4], 0, 11),
    scanl(add, [1,2,3], 0, [0,1,3,6]).
test(maplist_runs_backwards) :-
    maplist(succ, Xs, [1,2]),
    Xs == [0,1].
test(pairs_convert_in_every_direction) :-
    pairs_keys_values(Pairs, [a,b], [1,2]),
    Pairs == [a-1, b-2],
    transpose_pairs([a-2, b-1], [1-b, 2-a]),
    group_pairs_by_key([a-1, a-2, b-3], [a-[1,2], b-[3]]).
test(ordered_sets_agree_with_unordered_ones) :-
    set_random(seed(1)),
    forall(( between(1, 50, _), random_set(A), random_set(B) ),
           ( union(A, B, Either), sort(Either, Union), ord_union(A, B, Union),
             intersection(A, B, Common), ord_intersection(A, B, Common),
             subtract(A, B, Rest), ord_subtract(A, B, Rest),
             ord_subtract(Union, Common, Difference), ord_symdiff(A, B, Difference),
             ord_subset(Common, B), ord_disjoint(Rest, B),
             ( ord_intersect(A, B) -> Common \== [] ; Common == [] )
           )).
test(ordered_sets_add_and_remove) :-
    ord_add_element([a,c], b, [a,b,c]),
    ord_add_element([a,c], c, [a,c]),
    ord_del_element([a,c], a, [c]),
    ord_memberchk(c, [a,c]),
    \+ ord_memberchk(b, [a,c]).
test(assoc_stays_balanced_under_random_changes) :-
    set_random(seed(2)),
    numlist(1, 400, Steps),
    empty_assoc(Empty),
    foldl(change_both, Steps, Empty-[], _).
test(assoc_from_a_list_is_balanced) :-
    forall(between(0, 20, Size),
           ( findall(K-K, between(1, Size, K), Pairs),
             list_to_assoc(Pairs, Tree),
             is_assoc(Tree),
             gives(K-V, gen_assoc(K, Tree, V), Pairs)
           )).
test(assoc_gives_up_its_extremes) :-
    list_to_assoc([b-2, a-1, c-3], Tree0),
    del_min_assoc(Tree0, a, 1, Tree1),
    del_max_assoc(Tree1, c, 3, Tree2),
    map_assoc(succ, Tree2, Tree),
    assoc_to_list(Tree, [b-3]).
test(assoc_rejects_bad_input) :-
    raises(list_to_assoc([a-1, a-2], _), domain_error(unique_key_pairs, _)),
    raises(get_assoc(a, [a-1], _), type_error(assoc, _)),
    raises(put_assoc(a, _, 1, _), instantiation_error).
test(predsort_drops_equal_elements) :-
    predsort(by_length, [[a,b], [c], [d,e], []], [[], [c], [a,b]]).
test(options_take_the_first_match_or_the_default) :-
    option(depth(2), [depth=2, depth(3)]),
    \+ option(depth(3), [depth(2), depth(3)]),
    option(width(W), [depth(2)], 80),
    W == 80,
    merge_options([a(1)], [b(2), a(3)], [a(1), b(2)]).
test(cyclic_lists_are_refused_by_what_checks_its_list) :-
    C = [a(1)|C],
    forall(member(Goal, [ merge_options(C, [], _), random_select(_, C, _), permutation([a], C),
                          memberchk(b, C), list_to_set(C, _), append(C, _), option(b(_), C)
                        ]),
           catch((Goal, fail), error(type_error(list, _), _), true)).
test(the_extremes_of_an_unbound_assoc_are_an_error) :-
    forall(member(Goal, [min_assoc(_, _, _), max_assoc(_, _, _), del_max_assoc(_, _, _, _)]),
           catch((Goal, fail), error(instantiation_error, _), true)).
test(an_ordered_list_for_an_assoc_must_hold_pairs) :-
    catch((ord_list_to_assoc([f(a, 1)], _), fail), error(domain_error(_, _), _), true).
