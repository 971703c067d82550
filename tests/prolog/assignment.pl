% Global variables and nb_setarg/3, where they meet backtracking and attributed variables.

choices(0) :- !.
choices(N) :- member(_, [a, b]), M is N - 1, choices(M).

bump(Key) :- nb_getval(Key, T), arg(1, T, N), M is N + 1, nb_setarg(1, T, M), fail.
bump(_).

keep_cycles(Choices, Cycles) :-
    functor(Box, box, 1), choices(Choices),
    statistics(cycles, Before), nb_setarg(1, Box, f(x)), statistics(cycles, After), !,
    Cycles is After - Before.

spy:attr_unify_hook(_, _) :- throw(woken).

test(a_global_is_changed_in_place_under_many_choice_points) :-
    nb_setval(counter, count(0)), choices(500), bump(counter), bump(counter), !,
    nb_getval(counter, count(2)).
test(keeping_a_term_costs_the_same_under_any_number_of_choice_points) :-
    keep_cycles(1, Few), keep_cycles(500, Many), Few == Many.
test(nb_setval_outlasts_an_earlier_b_setval) :-
    nb_setval(v, 1), ( b_setval(v, 2), nb_setval(v, 3), fail ; nb_getval(v, 3) ).
test(b_setval_of_a_new_name_is_undone) :-
    ( b_setval(fresh, 1), fail ; \+ nb_current(fresh, _) ).
test(a_deleted_global_stays_deleted) :-
    nb_setval(gone, 1), ( b_setval(gone, 2), nb_delete(gone), fail ; \+ nb_current(gone, _) ).
test(an_earlier_value_is_not_changed_by_nb_setval) :-
    nb_setval(w, f(1)), nb_getval(w, Old), nb_setval(w, f(2)), Old == f(1).
test(a_binding_in_a_global_is_undone) :-
    nb_setval(open, f(_)), ( nb_getval(open, f(1)), fail ; nb_getval(open, f(X)), var(X) ).
test(a_variable_in_a_global_is_a_plain_one) :-
    nb_setval(open, f(_)), nb_getval(open, f(X)), \+ attvar(X),
    put_attr(Y, spy, 1), X = Y, get_attr(X, spy, 1).
test(a_variable_that_has_lost_its_attributes_is_a_plain_one) :-
    put_attr(X, other, 1), del_attr(X, other), put_attr(Y, spy, 1), X = Y, get_attr(X, spy, 1).
test(a_kept_term_can_be_changed_within) :-
    functor(Box, box, 1),
    ( nb_setarg(1, Box, [a]), arg(1, Box, List), nb_setarg(2, List, [b]), fail ; Box == box([a, b]) ).
test(a_cyclic_chain_of_attributes_ends) :-
    put_attr(X, a, 1), get_attrs(X, Chain), setarg(3, Chain, Chain), \+ get_attr(X, b, _).
