% What programs from other systems rely on, beyond the standard.

:- use_module(library(ugraphs)).

double(Number, Twice) :- Twice is 2 * Number.
double(Same, f(Same, _Unused)).

spin :- spin.

reading(Text, Stream, Goal) :-
    setup_call_cleanup(open_string(Text, Stream), Goal, close(Stream)).

test(listing_keeps_the_names_of_variables) :-
    with_output_to(atom(Text), listing(double/2)),
    Text == 'double(Number, Twice) :-\n    Twice is 2*Number.\ndouble(Same, f(Same, _Unused)).\n\n'.

test(listing_takes_a_whole_module) :-
    assertz(listed:fact(1)),
    with_output_to(atom(Text), listing(listed:_)),
    Text == ':- dynamic fact/1.\n\nfact(1).\n\n'.

test(read_passes_dots_that_end_nothing) :-
    reading("f(1.5,\n'a. b', % c.\n X) . g. /* h.\n*/ i.", In,
            ( read(In, f(1.5, 'a. b', _)), read(In, g), read(In, i), read(In, end_of_file) )).

test(atom_number_takes_an_exponent_without_a_fraction) :-
    atom_number('1e3', X),
    X == 1000.0.

test(memberchk_ends_on_a_cyclic_list) :-
    List = [a|List],
    memberchk(a, List),
    catch(( memberchk(b, List), fail ), error(type_error(_, _), _), true).

test(memberchk_reaches_the_end_of_a_long_open_list) :-
    findall(N, between(1, 100010, N), List, Tail),
    memberchk(last, List),
    Tail = [First|_],
    First == last.

test(sub_term_refuses_a_cyclic_term) :-
    Term = f(Term),
    catch(( sub_term(b, Term), fail ), error(type_error(acyclic_term, _), _), true).

test(time_limit_stops_a_loop_and_a_sleep) :-
    forall(member(Goal, [spin, sleep(60)]),
           catch(( call_with_time_limit(0.01, Goal), fail ), time_limit_exceeded, true)).

test(time_limit_ends_with_its_goal) :-
    call_with_time_limit(60, true),
    \+ call_with_time_limit(60, fail),
    catch(call_with_time_limit(60, throw(ball)), ball, true),
    '$alarm'(Left, []),
    Left == [].

test(exists_source_knows_the_libraries) :-
    exists_source(library(lists)),
    \+ exists_source(library(clpr)),
    \+ exists_source(no_such_file).

test(tuning_flags_of_other_systems_are_accepted) :-
    set_prolog_flag(stack_limit, 2000000000).

test(read_string_splits_and_strips) :-
    reading(" a b , cde", In,
            ( read_string(In, ",", " ", 0',, 'a b'),
              read_string(In, 2, ' c'),
              read_string(In, Length, de)
            )),
    Length == 2.

test(read_integer_needs_no_full_stop) :-
    current_input(Old),
    reading(" 12\n-3.5 go", In,
            setup_call_cleanup(set_input(In),
                               ( read_integer(12), read_number(-3.5), read_atom(go) ),
                               set_input(Old))).

test(divmod_rounds_down) :-
    divmod(-7, 2, -4, 1).

test(heap_gives_its_entries_in_order) :-
    findall(Priority-x, ( between(1, 200, N), Priority is N * 37 mod 101 ), Pairs),
    list_to_heap(Pairs, Heap),
    heap_size(Heap, 200),
    heap_to_list(Heap, Sorted),
    msort(Pairs, Sorted),
    delete_from_heap(Heap, 0, x, Smaller),
    min_of_heap(Smaller, 1, x).

test(graph_is_searched_and_sorted) :-
    vertices_edges_to_ugraph([d], [c-b, b-a, c-a], Graph),
    Graph == [a-[], b-[a], c-[a, b], d-[]],
    reachable(b, Graph, [a, b]),
    top_sort(Graph, [c, b, a, d]),
    add_edges(Graph, [a-c], Cyclic),
    \+ top_sort(Cyclic, _),
    transitive_closure(Cyclic, [a-[a, b, c], b-[a, b, c], c-[a, b, c], d-[]]),
    del_edges(Cyclic, [a-c], Graph),
    del_vertices(Graph, [a], [b-[], c-[b], d-[]]).

test(library_predicates_count_as_built_in) :-
    predicate_property(between(_, _, _), built_in),
    \+ predicate_property(double(_, _), built_in).

test(abolish_takes_a_name_and_an_arity) :-
    assertz(doomed(1)),
    abolish(doomed, 1),
    \+ current_predicate(doomed/1).
