% The AIP's own instructions for attributes, assignment and global variables, at the edges of what
% they handle, and woken goals that the AIP calls by itself.

numbered(N, Module) :- atomic_list_concat([m, N], Module).
put_all(X, Count) :- put_from(1, Count, X).
put_from(N, Count, _) :- N > Count, !.
put_from(N, Count, X) :- numbered(N, M), put_attr(X, M, N), Next is N + 1, put_from(Next, Count, X).

first:attr_unify_hook(Log, _) :- user:log(Log, first).
second:attr_unify_hook(Log, _) :- ( user:log(Log, second) ; user:log(Log, again) ).
:- dynamic(late:attr_unify_hook/2).
late:attr_unify_hook(Log, _) :- garbage_collect, user:log(Log, late).
log(Log, Item) :- arg(1, Log, Items), setarg(1, Log, [Item|Items]).

local_value(X, Y) :- keep(V), put_attr(X, m, V), keep(V), get_attr(X, m, Y), V = 1.
local_argument(T) :- keep(V), setarg(1, T, V), keep(V), V = 1.
local_variable(Y) :- keep(V), put_attr(V, m, 1), keep(V), get_attr(V, m, Y).
keep(_).

test(attributes_keep_their_order_however_many_there_are) :-
    forall(between(2, 12, Count),
           ( put_all(X, Count), numbered(Count, Last), put_attr(X, Last, new), del_attr(X, m1),
             get_attrs(X, att(m2, _, _)), get_attr(X, Last, new), \+ get_attr(X, m1, _) )).
test(a_chain_that_the_program_holds_stays_as_it_was) :-
    put_all(X, 2), get_attrs(X, Old), put_attr(X, m2, new), del_attr(X, m1),
    Old == att(m1, 1, att(m2, 2, [])).
test(backtracking_restores_attributes) :-
    put_all(X, 2), ( put_attr(X, m1, a), del_attr(X, m2), put_attr(X, m3, b), fail ; true ),
    get_attrs(X, att(m1, 1, att(m2, 2, []))).
test(variables_of_an_environment_move_to_the_heap) :-
    local_value(_, Y), functor(T, f, 1), local_argument(T), local_variable(Z), garbage_collect,
    Y-T-Z == 1-f(1)-1.
test(a_variable_may_be_its_own_attribute) :-
    put_attr(X, m, X), get_attr(X, m, Y), X == Y.
test(hooks_run_in_order_and_may_leave_choices_collect_or_be_interpreted) :-
    findall(Items,
            ( duplicate_term(log([]), Log), put_attr(X, first, Log), put_attr(X, late, Log),
              put_attr(X, second, Log), put_attr(Y, first, Log), f(X, Y) = f(1, 2), arg(1, Log, Items) ),
            [[first, second, late, first], [first, again, late, first]]).
test(a_module_without_a_hook_is_an_existence_error) :-
    put_attr(X, nowhere, 1),
    catch(( X = 1, keep(X), fail ), error(existence_error(procedure, _), _), true).
test(kept_terms_of_every_size_outlive_backtracking_and_collection) :-
    forall(member(Length, [0, 1, 15, 16, 17, 100]),
           ( functor(Box, box, 1),
             findall(f(I, 1.5, 100000000000000000000), between(1, Length, I), List),
             ( duplicate_term(List, Copy), nb_setarg(1, Box, Copy), fail ; true ),
             numlist(1, 1000, _), garbage_collect, arg(1, Box, Kept), Kept == List )).
test(a_kept_term_is_a_copy_even_of_a_ground_one) :-
    duplicate_term(f(g(1)), T), nb_setval(copied, none), nb_setval(copied, T), arg(1, T, G), setarg(1, G, 2),
    nb_getval(copied, Kept), Kept == f(g(1)).
test(a_cyclic_term_can_be_kept) :-
    X = f(X), nb_setval(cycle, none), nb_setval(cycle, X), nb_getval(cycle, f(Y)), cyclic_term(Y).
test(the_name_of_a_global_outlives_a_sweep) :-
    \+ \+ ( atom_concat(made, '_name', Name), nb_setval(Name, 1) ), garbage_collect,
    atom_concat(made, '_name', Again), nb_getval(Again, 1).
test(bad_arguments_reach_the_host) :-
    catch(( setarg(_, f(a), b), fail ), error(instantiation_error, _), true),
    catch(( nb_setarg(1, a, b), fail ), error(type_error(compound, a), _), true),
    catch(( put_attr(a, m, 1), fail ), error(uninstantiation_error(a), _), true),
    catch(( get_attr(_, 1, _), fail ), error(type_error(atom, 1), _), true),
    catch(( b_getval(unset, _), fail ), error(existence_error(variable, unset), _), true),
    \+ setarg(2, f(a), b), \+ setarg(0, f(a), b).
