% What is live survives a collection, wherever it is referred to from.

n(1).
n(2).

garbage :- numlist(1, 300, _), garbage_collect.

unbound(_).
in_frame(X, Y) :- unbound(Local), garbage, Local = f(X), garbage, Y = Local.

nested(0, leaf) :- !, garbage.
nested(N, Tree) :- Label = l(N, 1.5), M is N - 1, nested(M, Inner), Tree = t(Label, Inner).

after_wake(X, Kept, Result) :- Local = f(Kept, 2.5), X = 1, X > 0, !, Result = Local.
after_wake(_, _, second).

test(boxes_and_sharing_survive) :-
    Big is 7 ^ 50, Term = f(Big, 2.5, X, X, "ab"), garbage,
    Term = f(B, F, 1, One, Codes), B =:= 7 ^ 50, F == 2.5, One == 1, Codes == [97, 98].
test(variables_keep_their_order) :-
    length(Variables, 20), msort(Variables, Before), garbage, msort(Variables, After), Before == After.
test(stack_variables_survive) :-
    in_frame(g(Z), Y), Y == f(g(Z)).
test(every_frame_is_a_root) :-
    nested(2, Tree), Tree == t(l(2, 1.5), t(l(1, 1.5), leaf)).
test(backtracking_undoes_bindings_after_a_collection) :-
    Term = f(X, Y), findall(Term, (numlist(1, 50, _), n(X), garbage, Y = g(X), garbage), All),
    All == [f(1, g(1)), f(2, g(2))], var(X), var(Y).
test(a_disjunction_keeps_what_only_its_second_branch_needs) :-
    numlist(1, 3, List), ( garbage, fail ; List == [1, 2, 3] ).
test(old_values_of_assignments_survive) :-
    numlist(1, 3, Old), functor(Box, box, 1), setarg(1, Box, Old),
    ( setarg(1, Box, a(1)), setarg(1, Box, a(2)), garbage, fail ; Box == box([1, 2, 3]) ).
test(lasting_assignment_survives_backtracking) :-
    functor(Box, box, 1), ( n(X), nb_setarg(1, Box, last(X)), garbage, fail ; garbage, Box == box(last(2)) ).
test(global_variables_survive) :-
    nb_setval(kept, f(1.5)), ( b_setval(kept, g(_)), garbage, fail ; nb_getval(kept, f(1.5)) ).
test(attributes_survive) :-
    freeze(X, Y = woken(X)), garbage, X = 1, Y == woken(1).
test(registers_survive_a_collection_in_a_woken_goal) :-
    freeze(X, garbage), after_wake(X, g(Z), Result), Result == f(g(Z), 2.5).
test(a_failing_woken_goal_leads_to_the_next_clause) :-
    freeze(X, (garbage, fail)), after_wake(X, a, second).
test(atoms_in_use_keep_their_names) :-
    atom_concat(on, heap, A), atom_concat(in, clause, B), assertz(stored(B)),
    forall(between(1, 50, N), (garbage, atom_number(Name, N), atom(Name))),
    atom_length(A, 6), stored(C), atom_length(C, 8).
test(an_open_catch_survives) :-
    numlist(1, 3, List), catch((garbage, throw(out)), out, List == [1, 2, 3]).
test(a_binding_that_has_failed_is_no_root) :-
    ( numlist(1, 40, Held), freeze(X, Held = []), f(X, 1) = f(1, 2) ; _ = f(0.1, 0.2, 0.3), garbage ).
test(attributed_variables_keep_their_order) :-
    freeze(_, true), freeze(X, true), garbage, freeze(Y, true), X @< Y, garbage, X @< Y.
test(a_woken_goal_sees_its_variable_after_the_lasting_area_has_moved) :-
    forall(between(1, 9, N), nb_setval(moved, f(N))), put_attr(_, gone, 1),
    freeze(X, (garbage, Y = X)), freeze(Z, Y == 1), f(X, Z) = f(1, 2).
test(a_kept_term_has_boxes_sharing_and_attributes) :-
    Big is 7 ^ 50, dif(V, a), nb_setval(kept, f(Big, 2.5, X, X, V)), garbage,
    nb_getval(kept, f(B, F, 1, One, W)), garbage,
    B == Big, F == 2.5, One == 1, var(X), W \= a.
test(a_kept_cyclic_term_survives) :-
    Cycle = [a|Cycle], nb_setval(cycle, Cycle), garbage, nb_getval(cycle, Kept), Kept == Cycle.
test(an_assignment_to_a_kept_term_is_undone_after_a_collection) :-
    nb_setval(box, box(old)), nb_getval(box, Box),
    ( numlist(1, 3, New), setarg(1, Box, New), garbage, Box == box([1, 2, 3]), fail ; garbage, Box == box(old) ).
test(a_cleanup_and_its_ball_survive_a_collection) :-
    catch(( numlist(1, 3, List), atom_concat(only, in_the_ball, Name),
            call_cleanup(throw(Name), (garbage, nb_setval(seen, List))) ), Ball, true),
    atom_length(Ball, 15), nb_getval(seen, [1, 2, 3]).
