% What LMNtal programs rewrite themselves to, under both ways of matching.

:- use_module(library(lmntal)).

gives(Program, Expected) :-
    lmntal_run(text(Expected), Graph, []),
    forall(member(Matching, [naive, incremental]),
           ( lmntal_run(text(Program), Final, [matching(Matching), limit(1000)]),
             lmntal_same(Final, Graph)
           )).

% No rule fires.
stuck(Program) :-
    forall(member(Matching, [naive, incremental]),
           lmntal_run(text(Program), _, [matching(Matching), limit(1), steps(0)])).

same(Text, Other) :-
    lmntal_run(text(Text), Graph, []),
    lmntal_run(text(Other), OtherGraph, []),
    lmntal_same(Graph, OtherGraph).

prints(Program, Expected) :-
    lmntal_run(text(Program), Graph, []),
    with_output_to(atom(Text), lmntal_write(Graph)),
    Text == Expected.

test(a_nested_term_is_joined_by_its_last_argument) :-
    same('p(q(r), s)', 'p(A, B), q(C, A), r(C), s(B)').
test(lists_are_cells_and_nil) :-
    same('v([x, y|T], T), w([])', 'v(\'.\'(x, \'.\'(y, T)), T), w(N), \'[]\'(N)').
test(operators_have_priorities_and_sides) :-
    same('v(a - b - c * d ^ e ^ f : g)', 'v(:(-(-(a, b), *(c, ^(d, ^(e, f)))), g))').
test(a_membrane_as_an_argument_holds_a_plus) :-
    same('v({w})', 'v(L), {+L, w}').
test(connectors_vanish) :-
    same('p(A), A = B, B = C, q(C), D = D', 'p(q)').
test(numbers_have_several_spellings) :-
    same('v(0x1f, \'-2\', 1e3, 25.0E-1)', 'v(31, -2, 1000.0, 2.5)').
test(comments_and_odd_white_space_are_skipped) :-
    same('\xFEFF\a. % one\r\nb. // two\rc. # three\n/* 4\n5 */\xA0\d.\x1A\', 'a, b, c, d').
test(names_strings_and_numbers_differ) :-
    \+ same('v(x)', 'v("x")'),
    \+ same('v(1)', 'v(1.0)').

test(the_first_rule_in_the_text_wins) :-
    gives('a. a :- b. a :- c.', b).
test(one_atom_cannot_fill_two_places) :-
    stuck('a. a, a :- b.'),
    stuck('a(b). a(X), b(Y) :- unary(X) | c(Y).').
test(a_link_must_join_the_named_ports) :-
    stuck('p(A, x), q(y, A). p(L, X), q(L, Y) :- r(X, Y).').
test(two_free_links_may_be_one_link) :-
    gives('p(A, A, z). p(X, Y, Z) :- q(Y, W), W = Z, r(X).', 'q(r, z)').
test(a_ring_of_connectors_disappears) :-
    gives('p(A, B, B, A). p(W, X, Y, Z) :- W = X, Y = Z.', '').
test(a_link_name_may_be_local_to_each_side) :-
    gives('p(A, A). p(X, X) :- q(X, X).', 'q(A, A)').
test(simpagation_keeps_the_first_part) :-
    gives('k(2), n(3), n(4). k(K) \\ n(N) :- M = K * N | m(M).', 'k(2), m(6), m(8)').
test(a_body_may_add_rules) :-
    gives('go, a. make @@ go :- (a :- b).', b).
test(a_head_may_start_at_a_number) :-
    gives('v(1), w(2), go. go :- u(1 + 1). 2(X) :- two(X).', 'v(1), w(two), u(two)').
test(arithmetic_in_a_body_is_evaluated) :-
    gives('v(2 * (3 + 4) - -1), w(1.5 *. 2.0), x(1 / 0), y(a + 1)',
          'v(15), w(3.0), x(/(1, 0)), y(+(a, 1))').

test(a_rule_acts_only_in_its_own_membrane) :-
    gives('a, {a, {a}, (a :- b)}', 'a, {b, {a}}').
test(a_membrane_without_a_context_must_match_exactly) :-
    gives('{a}, {a, b}, {a, {}}. {a} :- ok.', 'ok, {a, b}, {a, {}}').
test(a_membrane_with_rules_needs_a_rule_context) :-
    stuck('{a. b :- c}. {a, $p} :- ok.').
test(membrane_names_must_agree) :-
    gives('m{a}, n{a}, {a}. m{$p} :- k{$p}. {a} :- ok.', 'k{a}, n{a}, ok').
test(a_stable_membrane_has_finished) :-
    gives('{n(3). n(N) :- N > 0, M = N - 1 | n(M)}. {$p, @p}/ :- $p.', 'n(0)').
test(rules_move_with_their_context) :-
    gives('f{a :- b}, d{a}. f{@f}, d{$d} :- e{$d, @f}.', 'e{b}').
test(rules_left_out_of_a_body_are_lost) :-
    gives('{go. a :- b}. {go, $p, @p} :- {a, $p}.', '{a}').
test(a_parent_wakes_its_child) :-
    gives('x, {a :- b}. x, {$p, @p} :- {a, $p, @p}.', '{b}').
test(a_free_link_of_a_membrane_must_leave_it) :-
    stuck('{p(q)}. {p(X), $r} :- s(X), {$r}.'),
    gives('{p(L)}, q(L). {p(X), $r} :- s(X), {$r}.', 's(q), {}').
test(a_named_link_of_a_context_must_enter_it) :-
    stuck('{p(L)}, q(L). {p(X), $r[X|*A]} :- {s(X), $r[X|*A]}.'),
    gives('{p(q)}. {p(X), $r[X|*A]} :- s(X), {$r[X|*A]}.', 's(L), {q(L)}').
test(a_closed_context_has_no_other_links) :-
    gives('{a(L)}, b(L), {c(d)}. {$p[]} :- $p[].', '{a(L)}, b(L), c(d)').
test(two_contexts_may_share_a_link) :-
    gives('l{a(L)}, r{b(L)}. l{$p[X]}, r{$q[X]} :- $p[Y], mid(Y, Z), $q[Z].', 'mid(a, b)').
test(a_context_is_copied_with_its_membranes_and_their_rules) :-
    gives('t{w{a :- b}}, x, x. t{$p} :- $p, $p. x, w{@r} :- {a, @r}.', '{b}, {b}').
test(a_context_with_unnamed_links_is_not_dropped) :-
    gives('{a(L)}, b(L), {c}. {$p} :- .', '{a(L)}, b(L)').
test(a_copied_context_may_be_a_bare_link) :-
    gives('{f(L, L)}. {f(X, Y), $p[X, Y]} :- a(A), $p[A, B], b(B), c(C), $p[C, D], d(D).',
          'a(b), c(d)').
test(aggregates_take_one_atom_per_link_of_a_bundle) :-
    gives('t{a(A), b(B)}, x(A), y(B). t{$p[|*X]} :- {$p[|*Y]}, {$p[|*Z]}, fork(*X, *Y, *Z).',
          '{a(A), b(B)}, {a(C), b(D)}, fork(x, A, C), fork(y, B, D)'),
    gives('t{a(A), b(B)}, x(A), y(B). t{$p[|*X]} :- cut(*X).', 'cut(x), cut(y)').

test(type_guards_tell_values_apart) :-
    gives('v(1), v(1.0), v("s"), v(s), v(f(s)), v({}). \c
           v(X) :- int(X) | i. v(X) :- float(X) | f. v(X) :- string(X) | s. \c
           v(X) :- unary(X) | u. v(X) :- ground(X) | g.',
          'i, f, s, u, g, v({})').
test(integer_division_truncates) :-
    gives('v(-7, 2). v(X, Y) :- Q = X / Y, R = X mod Y | w(Q, R).', 'w(-3, -1)').
test(division_by_zero_fails_the_guard) :-
    stuck('v(1, 0). v(X, Y) :- Q = X / Y | w(Q).').
test(integer_operators_refuse_floats) :-
    stuck('v(1.0). v(X) :- X > 0 | w.'),
    stuck('v(1). v(X) :- X >. 0.0 | w.').
test(guards_convert_and_work_on_bits) :-
    gives('v(2.9, 6). v(F, I) :- A = int(F), B = float(I), C = I logand 3 logior 1 ash 4 | \c
           w(A, B, C).',
          'w(2, 6.0, 18)').
test(guard_goals_may_come_in_any_order) :-
    gives('v(2). v(X) :- Z > 5, Z = Y * 2, +(X, 1, Y) | w(Z).', 'w(6)').
test(a_repeated_typed_context_means_equality) :-
    gives('a(1), a(f(2)), b(f(2)), b(3). a($x), b($x) :- ground($x) | c($x).',
          'a(1), b(3), c(f(2))').
test(ground_graphs_are_compared_by_shape) :-
    stuck('a(t(A, A, B, B)), b(t(C, D, C, D)). a(X), b(Y) :- X = Y | ok.').
test(a_ground_graph_with_two_links_is_connected) :-
    stuck('a(b, c). a(X, Y), $g[X, Y] :- ground($g) | ok.'),
    gives('a([1|T], T). a(X, Y), $g[X, Y] :- ground($g) | b(P, R), $g[P, Q], $g[Q, R].',
          'b([1, 1|T], T)').
test(uniq_fires_once_for_each_value) :-
    gives('e(a, b), e(b, c), e(c, d). e(X, Y), e(Y1, Z) \\ :- Y = Y1, uniq(X, Z) | e(X, Z).',
          'e(a, b), e(b, c), e(c, d), e(a, c), e(b, d), e(a, d)').
test(uniq_history_travels_with_the_rule) :-
    gives('m{a, a. a :- uniq | b}. m{$p, @p} :- $p, @p.', 'a, b').

test(a_deep_change_can_satisfy_a_ground_guard) :-
    gives('a(f(g(h(x)))), b(f(g(h(y)))). a(X), b(Y) :- X = Y | ok. x(L) :- y(L).', ok).
test(a_new_link_between_old_atoms_is_noticed) :-
    gives('a(w(b)). a(b) :- ok. w(X, Y) :- X = Y.', ok).
test(a_link_made_outside_wakes_the_membrane) :-
    gives('{a(X), b(Y). a(b) :- ok}, w(X, Y). w(X, Y) :- X = Y.', '{ok}').
test(a_number_that_moves_in_wakes_its_holder) :-
    gives('a(L), {5(L)}. a(X) :- int(X) | ok. {$p} :- $p.', ok).
test(an_index_follows_a_changed_argument) :-
    gives('k(9), v(1), v(2), v(3), v(4), v(5), v(x). k(A), v(B) :- A =:= B | ok. x(L) :- 9(L).',
          'ok, v(1), v(2), v(3), v(4), v(5)').
test(a_rule_that_waits_long_misses_nothing) :-
    gives('n(600), b(0). n(N) :- N > 0, M = N - 1 | n(M). n(0), b(0) :- ok.', ok).

test(the_limit_stops_an_endless_program) :-
    lmntal_run(text('n(0). n(X) :- Y = X + 1 | n(Y).'), Graph, [limit(7), steps(7)]),
    lmntal_run(text('n(7)'), Expected, []),
    lmntal_same(Graph, Expected).
test(graphs_print_in_term_notation) :-
    prints('L = [1, -2.5, "a\\n"|s(\'B\')], r(L), q(x + y * z)',
           'r([1, -2.5, "a\\n"|s(\'B\')]).\nq(x + y * z).\n').
test(membranes_print_with_their_rules) :-
    prints('a(X), m{+X. r @@ b(N) :- N > 0 | c}', 'a(L1).\nm{+L1, (r @@ b(N) :- N > 0 | c)}.\n').
test(sameness_sees_ports_membranes_and_rings) :-
    \+ same('p(a, b)', 'p(b, a)'),
    \+ same('{a}, {b, c}', '{a, b}, {c}'),
    \+ same('A = f(f(f(f(A))))', 'A = f(f(A)), B = f(f(B))'),
    \+ same('{+A, +B}, {+B, +C}, {+C, +D}, {+D, +A}', '{+A, +B}, {+A, +B}, {+C, +D}, {+C, +D}'),
    same('{+A, +B}, {+B, +C}, {+C, +A}', '{+Z, +Y}, {+X, +Z}, {+X, +Y}').
