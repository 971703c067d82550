% The maps and sets: rbtrees, hashtable and nb_set.

:- include('../common/checks.pl').

total(_-Value, Sum0, Sum) :- Sum is Sum0 + Value.
near(X, Y) :- ( Y is X - 1 ; Y is X + 1 ).

abc(Tree) :- list_to_rbtree([b-2, c-3, a-1], Tree).

% Applies one random change to a tree and to the sorted list of pairs that models it.
change_tree(Step, Tree0-Pairs0, Tree-Pairs) :-
    Key is random(60),
    Choice is random(10),
    (   Choice < 3,
        selectchk(Key-Value, Pairs0, Pairs)
    ->  rb_delete(Tree0, Key, Value, Tree)
    ;   Choice =:= 3,
        Pairs0 = [Min-Value|Pairs]
    ->  rb_del_min(Tree0, Min, Value, Tree)
    ;   Choice =:= 4,
        append(Pairs, [Max-Value], Pairs0)
    ->  rb_del_max(Tree0, Max, Value, Tree)
    ;   rb_insert(Tree0, Key, Step, Tree),
        sort(1, @<, [Key-Step|Pairs0], Pairs)
    ),
    is_rbtree(Tree),
    rb_visit(Tree, Pairs).

change_table(Table, Step, Pairs0, Pairs) :-
    Number is random(60),
    Key = key(Number),
    (   maybe(0.3),
        selectchk(Key-Value, Pairs0, Pairs)
    ->  ht_del(Table, Key, Value),
        \+ ht_get(Table, Key, _)
    ;   ht_put(Table, Key, Step),
        ht_get(Table, Key, Step),
        sort(1, @<, [Key-Step|Pairs0], Pairs)
    ),
    ht_pairs(Table, Pairs),
    length(Pairs, Size),
    ht_size(Table, Size).

test(tree_stays_balanced_under_random_changes) :-
    set_random(seed(1)),
    numlist(1, 1500, Steps),
    rb_new(Empty),
    foldl(change_tree, Steps, Empty-[], _).
test(tree_from_a_list_is_balanced) :-
    forall(between(0, 33, Size),
           ( findall(K-K, between(1, Size, K), Pairs),
             ord_list_to_rbtree(Pairs, Tree),
             is_rbtree(Tree),
             rb_size(Tree, Size),
             findall(K-V, rb_in(K, V, Tree), Pairs)
           )).
test(tree_has_the_documented_form) :-
    abc(t(Nil, Root)),
    Nil =@= black('', _, _, ''),
    Root == black(red(Nil, a, 1, Nil), b, 2, red(Nil, c, 3, Nil)).
test(tree_with_two_reds_or_keys_out_of_order_is_none) :-
    rb_empty(t(Nil, _)),
    \+ is_rbtree(t(Nil, black(red(red(Nil, a, 1, Nil), b, 2, Nil), c, 3, Nil))),
    \+ is_rbtree(t(Nil, black(red(Nil, z, 1, Nil), b, 2, Nil))),
    \+ is_rbtree(_).
test(tree_operations_leave_no_choice_point) :-
    abc(Tree),
    deterministic(rb_lookup(a, _, Tree)),
    deterministic(rb_insert(Tree, d, 4, _)),
    deterministic(rb_update(Tree, a, 0, _)),
    deterministic(rb_delete(Tree, b, _)),
    deterministic(rb_map(Tree, succ, _)),
    deterministic(rb_fold(total, Tree, 0, 6)).
test(tree_tells_new_keys_from_old) :-
    abc(Tree),
    \+ rb_insert_new(Tree, a, 0, _),
    \+ rb_update(Tree, d, 0, _),
    \+ rb_delete(Tree, d, _),
    rb_update(Tree, c, 3, 4, Updated),
    rb_apply(Updated, a, succ, Applied),
    rb_visit(Applied, [a-2, b-2, c-4]).
test(tree_is_walked_in_both_directions) :-
    findall(K-K, between(1, 20, K), Pairs),
    list_to_rbtree(Pairs, Tree),
    rb_min(Tree, 1, 1),
    rb_max(Tree, 20, 20),
    forall(nextto(A-_, B-_, Pairs), ( rb_next(Tree, A, B, B), rb_previous(Tree, B, A, A) )),
    \+ rb_next(Tree, 20, _, _),
    \+ rb_previous(Tree, 1, _, _),
    \+ rb_next(Tree, 0, _, _).
test(tree_maps_all_or_some_values) :-
    abc(Tree),
    rb_map(Tree, integer),
    findall(Pairs, ( rb_partial_map(Tree, [a, c], near, New), rb_visit(New, Pairs) ), All),
    All == [[a-0, b-2, c-2]],
    \+ rb_partial_map(Tree, [c, a], near, _),
    rb_clone(Tree, Clone, [a-x, b-y, c-z]),
    rb_lookup(b, Value, Clone),
    Value == y,
    rb_keys(Clone, [a, b, c]).
test(term_that_is_no_tree_matches_no_rule) :-
    raises(rb_lookup(a, _, foo), existence_error(matching_rule, rbtrees:rb_lookup(a, _, foo))),
    raises(rb_insert(_, a, 1, _), existence_error(matching_rule, _)).

test(table_follows_random_changes) :-
    set_random(seed(2)),
    numlist(1, 500, Steps),
    ht_new(Table),
    foldl(change_table(Table), Steps, [], _).
test(table_forgets_on_backtracking) :-
    ht_pairs(Table, [a-1]),
    \+ \+ ( foreach(between(1, 50, N), ht_put(Table, N, N)),
            ht_del(Table, a, 1),
            ht_size(Table, 50)
          ),
    findall(K-V, ht_gen(Table, K, V), [a-1]).
test(table_gives_the_old_value) :-
    ht_new(Table),
    ht_put(Table, k, [a|Old1], [], Old1),
    ht_put(Table, k, [b|Old2], [], Old2),
    ht_update(Table, k, [b, a], new),
    \+ ht_update(Table, other, _, _),
    \+ ht_put_new(Table, k, again),
    ht_put_new(Table, j, 1),
    ht_keys(Table, [j, k]).
test(table_shares_its_values) :-
    ht_new(Table),
    ht_put(Table, k, X),
    X = later,
    ht_get(Table, k, Value),
    Value == later.
test(table_needs_bound_keys_and_pairs) :-
    ht_new(Table),
    raises(ht_put(Table, _, 1), instantiation_error),
    raises(ht_pairs(_, [a]), type_error(pair, a)),
    \+ ht_is_hashtable(_).

test(set_outlives_backtracking_and_collection) :-
    empty_nb_set(Set),
    forall(( between(1, 2000, I), N is I mod 700 ),
           ( add_nb_set(item(N, [N]), Set), ( I mod 500 =:= 0 -> garbage_collect ; true ) )),
    size_nb_set(Set, 700),
    findall(item(N, [N]), between(0, 699, N), Items),
    nb_set_to_list(Set, Items).
test(set_tells_whether_an_element_is_new) :-
    empty_nb_set(Set),
    findall(X, ( member(X, [b, a, b, 1, 1.0]), add_nb_set(X, Set, true) ), [b, a, 1, 1.0]),
    \+ add_nb_set(c, Set, false),
    findall(X, gen_nb_set(Set, X), [1.0, 1, a, b]),
    \+ empty_nb_set(Set).
test(set_keeps_one_copy_of_variants) :-
    empty_nb_set(Set),
    add_nb_set(f(X, X), Set),
    X = bound,
    add_nb_set(f(Y, Y), Set, false),
    add_nb_set(f(_, _), Set, true),
    add_nb_set(_, Set, true),
    forall(between(1, 20, N), add_nb_set(N, Set)),
    add_nb_set(_, Set, false).
