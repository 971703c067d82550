% The libraries that look inside terms: terms, occurs and varnumbers.

:- include('../common/checks.pl').
:- use_module(library(terms)).
:- use_module(library(occurs)).

leaf(Term, Leaves, [Term|Leaves]) :- \+ compound(Term).
counted(N, M, Sum0, Sum) :- integer(N), M is N + 1, Sum is Sum0 + N.
filled(Term, hole) :- var(Term).

test(fold_sees_the_elements_of_a_list_and_not_its_end) :-
    foldsubterms(leaf, f(a, [b, c], X), [], Leaves),
    Leaves == [X, c, b, a].
test(fold_maps_as_it_goes) :-
    foldsubterms(counted, f(1, [2, c], X), Term, 0, 3),
    Term == f(2, [3, c], X).
test(variables_are_mapped_on_request) :-
    mapsubterms_var(filled, f([a|_], _), Term),
    Term == f([a|hole], hole).
test(same_functor_needs_a_term_or_a_name_and_arity) :-
    same_functor(X, f(a), 1),
    X =@= f(_),
    same_functor(A, B, g, 2),
    A-B =@= g(_, _)-g(_, _),
    \+ same_functor(f(a), f),
    raises(same_functor(_, _, 2), instantiation_error).
test(subsumes_binds_only_the_general_term) :-
    subsumes(f(X), f(a)),
    X == a,
    \+ subsumes(f(a), f(_)).
test(subsumer_has_one_variable_for_each_difference) :-
    term_subsumer(f(a, b, a, X, g(1)), f(c, b, c, X, g(1, 2)), General),
    General-X =@= f(A, b, A, Y, _)-Y.
test(subsumer_of_cyclic_terms_is_cyclic) :-
    A = f(A, a),
    B = f(B, b),
    term_subsumer(A, B, General),
    General = f(Inner, Variable),
    Inner == General,
    var(Variable).
test(repeated_compounds_are_factored_out) :-
    term_factorized(f(h(g(a)), h(g(a)), g(a), k(b), b), Skeleton, Substitution),
    Skeleton-Substitution =@= f(H, H, G, k(b), b)-[G=g(a), H=h(G)].
test(cycles_are_factored_out) :-
    X = a(X),
    term_factorized(b(X, X), Skeleton, Substitution),
    Skeleton-Substitution =@= b(V, V)-[V=a(V)].
test(size_counts_shared_terms_once) :-
    length(Arguments, 3),
    A =.. [a|Arguments],
    term_size(A, 4),
    term_size(f(A, A), 7),
    A =@= a(_, _, _),
    term_size(g(a, 1.5, [1]), 10),
    Cyclic = c(Cyclic),
    term_size(Cyclic, 2).
test(hash_to_a_depth_ignores_what_is_deeper) :-
    term_hash(f(g(_)), 2, 100, Hash),
    term_hash(f(g(a)), 2, 100, Same),
    Hash == Same,
    term_hash(f(_), 2, 100, Unbound),
    var(Unbound).
test(shared_variables_occur_outside_the_subterm) :-
    sub_term_shared_variables(f(X, Y), g(f(X, Y), X), Shared),
    Shared == [X],
    sub_term_shared_variables(f(X), g(f(X), f(X)), Twice),
    Twice == [X].
test(search_reaches_the_end_of_a_long_list) :-
    numlist(1, 20000, List),
    contains_var(20000, List),
    occurrences_of_var([], List, 1).
test(numbered_variables_come_back) :-
    Term = f(X, g(_, X), [_]),
    copy_term(Term, Numbered),
    numbervars(Numbered),
    max_var_number(Numbered, -1, 2),
    varnumbers(Numbered, Copy),
    Copy =@= Term.
test(low_numbers_names_and_variables_stay) :-
    varnumbers(f('$VAR'(0), '$VAR'(1), '$VAR'(a), X), 1, Copy),
    Copy-X =@= f('$VAR'(0), _, '$VAR'(a), Y)-Y.
test(named_variables_come_back_with_their_names) :-
    varnumbers_names(f('$VAR'('X'), '$VAR'('A'), '$VAR'('X')), Copy, Bindings),
    Copy-Bindings =@= f(X, A, X)-['A'=A, 'X'=X].
test(varnumbers_refuses_a_cyclic_term) :-
    Term = f(Term),
    raises(varnumbers(Term, _), domain_error(acyclic_term, _)).
