% Builtins of SWI-Prolog that both dialects have: references, limits, residue, flags and hooks.

:- include('../common/checks.pl').
:- dynamic fact/1, noted/1.
:- thread_local local/1.
:- format_predicate(0'X, shout(_, _)).

shout(Count, Text) :- upcase_atom(Text, Upper), format('~w:~w', [Count, Upper]).

loop :- loop.
steps(0) :- !.
steps(N) :- M is N - 1, steps(M).

ending(Goal, Ending) :-
    retractall(noted(_)),
    ignore(catch(setup_call_catcher_cleanup(true, Goal, How, assertz(noted(How))), _, true)),
    noted(Ending).

hidden_goal :- freeze(X, write(X)).

collect(Template, Goal, List) :-
    nb_setval(queue, [none]), nb_getval(queue, First), State = last(First),
    (   call(Goal), duplicate_term([Template], Cell),
        arg(1, State, Last), nb_linkarg(2, Last, Cell), nb_linkarg(1, State, Cell), garbage_collect,
        fail
    ;   arg(2, First, List)
    ).

append(_, _, own).
own_and_library(A, B) :- append([], [], A), lists:append([], [], B).

test(a_reference_leads_to_its_clause_until_that_is_erased) :-
    assertz(fact(1), One), asserta((fact(X) :- X > 1), Rule), clause(Head, Body, Rule), Head-Body =@= fact(Y)-(Y > 1),
    findall(R, clause(fact(_), _, R), [Rule, One]), nth_clause(fact(_), 2, One), nth_clause(General, N, Rule),
    N == 1, General =@= fact(_), erase(One), \+ fact(1), \+ clause(_, _, One), clause_property(One, erased),
    forall(between(1, 50, I), ( assertz(fact(I), New), New \== One, erase(New) )),
    raises(erase(One), existence_error(db_reference, _)), erase(Rule).
test(a_forged_reference_leads_nowhere) :-
    \+ clause(_, _, '$clause'(99999999, 0, 1)), \+ clause(_, _, '$clause'(0, -1, 1)),
    raises(clause(_, _, none), type_error(db_reference, none)), raises(assertz(fact(0), r), uninstantiation_error(r)).
test(static_clauses_stay_protected) :-
    '$clause'(loop, _, Reference), raises(erase(Reference), permission_error(modify, _, loop/0)),
    raises(clause(_, _, Reference), permission_error(access, _, loop/0)).
test(thread_local_is_dynamic) :-
    \+ local(_), assertz(local(1)), local(1).
test(a_limit_on_inferences_ends_any_loop) :-
    call_with_inference_limit(loop, 1000, inference_limit_exceeded),
    call_with_inference_limit((repeat, fail), 1000, inference_limit_exceeded),
    call_with_inference_limit(steps(100), 110, !), call_with_inference_limit(steps(100), 90, inference_limit_exceeded).
test(each_solution_has_the_whole_limit) :-
    findall(X-R, call_with_inference_limit((member(X, [a, b]), steps(80)), 100, R), [a-true, b-(!)]).
test(the_outer_limit_holds_inside_another) :-
    call_with_inference_limit(call_with_inference_limit(loop, 1000000, _), 500, inference_limit_exceeded),
    call_with_inference_limit(call_with_inference_limit(loop, 500, Inner), 1000000, !), Inner == inference_limit_exceeded.
test(a_catcher_tells_how_the_goal_ended) :-
    ending(true, exit), ending(fail, fail), ending(member(_, [1, 2]), !), ending(throw(x), exception(x)),
    ending((member(X, [1, 2]), X > 5), fail).
test(residual_variables_are_found_wherever_they_are) :-
    call_residue_vars((hidden_goal, freeze(A, true), freeze(B, true), garbage_collect, B = 1), [Hidden, Other]),
    attvar(Hidden), Other == A, call_residue_vars(( freeze(_, true), fail ; true ), []).
test(linked_cells_make_one_queue) :-
    collect(X-f(X), between(1, 3, X), List), List == [1-f(1), 2-f(2), 3-f(3)].
test(a_term_that_has_changed_is_linked_anew) :-
    A = f(a), B = f(b), T = g(V), nb_linkarg(1, A, T), V = 2, nb_linkarg(1, B, T), B == f(g(2)).
test(a_program_defines_a_directive_of_format) :-
    format(atom(A), '~w ~X ~3X~n', [a, b, c]), A == 'a default:B 3:C\n'.
test(a_prefix_reaches_the_library_past_the_programs_own) :-
    own_and_library(own, []).
test(seek_counts_bytes) :-
    tmp_file(seek, File), open(File, write, Out), write(Out, abcdef), close(Out), open(File, read, In),
    seek(In, -2, eof, 4), get_char(In, e), seek(In, 0, current, 5), seek(In, 1, bof, 1), get_char(In, b),
    raises(seek(In, -9, current, _), domain_error(position, -9)), close(In), delete_file(File).
test(functors_and_sources) :-
    current_functor(shout, 2), current_functor(last, 1), source_file(loop, File), source_file(File).
test(a_quoted_comma_is_an_operator) :-
    term_to_atom(T, 'a '','' b'), T == (a, b).
test(strings_on_request) :-
    term_to_atom(_, '"a"'), read_term_from_atom('"ab"', S, [double_quotes(string)]), string(S),
    atom_length(S, 2), string_concat(S, c, Atom), Atom == abc.
