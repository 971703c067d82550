% The less common predicates of apply, aggregate, solution_sequences, random, option, error, yall,
% debug and ugraphs.

:- include('../common/checks.pl').

weigh(A, B, Sum0, Sum) :- Sum is Sum0 + A * B.
weigh(A, B, C, Sum0, Sum) :- Sum is Sum0 + A * B * C.
weigh(A, B, C, D, Sum0, Sum) :- Sum is Sum0 + A * B * C * D.

:- dynamic heard/1.
:- multifile prolog:debug_print_hook/3, prolog:assertion_failed/2.

prolog:debug_print_hook(hooked, Format, _) :- assertz(heard(Format)).
prolog:assertion_failed(fail, _:(forgiven = no)).

debug_output(Topic, Goal, Text) :-
    with_output_to(atom(Text),
                   ( current_output(Stream), debug(Topic > Stream), Goal, nodebug(Topic) )).

test(folds_and_scans_take_up_to_four_lists) :-
    foldl(weigh, [1,2], [1,2], [1,2], [1,2], 0, 17),
    scanl(weigh, [1,2], [1,2], 0, [0,1,5]),
    scanl(weigh, [1,2], [1,2], [1,2], 0, [0,1,9]),
    scanl(weigh, [1,2], [1,2], [1,2], [1,2], 0, [0,1,17]).
test(foreach_assigns_to_the_terms_of_its_goal) :-
    duplicate_term(f(0, 0), Term),
    foreach(between(1, 2, N), setarg(N, Term, N)),
    Term == f(1, 2).
test(foreach_shares_variables_however_deep) :-
    length(Padding, 400),
    append(Padding, [N, Shared], List),
    foreach(between(1, 2, N), last(List, x)),
    Shared == x.
test(free_variables_leave_out_the_quantified) :-
    free_variables(Y^(p(X, Y, Z), \+ q(_), bagof(A, r(A, B), Bag)), X, [Z], Free),
    Free == [B, Bag, Z].
test(group_by_groups_by_its_key_alone) :-
    findall(K-Vs, group_by(K, V, member(K-V-_, [b-1-x, a-2-y, b-0-z]), Vs), [a-[2], b-[1,0]]).
test(reduced_forgets_beyond_its_limit) :-
    findall(X, reduced(member(X, [a,b,a])), [a,b]),
    findall(X, reduced(X, member(X, [a,a,b,b,a]), [size_limit(1)]), [a,b,b,a]).
test(distinct_tells_constraints_apart) :-
    findall(Y, distinct(X, ( member(Y, [a,b,a]), dif(X, Y) )), [a,b]).
test(random_state_repeats_the_numbers) :-
    getrand(State),
    randseq(5, 1000, First),
    setrand(State),
    randseq(5, 1000, First),
    raises(setrand(foo), type_error(state, foo)).
test(random_parts_cover_their_choices) :-
    set_random(seed(1)),
    setof(S-R, I^( between(1, 100, I), random_subseq([a,b], S, R) ), Parts),
    Parts == [[]-[a,b], [a]-[b], [a,b]-[], [b]-[a]],
    setof(L, I^( between(1, 100, I), random_subseq(L, [a], [b]) ), [[a,b], [b,a]]),
    setof(X-Y, I^( between(1, 100, I), random_perm2(a, b, X, Y) ), [a-b, b-a]),
    random_numlist(1, 1, 3, [1,2,3]),
    random_numlist(0, 1, 3, []).
test(meta_options_get_the_callers_module) :-
    meta_options(==(goal), [goal(a), size(1), goal=b, goal(m:c)], Options),
    Options == [goal(user:a), size(1), goal=user:b, goal(m:c)].
test(types_include_streams_encodings_and_types) :-
    must_be(stream, user_output),
    must_be(encoding, utf8),
    must_be(type, list(integer)),
    raises(must_be(type, nothing), type_error(type, nothing)),
    raises(must_be(string, f(x)), type_error(string, f(x))),
    error:has_type(integer, 1),
    once(current_type(positive_integer, X, Body)),
    \+ \+ ( X = 1, error:Body ),
    \+ ( X = 0, error:Body ).
test(lambda_expressions_are_recognised) :-
    is_lambda([X]>>p(X)),
    is_lambda({X}/p(X)),
    \+ is_lambda(a/[X]>>p(X)),
    \+ is_lambda([X|_]>>p(X)).
test(lambda_tells_what_it_calls) :-
    lambda_calls({Free}/[X]>>(m:p(X, Free)), [a, b], Goal),
    Goal == m:p(a, Free, b),
    var(X),
    lambda_calls([Y]>>p(Y), 2, General),
    General =@= p(_, _),
    call({}/weigh, 1, 2, 3, 4, 0, 24).
test(debug_messages_go_to_their_stream) :-
    debug_output(net(_), ( debug(net(in), 'got ~w', [x]), debug(disk, 'unseen', []) ), Text),
    Text == '% got x\n'.
test(debug_topics_are_remembered) :-
    debug_output(passing, debugging(passing, true), _),
    debugging(passing, false),
    \+ debugging(passing).
test(hooks_take_over_messages_and_failed_assertions) :-
    debug_output(hooked, debug(hooked, hello, []), ''),
    heard(hello),
    assertion(forgiven = no).
test(graphs_are_composed_and_complemented) :-
    compose([1-[2,3], 5-[]], [2-[4], 3-[1], 4-[]], [1-[1,4], 2-[], 3-[], 4-[], 5-[]]),
    complement([1-[1,3], 2-[], 3-[]], [1-[2], 2-[1,3], 3-[1,2]]).
test(graph_is_connected_to_a_new_start) :-
    connect_ugraph([a-[], b-[a]], Start, Graph),
    top_sort(Graph, [end], [Start, b, a, end]).
test(ends_of_edges_need_no_rows) :-
    transitive_closure([1-[2], 2-[3]], [1-[2,3], 2-[3]]),
    transpose_ugraph([1-[2]], [1-[], 2-[1]]),
    ugraph_union([1-[2]], [1-[3], 2-[]], [1-[2,3], 2-[], 3-[]]).

test(a_program_keeps_its_own_meaning_of_a_type) :-
    is_of_type(rational, 3),
    assertz(error:has_type(rational, ratio(_, _))),
    is_of_type(rational, ratio(1, 2)),
    \+ is_of_type(rational, 3).
