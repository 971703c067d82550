% library(ddb) in memory: recursion, structure, builtins, negation and the two strategies.

:- use_module(library(ddb)).

:- include('../common/checks.pl').

database(Clauses) :-
    ddb_clear,
    ddb_assert(Clauses).

answers(Template, Goal, Expected) :-
    forall(member(Strategy, [relation, stack]),
           ( ddb_query(Template, Goal, Answers, [strategy(Strategy)]),
             Answers =@= Expected
           )).

work(Goal, Strategy, Counter) :-
    ddb_query(Goal, Goal, _, [strategy(Strategy), stats(Stats)]),
    memberchk(Counter, Stats).

consult_text(Text) :-
    tmp_file(rules, File),
    setup_call_cleanup(open(File, write, Out), write(Out, Text), close(Out)),
    call_cleanup(ddb_consult(File), delete_file(File)).

closure_rule(left, (path(X, Y) :- path(X, Z), edge(Z, Y))).
closure_rule(right, (path(X, Y) :- edge(X, Z), path(Z, Y))).
closure_rule(double, (path(X, Y) :- path(X, Z), path(Z, Y))).

graph(Recursion, Edges) :-
    closure_rule(Recursion, Rule),
    database([Rule, (path(X, Y) :- edge(X, Y))|Edges]).

random_edges(Edges) :-
    findall(edge(A, B), ( between(1, 12, _), random(1, 9, A), random(1, 9, B) ), Edges).

ring(Size, Edges) :-
    findall(edge(A, B), ( between(1, Size, A), B is A mod Size + 1 ), Edges).

% The transitive closure by plain iteration.
closure(Pairs0, Pairs) :-
    findall(A-C, ( member(A-B, Pairs0), member(B-C, Pairs0) ), Longer, Pairs0),
    sort(Longer, Pairs1),
    (   Pairs1 == Pairs0
    ->  Pairs = Pairs0
    ;   closure(Pairs1, Pairs)
    ).

agrees_with_closure(Edges) :-
    findall(A-B, member(edge(A, B), Edges), Steps),
    closure(Steps, Pairs),
    answers(A-B, path(A, B), Pairs),
    findall(B, member(1-B, Pairs), From),
    answers(B, path(1, B), From),
    findall(A, member(A-2, Pairs), To),
    answers(A, path(A, 2), To),
    findall(A-B, ( between(1, 8, A), between(1, 8, B), \+ memberchk(A-B, Pairs) ), Apart),
    answers(A-B, ( \+ path(A, B), between(1, 8, A), between(1, 8, B) ), Apart).

test(answers_are_sorted_and_distinct) :-
    database([likes(b, x), likes(a, y), likes(a, x), likes(a, x)]),
    answers(Who, likes(Who, _), [a,b]),
    answers(Who, likes(Who, z), []),
    answers(Who, no_such_relation(Who), []).
test(every_form_of_recursion_ends_on_cyclic_graphs) :-
    set_random(seed(7)),
    forall(( between(1, 3, _), random_edges(Edges), closure_rule(Recursion, _) ),
           ( graph(Recursion, Edges), agrees_with_closure(Edges) )).
test(work_from_one_node_is_linear) :-
    ring(200, Edges),
    forall(( member(Recursion, [left, right]),
             member(Goal, [path(1, _), path(_, 1), path(1, 1), (edge(X, _), \+ path(1, X))])
           ),
           ( graph(Recursion, Edges), work(Goal, relation, tuples(Count)), Count < 2500 )).
test(mutual_recursion_ends) :-
    database([ even(0), next(0, 1), next(1, 2), next(2, 3), next(3, 0),
               (even(Y) :- odd(X), next(X, Y)),
               (odd(Y) :- even(X), next(X, Y))
             ]),
    answers(N, odd(N), [1,3]).
test(terms_may_have_structure_and_variables) :-
    database([ app([], L, L),
               (app([H|T], L, [H|R]) :- app(T, L, R)),
               rev([], []),
               (rev([H|T], R) :- rev(T, S), app(S, [H], R)),
               same(X, X)
             ]),
    answers(A-B, app(A, B, [1,2]), [[]-[1,2], [1]-[2], [1,2]-[]]),
    answers(A, rev([1,2,3], A), [[3,2,1]]),
    answers(A-B, same(f(A), B), [V-f(V)]).
test(facts_with_variables_join_with_ground_goals) :-
    database([owns(ann, car(red)), owns(_, air), owns(bob, car(_))]),
    answers(What, owns(ann, What), [air, car(red)]),
    answers(Who, owns(Who, car(red)), [ann, bob]),
    answers(Who, owns(Who, car(blue)), [bob]).
test(recursion_that_builds_nothing_provable_ends) :-
    database([(p(f(X)) :- p(X))]),
    answers(Y, p(Y), []).
test(a_builtin_waits_until_it_can_run) :-
    database([n(1), n(3), (big(X) :- X > 2, n(X)), (double(X, Y) :- Y is 2 * X)]),
    answers(X, big(X), [3]),
    answers(Y, (double(X, Y), n(X)), [2,6]).
test(recursion_over_numbers_gets_its_arguments_first) :-
    database([ n(3), n(20), factorial(0, 1),
               (factorial(N, F) :- N > 0, M is N - 1, factorial(M, G), F is N * G)
             ]),
    answers(F, (factorial(N, F), n(N)), [6, 2432902008176640000]).
test(a_literal_guards_a_builtin_that_could_run_before_it) :-
    database([n(0), n(2), nonzero(2), nonzero(3), nonzero(4), nonzero(5)]),
    answers(Y, (n(X), nonzero(X), Y is 4 // X), [2]),
    raises(ddb_query(Y, (n(X), Y is 4 // X), _, []), evaluation_error(zero_divisor)).
test(a_builtin_that_can_never_run_is_named) :-
    database([n(1), (big(X) :- n(_), X > 2)]),
    catch(ddb_query(X, big(X), _, []), error(instantiation_error, context(_, Words)), true),
    sub_atom(Words, 0, _, _, 'A>2 can never run').
test(a_definition_takes_the_place_of_a_builtin) :-
    database([member(ann, chess), length(nile, 6650)]),
    answers(X-Y, (member(X, chess), length(nile, Y)), [ann-6650]),
    ddb_clear,
    answers(X, member(X, [b,a]), [a,b]).
test(negation_is_decided_stratum_by_stratum) :-
    database([ node(1), node(2), node(3), node(4), edge(1, 2), edge(2, 1), edge(3, 4),
               reached(1),
               (reached(Y) :- reached(X), edge(X, Y)),
               (lost(X) :- \+ reached(X), node(X)),
               (safe(X) :- node(X), \+ lost(X)),
               (sink(X) :- node(X), \+ edge(X, _)),
               (lonely(X) :- node(X), \+ (edge(X, Y), safe(Y)))
             ]),
    answers(X, lost(X), [3,4]),
    answers(X, safe(X), [1,2]),
    answers(X, sink(X), [4]),
    answers(X, lonely(X), [3,4]).
test(recursion_may_use_a_negation_from_below) :-
    ring(6, Edges),
    database([ closed(4), (shut(X) :- closed(X)), reached(1),
               (reached(Y) :- reached(X), edge(X, Y), \+ shut(Y))
             | Edges ]),
    answers(X, reached(X), [1,2,3]).
test(negation_through_recursion_is_an_error) :-
    database([move(a, b), (wins(X) :- move(X, Y), \+ wins(Y))]),
    raises(ddb_query(X, wins(X), _, []), domain_error(stratified_negation, wins/1)),
    answers(X, move(X, _), [a]).
test(a_negation_that_nothing_binds_is_an_error) :-
    database([n(1), (other(X) :- \+ n(X))]),
    raises(ddb_query(X, other(X), _, []), instantiation_error),
    answers(yes, other(2), [yes]).
test(disjunction_and_inequality) :-
    database([n(1), n(2), n(f(3)), (path(X, Y) :- next(X, Z), (Y = Z ; path(Z, Y))),
              next(1, 2), next(2, 1)]),
    answers(X, (n(X), (X == 1 ; X = f(_))), [1, f(3)]),
    answers(X, (X \= f(_), n(X)), [1,2]),
    answers(Y, path(1, Y), [1,2]).
test(one_relation_needs_fewer_joins_and_reads_than_a_stack) :-
    database([ s(1), a(1), b(1), c(1),
               (p(X) :- s(X), a(X)), (p(X) :- s(X), b(X)), (p(X) :- s(X), c(X))
             ]),
    work(p(1), relation, reads(5)),
    work(p(1), stack, reads(7)).
test(goals_prefer_a_literal_that_they_share) :-
    database([ a(1), b(1), c(1), s(2),
               (p(X) :- a(X), s(X)), (p(X) :- b(X), s(X)), (p(X) :- c(X), s(X))
             ]),
    work(p(1), relation, joins(2)).
test(the_smaller_relation_is_selected_first) :-
    findall(many(N), between(1, 100, N), Many),
    database([few(7)|Many]),
    work((many(X), few(X)), relation, tuples(2)).
test(retract_removes_one_clause_at_a_time) :-
    database([n(1), n(2), n(3), (m(X) :- n(X))]),
    once(ddb_retract(n(First))),
    First == 1,
    answers(X, m(X), [2,3]),
    findall(X, ddb_retract(n(X)), [2,3]),
    \+ ddb_retract(n(_)),
    ddb_retract((m(_) :- Body)),
    Body = n(_),
    ddb_assert(n(1)),
    answers(X, m(X), []).
test(look_ups_stay_right_while_facts_come_and_go) :-
    database([]),
    forall(between(1, 300, N),
           ( Key is N mod 3,
             ddb_assert(slot(Key, N)),
             Old is N - 6,
             ignore(ddb_retract(slot(Key, Old)))
           )),
    answers(N, slot(0, N), [297, 300]).
test(bad_clauses_are_refused_whole) :-
    database([]),
    raises(ddb_assert([n(1), 3]), type_error(callable, 3)),
    raises(ddb_assert(_), instantiation_error),
    raises(ddb_assert((p :- q, !)), domain_error(ddb_literal, !)),
    raises(ddb_assert((p :- (q -> r ; s))), domain_error(ddb_literal, _)),
    raises(ddb_assert(1 < 2), permission_error(modify, _, (<)/2)),
    answers(X, n(X), []).
test(bad_queries_are_refused) :-
    raises(ddb_query(X, n(X), _, [strategy(fast)]), domain_error(ddb_strategy, fast)),
    raises(ddb_query(X, n(X), _, [fast]), domain_error(ddb_query_option, fast)),
    raises(ddb_query(X, write(X), _, []), domain_error(ddb_literal, write/1)),
    raises(ddb_query(X, X, _, []), instantiation_error).
test(cyclic_terms_are_refused) :-
    X = f(X),
    raises(ddb_assert(n(X)), representation_error(_)).
test(a_tuple_may_repeat_a_large_subterm) :-
    numlist(1, 20000, List),
    database([copies(List, List, List, List, List)]),
    answers(Last, (copies(L, L, _, _, _), last(L, Last)), [20000]).
test(consult_adds_a_whole_file_or_nothing) :-
    database([]),
    consult_text(':- dynamic n/1.\nn(1).\nm(X) :- n(X).\n'),
    raises(consult_text('n(2).\nn(3 4).\n'), syntax_error(_)),
    catch(consult_text('n(2).\n\np :- !.\n'), error(_, context(_, Words)), true),
    sub_atom(Words, _, _, 0, ':3'),
    answers(X, m(X), [1]).
