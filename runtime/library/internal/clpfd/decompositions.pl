% The global constraints that are made of simpler ones, in whole or in part.

:- module(clpfd_decompositions,
          [ cardinalities/3, share_resource/2, separate_tasks/2, separate_rectangles/1,
            order_lists/1, order_items/2
          ]).

:- use_module(library(clpfd)).

cardinalities(Variables, Pairs, Options) :-
    Variables ins inf..sup,
    must_be(list, Pairs),
    must_be(list(nonvar), Options),
    maplist(key_and_count, Pairs, Keys, Counts),
    (   is_set(Keys)
    ->  true
    ;   domain_error(gcc_unique_key_pairs, Pairs)
    ),
    list_to_fdset(Keys, Set),
    Variables ins Set,
    (   memberchk(consistency(value), Options)
    ->  IsStrong = false
    ;   IsStrong = true
    ),
    '$fd_cardinality'(Variables, Keys, Counts, IsStrong),
    (   memberchk(cost(Cost, Matrix), Options)
    ->  must_be(list(list(integer)), Matrix),
        maplist(cost_of_key(Keys), Variables, Matrix, Costs),
        sum(Costs, #=, #(Cost))
    ;   true
    ).

key_and_count(Pair, Key, Count) :-
    (   Pair = Key-Count
    ->  must_be(integer, Key)
    ;   domain_error(gcc_pair, Pair)
    ).

cost_of_key(Keys, Variable, Prices, Cost) :-
    transpose([Keys, Prices], Rows),
    tuples_in([[Variable, Cost]], Rows).

share_resource(Tasks, Options) :-
    must_be(list, Tasks),
    must_be(list, Options),
    (   Options == []
    ->  Limit = 1
    ;   Options = [limit(Limit)]
    ->  must_be(integer, Limit)
    ;   domain_error(cumulative_options_empty_or_limit, Options)
    ),
    foldl(task_fields(Limit), Tasks, Fields, []),
    maplist(must_be_bounded, Fields),
    '$fd_cumulative'(Fields, Limit).

task_fields(Limit, task(Start, Duration, End, Use, _), [Start, Duration, End, Use|Tail], Tail) :-
    [Start, End] ins inf..sup,
    Duration in 1..sup,
    Use in 0..Limit,
    End #= Start + Duration.

must_be_bounded(Variable) :-
    (   fd_size(Variable, sup)
    ->  instantiation_error(Variable)
    ;   true
    ).

separate_tasks(Starts, Durations) :-
    Starts ins inf..sup,
    must_be(list(integer), Durations),
    Durations ins 0..sup,
    pairs_keys_values(Tasks, Starts, Durations),
    each_pair(Tasks, tasks_are_apart).

tasks_are_apart(A-LengthA, B-LengthB) :-
    A + LengthA #=< B #\/ B + LengthB #=< A.

each_pair([], _).
each_pair([Item|Items], Relation) :-
    maplist(call(Relation, Item), Items),
    each_pair(Items, Relation).

separate_rectangles(Rectangles) :-
    must_be(list, Rectangles),
    maplist(measures, Rectangles, Measures),
    each_pair(Measures, rectangles_are_apart).

measures(Rectangle, Measures) :-
    Rectangle =.. [_|Measures],
    Measures = [_, _, _, _],
    Measures ins inf..sup.

rectangles_are_apart([X, Width, Y, Height], [U, Across, V, Up]) :-
    X + Width #=< U #\/ U + Across #=< X #\/ Y + Height #=< V #\/ V + Up #=< Y.

order_lists(Lists) :-
    must_be(list, Lists),
    maplist(integers, Lists),
    each_neighbour(Lists, lists_are_ordered).

integers(List) :-
    List ins inf..sup.

each_neighbour([], _).
each_neighbour([First|Items], Relation) :-
    foldl(neighbour(Relation), Items, First, _).

neighbour(Relation, Item, Previous, Item) :-
    call(Relation, Previous, Item).

lists_are_ordered(As, Bs) :-
    foldl(items_are_ordered, As, Bs, 1, 1).

% Holds says whether the lists are in order from these items on, and Later the same of the next.
items_are_ordered(A, B, Holds, Later) :-
    Later in 0..1,
    Holds #<==> A #< B + Later.

order_items(Variables, Comparison) :-
    integers(Variables),
    must_be(nonvar, Comparison),
    (   memberchk(Comparison, [#=, #<, #>, #=<, #>=])
    ->  each_neighbour(Variables, Comparison)
    ;   domain_error(chain_relation, Comparison)
    ).
