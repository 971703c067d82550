% What an optimisation could get wrong, beyond what random programs reach.

keep(_).
keep(_) :- fail.

larger(X, Y, X) :- X >= Y, !.
larger(_, Y, Y).

side(X, below) :- X < 0.
side(X, above) :- X >= 0.

twice(Expression, A, B) :- A is Expression, B is Expression.

parity(X, Rest) :- Rest is X mod 2.

rebuilt(f(X)) :- change(f(X)).
change(Term) :- setarg(1, Term, changed), keep(Term).

second_look(f([_|_]), Term, first) :- nb_setarg(1, Term, atom).
second_look(f([_|_]), _, second).
second_look(f(atom), _, third).

test(new_variables_are_distinct) :-
    X \== Y, f(X) \== f(Y), keep(X-Y).

test(a_head_wakes_goals_before_a_guard_that_fails) :-
    nb_setval(woken, []),
    freeze(Z, (nb_getval(woken, Zs), nb_setval(woken, [Z|Zs]))),
    larger(1, 2, Z),
    nb_getval(woken, [2, 1]).

test(an_expression_in_a_variable_is_evaluated_at_each_use) :-
    twice(random(1 << 59), A, B),
    A \== B.

test(guards_see_expressions) :-
    findall(S, side(1 - 2, S), [below]),
    findall(S, side(0.0, S), [above]).

test(mod_by_a_power_of_two_follows_the_divisor) :-
    parity(-3, 1),
    Big is -(2 ^ 70) - 1,
    parity(Big, 1),
    catch((parity(2.0, _), fail), error(type_error(integer, 2.0), _), true).

test(a_term_that_is_built_again_is_a_copy) :-
    Term = f(X), X = original,
    rebuilt(Term),
    Term == f(original).

test(a_later_clause_survives_a_lasting_change_to_its_argument) :-
    copy_term(f([a]), Term),
    findall(Which, second_look(Term, Term, Which), [first|Later]),
    \+ memberchk(second, Later).

test(cyclic_lists_and_goals_end) :-
    List = [a|List],
    \+ is_list(List),
    catch((_ =.. List, fail), error(_, _), true).

test(qualifiers_nest_in_a_called_goal) :-
    Goal = lists:(user:(lists:append([a]))),
    keep(Goal),
    call(Goal, [b], [a, b]).

test(expressions_that_arrive_at_run_time_may_be_deep_or_cyclic) :-
    numlist(1, 3000, Numbers),
    foldl([N, Sum0, Sum0 + abs(N)]>>true, Numbers, 0, Sum),
    call(is, 4501500, Sum),
    Cycle = 1 + Cycle,
    catch((call(is, _, Cycle), fail), error(type_error(acyclic_term, _), _), true).
