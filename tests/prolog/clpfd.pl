% library(clpfd): how far it propagates, its errors, and where it meets other features.

:- use_module(library(clpz)).
:- use_module(library(gnu_fd)).

raises(Goal, Expected) :- catch((Goal, fail), error(Formal, _), true), subsumes_term(Expected, Formal).

has(Variable, Domain) :- fd_dom(Variable, Found), Found == Domain.

shows(Term, Expected) :-
    copy_term(Term, Copy, Qualified), maplist(arg(2), Qualified, Goals), Copy-Goals =@= Expected.

solutions(Options, Variables, All) :- findall(Variables, labeling(Options, Variables), All).

% These are compiled in line.
halved(X, Y) :- Y #= X // 2.
ratio(X, Y, Z) :- X div (Y mod Z) #= 2.
sign_of(X, Sign) :- ( X #> 0 -> Sign = positive ; X #= 0 -> Sign = zero ; Sign = negative ).
successor(X, Y) :- Y #= X + 1.

:- table cheapest/2, loose/1, listed/1.
cheapest(Total, [A, B]) :- [A, B] ins 0..sup, 3*A + 5*B #= Total, once(labeling([min(A + B)], [A, B])).
loose(X) :- X #> 0.
listed(X) :- member(X, [1, 5]).

test(arithmetic_runs_in_every_direction) :-
    A * A #= 81, has(A, -9\/9), 2 ^ B #= 4096, B == 12, C ^ 3 #= -64, C == -4,
    D * _ #= 6, has(D, -6.. -1\/1..6), E // 4 #= -2, has(E, -11.. -8), F div 4 #= -2, has(F, -8.. -5),
    G in 0..30, G mod 7 #= 3, has(G, 3..24), abs(H) #> 2, has(H, inf.. -3\/3..sup), max(I, 3) #= 5, I == 5.
test(factors_and_divisors_are_found_without_labelling) :-
    A * B #= 12, A + B #= 7, A #> B, A-B == 4-3, 10 // C #= 3, C == 3, 10 div D #= -3, has(D, -10.. -1\/1..10).
test(a_reified_table_narrows_once_it_holds) :-
    tuples_in([[X, Y]], [[1, 2], [2, 5]]) #<==> Truth, has(X, inf..sup), Truth = 1, has(X, 1..2), has(Y, 2\/5).
test(a_time_table_limits_durations_and_uses) :-
    Length in 1..9, cumulative([task(0, Length, _, 1, a), task(4, 2, _, 1, b)]), has(Length, 1..4),
    Use in 0..3, cumulative([task(3, 2, _, Use, a), task(4, 2, _, 1, b)], [limit(3)]), has(Use, 0..2).
test(an_offset_passes_on_holes) :-
    X in 1\/5\/300, Y #= 10 - X, has(Y, -290\/5\/9), Z #= Y + 2, Z #\= 7, has(X, 1\/300).
test(integers_have_no_limit) :-
    X #= 2 ^ 80 + Y, Y in -1..1, X #\= 2 ^ 80, has(Y, -1..1), findall(Y, label([X]), [-1, 1]),
    A in 0..1000000000000, B #= A * A * A, fd_sup(B, Most), Most =:= 10 ^ 36.
test(an_equation_of_two_variables_unifies_them) :- X #> 2, Y #< 5, X #= Y, X == Y, has(X, 3..4).
test(unified_variables_meet_in_their_constraints) :-
    \+ ( A #\= B, A = B ), \+ ( C #= D + 1, C = D ), \+ ( all_different([E, _, F]), E = F ),
    G + H #= 8, G = H, G == 4, Truth #<==> I #= J, I = J, Truth == 1.
test(propagation_over_infinite_domains_ends) :-
    X #> Y, Y #> X, X #> 0, A #> 1, B #= A * A, A #> B, C #> 1, D #= 2 ^ C, C #> D, \+ X #< 1000.
test(a_long_chain_is_propagated_across_pauses) :-
    length(Xs, 400), Xs ins 1..400, chain(Xs, #<), numlist(1, 400, Ys), Xs == Ys,
    \+ ( [A, B] ins 0..100000, A #> B, B #> A ).
test(a_disjunction_of_values_is_a_domain) :- X #= 1 #\/ X in 4..5 #\/ 9 #= X, has(X, 1\/4..5\/9).
test(all_distinct_sees_a_hall_set_among_any_domains) :-
    [A, B] ins 1\/900, C in 1\/5\/900, all_distinct([A, B, C, D]), C == 5, has(D, inf..0\/2..4\/6..899\/901..sup).
test(counts_narrow_variables_and_variables_counts) :-
    [A, B] ins 1..2, global_cardinality([A, B, C], [1-1, 2-1, 3-Count]), C == 3, Count == 1.
test(the_successors_in_a_circuit_are_distinct) :- [X, Y] ins 3..4, circuit([X, Y, Z, _]), fd_dom(Z, 1..2).
test(a_circuit_closes_last) :- circuit([2, 3, A, B]), [A, B] == [4, 1], \+ circuit([2, 1, _, _]).
test(certain_use_keeps_a_task_away) :-
    A in 1..2, B in 0..9, cumulative([task(A, 4, _, 1, a), task(B, 3, _, 1, b)]), fd_inf(B, 5).
test(zcompare_is_deterministic_and_waits) :-
    zcompare(<, 1, 2), zcompare(Order, X, 3), var(Order), X #> 5, Order == (>), zcompare(Later, Y, 0), Later = (<), has(Y, inf.. -1).
test(transpose_needs_a_rectangle) :- transpose([[1, 2], [3, 4], [5, 6]], [[1, 3, 5], [2, 4, 6]]), \+ transpose([[1], [2, 3]], _).

test(each_selection_takes_its_variable_first) :-
    X in 2..4, Y in 1..2, Z in 3\/9,
    solutions([ff], [X, Y], [[2, 1], [3, 1]|_]), solutions([min], [X, Y], [[2, 1], [3, 1]|_]),
    solutions([max, down], [X, Z], [[4, 9], [3, 9]|_]), solutions([down, bisect], [X], [[4], [3], [2]]),
    Z + _ #> 0, solutions([ffc], [Y, Z], [[1, 3], [2, 3]|_]).
test(the_last_solution_leaves_no_choice_point) :-
    X in 1..2, call_cleanup(label([X]), Ended = true), X == 2, Ended == true.
test(woken_goals_prune_a_search) :-
    length(Xs, 30), Xs ins 0..1, maplist(dif(0), Xs), findall(Xs, label(Xs), [Ones]), sum_list(Ones, 30).
test(a_search_survives_collections_and_aliasing) :-
    Xs = [A, B, C, _], Xs ins 1..3, freeze(A, ( B = C, garbage_collect )), solutions([ff, enum], Xs, All), length(All, 27).

test(copies_have_constraints_of_their_own) :-
    X #> Y, Y in 1..5, copy_term(X-Y, A-B), findall(X-Y, true, [C-D]), catch(throw(X-Y), E-F, true),
    nb_setval(kept, X-Y), nb_getval(kept, G-H), [B, D, F, H] = [2, 3, 4, 5],
    maplist(fd_inf, [X, A, C, E, G], [2, 3, 4, 5, 6]).
test(a_copy_made_between_two_hooks_has_no_false_solution) :-
    [X, Y, Z] ins 0..1, X + Y + Z #= Sum, freeze(X, copy_term([Z, Sum], Copy)), [X, Y] = [1, 1],
    findall(Copy, label(Copy), [[0, 2], [1, 3]]).
test(an_exception_restores_the_domains) :-
    X in 1..9, Y #= X + 1, catch(( X #> 5, Y #= foo ), _, true), has(Y, 2..10), X #< 3, has(Y, 2..3).
test(several_bindings_at_once_are_all_checked) :-
    X #= Y + 1, \+ [X, Y] = [1, 1], raises([Y, X] = [1, a], type_error(integer, a)), [X, Y] = [2, 1].
test(a_table_may_use_constraints_but_not_keep_them) :-
    cheapest(22, [4, 2]), raises(loose(_), type_error(free_of_attvar, _)),
    X #> 1, findall(X, listed(X), [5]).
test(residual_goals_show_each_constraint_once) :-
    X #\= Y + 2, shows(X-Y, A-B-[A #\= B + 2]), P in 1..3, Q #= P * P, shows(P-Q, C-D-[C in 1..3, C ^ 2 #= D, D in 1..9]),
    R in 1..2, S in 5..6, R #< S, shows(R-S, E-F-[E in 1..2, F in 5..6]).

test(a_negated_operand_shows_as_such) :-
    P #/\ #\ Q #<==> R, copy_term(P-Q-R, A-B-C, Goals), member(_:Goal, Goals), Goal == (A #/\ #\ B #<==> C).
test(the_solvers_attribute_is_private) :-
    X in 1..3, \+ get_attr(X, clpfd, _), del_attr(X, clpfd), has(X, 1..3), del_attrs(X), \+ fd_var(X).
test(a_monotonic_program_marks_its_new_variables) :-
    setup_call_cleanup(set_prolog_flag(clpfd_monotonic, true),
                       ( raises(successor(1, _), instantiation_error), raises(_ #\/ 1, instantiation_error),
                         #(X) #= #(Y) + 1, Y #> 0, has(X, 2..sup)
                       ),
                       set_prolog_flag(clpfd_monotonic, false)),
    successor(1, Two), Two == 2.

test(code_in_line_agrees_with_the_solver) :-
    halved(-7, -3), halved(X, 3), has(X, 6..7), Big is 1 << 70, halved(Big, Half), Half =:= 1 << 69, halved(3 + 5, 4),
    ratio(4, 5, 3), \+ ratio(4, 3, 3), \+ ratio(4, 3, 0), maplist(sign_of, [4, 0, -4, Y], [positive, zero, negative, positive]),
    has(Y, 1..sup), Z in 1..3, \+ successor(3, Z), successor(1, 1 + 1),
    raises(successor(1.0, _), domain_error(clpfd_expression, 1.0)), raises(successor(1, a), domain_error(clpfd_expression, a)).

test(malformed_terms_are_errors) :-
    forall(member(Goal-Error,
                  [ (_ #= 1 / 2)-domain_error(clpfd_expression, 1 / 2), (_ in 1..a)-domain_error(clpfd_domain, 1..a),
                    (_ in _.._)-instantiation_error, (a in 1..2)-type_error(integer, a), (a ins 1)-type_error(list, a),
                    (2 #\/ _)-domain_error(clpfd_reifiable_expression, 2), all_distinct([a])-type_error(integer, a),
                    sum([], is, 0)-domain_error(scalar_product_relation, is), chain([], #\=)-domain_error(chain_relation, _),
                    (X #> 0, label([X]))-instantiation_error, labeling([fast], [])-domain_error(labeling_option, fast),
                    labeling([up, up], [])-domain_error(nonrepeating_labeling_options, _),
                    labeling([ff, min], [])-domain_error(consistent_labeling_options, _),
                    labeling([min(_)], [])-instantiation_error, cumulative([task(_, 1, _, 1, a)])-instantiation_error,
                    global_cardinality([], [1-_, 1-_])-domain_error(gcc_unique_key_pairs, _)
                  ]),
           raises(Goal, Error)).
test(cyclic_and_deep_terms_do_no_harm) :-
    Sum = 1 + Sum, raises(_ #= Sum, type_error(acyclic_term, _)), Not = (#\ Not), raises(Not, type_error(acyclic_term, _)),
    Domain = 1 \/ Domain, raises(_ in Domain, domain_error(clpfd_domain, _)),
    numlist(1, 50000, Ns), foldl(subtracted, Ns, X, Deep), Deep #= 0, X == -25000.

test(sets_have_their_operations) :-
    list_to_fdset([7, 1, 2, 3], Set), is_fdset(Set), fdset_size(Set, 4), fdset_min(Set, 1), fdset_max(Set, 7),
    fdset_parts(Set, 1, 3, Rest), fdset_singleton(Rest, 7), fdset_parts(Again, 1, 3, Rest), fdset_eq(Again, Set),
    fdset_complement(Set, Others), fdset_to_range(Others, inf..0\/4..6\/8..sup), fdset_disjoint(Set, Others),
    fdset_del_element(Set, 2, Less), fdset_subset(Less, Set), fdset_to_list(Less, [1, 3, 7]),
    fdset_intersection(Less, Others, None), empty_fdset(None), \+ fdset_min(None, _), empty_interval(2, 1).
test(gnu_prologs_names_work) :-
    Xs = [A, B, C], fd_domain(Xs, 1, 3), fd_all_different(Xs), fd_element(A, [9, 4, 6], Cost), Truth #<=> B #<# C,
    fd_minimize(fd_labeling(Xs, [value_method(max)]), Cost), Xs-Truth == [2, 3, 1]-0,
    Ys = [_, _, _], fd_domain(Ys, [2, 8]), fd_exactly(2, Ys, 8), findall(Ys, fd_labelingff(Ys), [_, _, _]).
test(gnu_prologs_labelling_has_its_own_options_and_bounds) :-
    findall(A-B, ( A + B #= 2, fd_labeling([A, B]) ), [0-2, 1-1, 2-0]),
    X in 1..5, findall(X, fd_labeling(X, [value_method(bounds)]), [1, 5, 2, 4, 3]),
    findall(X, fd_labeling(X, [value_method(middle)]), [3, 2, 4, 1, 5]),
    findall(Count, fd_labeling(X, [backtracks(Count)]), [0, 1, 2, 3, 4]),
    raises(fd_labeling(X, [fast]), domain_error(fd_labeling_option, fast)).

subtracted(N, Before, N - Before).
