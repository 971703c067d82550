% Incremental matching and the transformation miss no match, and stay cheap as a graph grows.

:- use_module(library(lmntal)).

% Between them these rules make every kind of change, and wait for every kind.
graph_rule('a(X, L), b(L, Y) :- c(X, Y)').
graph_rule('c(X, Y) :- X = Y').
graph_rule('a(X, Y), e :- b(Y, X)').
graph_rule('b(X, X) :- e').
graph_rule('u(X), u(Y) :- X =:= Y | e').
graph_rule('u(X), b(Y, Z) :- X = Y | u(Z)').
graph_rule('u(X) :- ground(X) | e').
graph_rule('a(X, Y) :- X < Y, Z = Y - X | u(Z)').
graph_rule('a(X, Y), $g[X, Y] :- ground($g) | u(1)').
graph_rule('1(X), e :- 2(X)').
graph_rule('u(u) :- e').
graph_rule('{e, $p, @p} :- $p, @p').
graph_rule('{$p[], @p} :- e').
graph_rule('{$p[X]}, u(X) :- $p[Y], $p[Y]').
graph_rule('{u(X), $p, @p}, e :- u(X), {$p, @p}').
graph_rule('{a(X, Y), $p[X|*R], @p} :- {c(X, Y), $p[X|*R], @p}').
graph_rule('{b(L, X), $p, @p}, {a(Y, L), $q, @q} :- {c(X, Y), $p, $q, @p, @q}').
graph_rule('{{$p, @p}, $q, @q}, e :- {$p, @q}, {$q, @p}').
graph_rule('e, {$p[|*X], @p} :- $p[|*Y], c(*X, *Y)').

% These match records. Each step lowers a sum or removes an atom, so they end.
record_rule('p(A, B), p(C, D) :- B =:= C | p(A, D)').
record_rule('q(A) \\ q(B) :- A =< B | ').
record_rule('q(A) \\ p(B, C) :- A = B, C > 0, D = C - 1 | p(C, D)').
record_rule('p(A, B), q(C), q(D) :- A =:= C, B =:= D | r').
record_rule('r, p(0, B) :- q(B)').
record_rule('r, r, s(L) :- t(L)').
record_rule('p(A, A1) :- A =:= A1 | q(A)').
record_rule('t(L), q(1) :- t(L)').

random_rules(Kind, Count, Rules) :-
    findall(Rule, call(Kind, Rule), Pool),
    findall(Text,
            ( between(1, Count, _), random_member(Rule, Pool), atom_concat(Rule, '. ', Text) ),
            Texts),
    atomic_list_concat(Texts, Rules).

% Atoms in the four places of `top {one {two}} {three}`, with their ports linked at random.
random_graph(Text) :-
    findall(Place-Atom, ( between(1, 16, _), random_atom(Place, Atom) ), Atoms0),
    term_variables(Atoms0, Ports0),
    length(Ports0, Count),
    (   Count mod 2 =:= 0
    ->  Atoms = Atoms0, Ports = Ports0
    ;   Atoms = [top-(u-[Port])|Atoms0], Ports = [Port|Ports0]
    ),
    random_permutation(Ports, Shuffled),
    name_links(Shuffled, 1),
    maplist(place_text(Atoms), [top, one, two, three], [Top, One, Two, Three]),
    random_rules(graph_rule, 2, Inner),
    format(atom(Text), '~w {~w ~w {~w}}. {~w}.', [Top, One, Inner, Two, Three]).

random_atom(Place, Name-Ports) :-
    random_member(Place, [top, top, top, top, top, one, one, two, three]),
    random_member(Name-Ports, [a-[_, _], b-[_, _], c-[_, _], u-[_], u-[_], 1-[_], 2-[_], e-[]]).

name_links([], _).
name_links([Name, Name|Ports], Number) :-
    atomic_list_concat(['L', Number], Name),
    Next is Number + 1,
    name_links(Ports, Next).

place_text(Atoms, Place, Text) :-
    findall(Atom,
            ( member(Place-(Name-Links), Atoms),
              atomic_list_concat(Links, ',', Arguments),
              format(atom(Atom), '~w(~w). ', [Name, Arguments])
            ),
            Texts),
    atomic_list_concat(Texts, Text).

random_records(Text) :-
    findall(Atom,
            ( between(1, 9, _), random_between(0, 2, A), random_between(0, 2, B),
              random_member(Format-Values, ['p(~d, ~d). '-[A, B], 'q(~d). '-[A], 'r. '-[]]),
              format(atom(Atom), Format, Values)
            ),
            Atoms),
    atomic_list_concat(['s(f(x)). '|Atoms], Text).

graph_text(Graph, Text) :-
    with_output_to(atom(Text), lmntal_write(Graph)).

% Graph reads back as itself, and a full search finds nothing in it for its rules or for Rules.
finished(Graph, Rules) :-
    graph_text(Graph, Text),
    atom_concat(Text, Rules, Program),
    lmntal_run(text(Program), Again, [matching(naive), limit(1), steps(0)]),
    lmntal_same(Graph, Again).

incremental_finishes(Seed) :-
    set_random(seed(Seed)),
    random_graph(Graph),
    random_rules(graph_rule, 7, Rules),
    atom_concat(Rules, Graph, Program),
    lmntal_run(text(Program), Final, [limit(100), steps(Steps)]),
    (   Steps =:= 100 -> true ; finished(Final, '') ).

transformed_finishes(Seed) :-
    set_random(seed(Seed)),
    random_records(Records),
    random_rules(record_rule, 3, Rules),
    atom_concat(Records, Rules, Program),
    lmntal_transform(text(Program), Text),
    lmntal_run(text(Text), Final, []),
    finished(Final, Rules).

transforms(Program, Text) :-
    lmntal_run(text(Program), Expected, []),
    lmntal_transform(text(Program), Text),
    forall(member(Matching, [naive, incremental]),
           ( lmntal_run(text(Text), Graph, [matching(Matching)]), lmntal_same(Graph, Expected) )).

mentions(Text, Word) :-
    once(sub_atom(Text, _, _, _, Word)).

cycles(Format, Size, Cycles) :-
    format(atom(Program), Format, [Size]),
    statistics(cycles, Before),
    lmntal_run(text(Program), _, []),
    statistics(cycles, After),
    Cycles is After - Before.

% The cost of compiling is taken off, so that it cannot hide the growth.
linear(Format) :-
    maplist(cycles(Format), [0, 20, 200], [Fixed, Small, Large]),
    Large - Fixed =< 15 * (Small - Fixed).

test(incremental_matching_leaves_no_match) :-
    forall(between(1, 8, Seed), incremental_finishes(Seed)).
test(a_transformed_program_leaves_no_match) :-
    forall(between(1, 3, Seed), transformed_finishes(Seed)).
test(the_transformation_adds_tokens_and_caches) :-
    transforms('n(2), n(3), n(4), n(6), n(7). n(X) \\ n(Y) :- Y mod X =:= 0 | .', Text),
    mentions(Text, ipm_token_n),
    mentions(Text, ipm_cache_1_2).
test(the_transformation_keeps_uniq_and_priorities) :-
    transforms('e(a, b), e(b, c), e(c, a), go. e(X, Y), e(Y, Z) \\ :- X \\= Z, unary(Y), \c
                uniq(X, Z) | e(X, Z). e(X, Y) \\ e(X, Y) :- unary(X), unary(Y) | . \c
                go :- done.', _).
test(the_transformation_leaves_out_rules_that_cannot_fire) :-
    transforms('op(inc), n(1). op(inc), n(X) :- Y = X + 1 | n(Y). \c
                op(dec), n(X) :- Y = X - 1 | n(Y), lost. lost :- found.', Text),
    \+ mentions(Text, dec),
    \+ mentions(Text, found).
test(atoms_that_hold_graphs_are_not_cached) :-
    transforms('k(2), v([a, b]). k(N), v([H|T]) :- N > 0, M = N - 1 | k(M), v(T), w(H).', Text),
    mentions(Text, ipm_token_k),
    \+ mentions(Text, ipm_token_v).
test(arguments_that_get_rewritten_are_not_cached) :-
    transforms('v(x), w(y). v(A), w(B) :- A == B | ok. x(L) :- y(L).', _).
test(caches_outlast_arithmetic_and_released_rules) :-
    transforms('k(1), v(1 + 1). k(A), v(B) :- A < B | ok.', _),
    transforms('k(1), x, {x :- k(2)}. k(1), k(2) :- ok. {@r} :- @r.', _).
test(generated_names_avoid_those_of_the_program) :-
    transforms('ipm_next(5), ipm_done, a. a :- b.', _).
test(a_join_on_values_costs_the_same_among_many_atoms) :-
    linear('n(~d), m(0, 0), at(0). \c
            n(N) :- N > 0, M = N - 1 | n(M), m(N, N). \c
            at(A), m(B, X), m(C, Y) :- A =:= B, C =:= A + 1, Z = X + Y | \c
                at(C), m(B, X), m(C, Z).').
test(a_membrane_is_not_copied_when_its_context_stays) :-
    linear('n(~d), {}. n(N), {$p} :- N > 0, M = N - 1 | n(M), {v(N), $p}.').
test(atoms_that_failed_once_are_not_tried_again) :-
    linear('n(~d). v(X) :- X < 0 | . n(N) :- N > 0, M = N - 1 | n(M), v(N).').
