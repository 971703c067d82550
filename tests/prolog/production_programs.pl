% The examples and benchmarks of library(production). Their rules concern different frames,
% so they can all be loaded at once.

:- use_module(library(production)).

:- consult(family:'../../examples/production/family').
:- consult(blocks:'../../examples/production/blocks').
:- consult(orders:'../../examples/production/orders').
:- consult(seating:'../../bench-programs/production/seating').
:- consult(labelling:'../../bench-programs/production/labelling').
:- consult(plant:'../../bench-programs/production/plant').

prints(Example, Text) :-
    with_output_to(atom(Output), Example:main),
    once(sub_atom(Output, _, _, _, Text)).

solved(Benchmark, Size, Firings) :-
    forall(member(Matcher, [rete, treat, balanced]),
           (   ps_reset,
               forall(Benchmark:initial_frame(Size, Name, Class, Slots),
                      ps_make(Name, Class, Slots)),
               ps_run([match(Matcher), fired(Firings)]),
               Benchmark:correct(Size)
           )).

test(ancestors_follow_a_change_of_parent) :-
    prints(family, 'mary descends from [edward,george,victoria]').
test(blocks_are_cleared_before_they_are_stacked) :-
    prints(blocks, 'put c on the table\nput b on the table\nput a on d\n').
test(the_join_of_orders_and_stock_comes_to_be_kept) :-
    prints(orders, 'keep the joins').
test(guests_are_seated) :-
    solved(seating, 8, 50).
test(lines_are_labelled) :-
    solved(labelling, 1, 290).
test(the_plant_is_watched) :-
    solved(plant, 10, 248).
