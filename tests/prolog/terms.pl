% Inspecting, comparing, sorting and collecting terms, also when deep, shared or cyclic.

:- include('../common/checks.pl').

gives(Template, Goal, Expected) :-
    findall(Template, Goal, Answers),
    Answers =@= Expected.

deep(0, Term, Term) :- !.
deep(N, Inner, Term) :- M is N - 1, deep(M, f(Inner, a), Term).

% A tree with 2^N leaves, in N compounds.
shared(0, Leaf, Leaf) :- !.
shared(N, Leaf, f(Half, Half)) :- M is N - 1, shared(M, Leaf, Half).

unshared(0, Leaf, Leaf) :- !.
unshared(N, Leaf, f(Left, Right)) :- M is N - 1, unshared(M, Leaf, Left), unshared(M, Leaf, Right).

random_term(Term) :-
    Small is random(5) - 2,
    Float is Small / 2,
    Big is Small << 70,
    random_member(Atom, [a, abcdefgh, abcdefgi, é, '']),
    random_member(Term, [_, Small, Float, Big, Atom, f(Small), Atom-Small, [Float]]).

ascending([]).
ascending([X|Xs]) :- ( Xs = [Y|_] -> X @=< Y ; true ), ascending(Xs).

test(univ_checks_its_list) :-
    raises(_ =.. [foo|bar], type_error(list, [foo|bar])),
    raises(_ =.. [_, a], instantiation_error),
    raises(_ =.. [f(a)], type_error(atomic, f(a))),
    raises(_ =.. [1, a], type_error(atom, 1)),
    raises(_ =.. [], domain_error(non_empty_list, [])).
test(arg_does_not_enumerate) :-
    raises(arg(_, f(a), _), instantiation_error), Huge is 1 << 70, \+ arg(Huge, f(a), _).
test(compare_checks_its_order) :-
    raises(compare(less, 1, 2), domain_error(order, less)),
    raises(compare(1, 1, 2), type_error(atom, 1)).
test(occurs_check_finds_indirect_cycles) :-
    \+ unify_with_occurs_check(f(X, Y), f(g(Y), g(X))), unify_with_occurs_check(X, g(Y)).
test(subsumption_binds_nothing) :-
    subsumes_term(f(X, Y), f(Z, Z)), X \== Y,
    \+ subsumes_term(f(Z, Z), f(X, Y)), \+ subsumes_term(X, f(X)), subsumes_term(X, X).
test(variants_rename_one_to_one) :-
    f(X, Y) =@= f(Y, X), f(X, X) \=@= f(X, Y), f(X, Y) \=@= f(X, X), T = g(X), T-X \=@= T-Y.
test(not_unifiable_asks_woken_goals) :-
    freeze(X, X > 1), X \= 1, \+ X \= 2.
test(unifiable_lists_bindings_and_makes_none) :-
    unifiable(f(X, b), f(a, Y), Equations), Equations == [Y = b, X = a].
test(variables_come_in_order_of_appearance) :-
    term_variables(f(g(X, Y), [Z, X]), Variables), Variables == [X, Y, Z].
test(numbervars_counts_from_its_start) :-
    T = f(X, _, X), numbervars(T, 5, 7), T == f('$VAR'(5), '$VAR'(6), '$VAR'(5)).
test(walks_end_on_deep_shared_and_cyclic_terms) :-
    deep(100000, X, Deep), shared(200, X, Shared), Cyclic = f(Cyclic, X),
    forall(member(Term, [Deep, Shared, Cyclic]),
           ( term_variables(Term, [_]), \+ ground(Term), copy_term(Term, Copy), Term =@= Copy )),
    acyclic_term(Deep-Shared), cyclic_term(Deep-Shared-Cyclic).
test(hash_ignores_sharing_and_variable_names) :-
    shared(9, _, One), unshared(9, _, Other), variant_hash(One, Hash), variant_hash(Other, Hash),
    shared(200, a, Huge), term_hash(Huge, Different), Different \== Hash,
    term_hash(One, Unbound), var(Unbound).
test(length_builds_and_enumerates) :-
    length([a|Tail], 3), Tail = [_, _], \+ length([a, b|_], 1),
    gives(N, limit(3, length([a|_], N)), [1, 2, 3]).
test(length_refuses_what_has_none) :-
    Cycle = [a|Cycle], raises(length(Cycle, _), type_error(list, _)),
    raises(length(_, -1), domain_error(not_less_than_zero, -1)),
    raises(length(Same, Same), resource_error(_)),
    raises(length(_, 1000000000000), resource_error(_)).
test(sorting_agrees_with_the_standard_order) :-
    set_random(seed(3)), length(Terms, 500), maplist(random_term, Terms),
    msort(Terms, Sorted), length(Sorted, 500), ascending(Sorted),
    sort(Terms, Set), predsort(compare, Terms, Expected), Set == Expected.
test(sorting_by_key_is_stable_in_both_directions) :-
    Pairs = [f(1)-a, f(2)-b, f(1)-c],
    keysort(Pairs, [f(1)-a, f(1)-c, f(2)-b]),
    sort(1, @>=, Pairs, [f(2)-b, f(1)-a, f(1)-c]), sort(1, @>, Pairs, [f(2)-b, f(1)-a]).
test(sorting_checks_both_lists) :-
    raises(sort([a|_], _), instantiation_error), raises(sort([], a), type_error(list, a)),
    raises(keysort([a], _), type_error(pair, a)), raises(keysort([], [a]), type_error(pair, a)).
test(bagof_groups_variant_witnesses) :-
    findall(Bag, bagof(X, A^B^member(X-_, [1-f(A, B), 2-f(A, A), 3-f(B, A)]), Bag), Bags),
    msort(Bags, [[1, 3], [2]]).
test(setof_sorts_each_group) :-
    gives(K-Set, setof(V, member(K-V, [b-2, a-3, b-1, b-2]), Set), [a-[3], b-[1, 2]]).
test(caret_reaches_through_a_module) :-
    bagof(V, lists:(K^member(K-V, [b-2, a-3])), [2, 3]).
