% The options of labeling/2, and the search for the best solutions.

:- module(clpfd_search, [search/2]).

search(Options, Variables) :-
    must_be(list, Options),
    Strategy = strategy(Selection, Order, Branching),
    read_options(Options, Options, Strategy, Objectives),
    default(Selection, leftmost),
    default(Order, up),
    default(Branching, step),
    maplist(cost, Objectives, Costs),
    best_first(Costs, Strategy, Variables).

read_options([], _, _, []).
read_options([Option|Rest], All, Strategy, Objectives) :-
    (   var(Option)
    ->  instantiation_error(Option)
    ;   objective(Option, Objective)
    ->  Objectives = [Objective|More]
    ;   setting(Option, Strategy, Setting)
    ->  choose(Setting, Option, All),
        Objectives = More
    ;   domain_error(labeling_option, Option)
    ),
    read_options(Rest, All, Strategy, More).

objective(min(Expression), Expression).
objective(max(Expression), -Expression).

setting(leftmost, strategy(Selection, _, _), Selection).
setting(ff, strategy(Selection, _, _), Selection).
setting(ffc, strategy(Selection, _, _), Selection).
setting(min, strategy(Selection, _, _), Selection).
setting(max, strategy(Selection, _, _), Selection).
setting(up, strategy(_, Order, _), Order).
setting(down, strategy(_, Order, _), Order).
setting(step, strategy(_, _, Branching), Branching).
setting(enum, strategy(_, _, Branching), Branching).
setting(bisect, strategy(_, _, Branching), Branching).

choose(Setting, Option, All) :-
    (   var(Setting)
    ->  Setting = Option
    ;   Setting == Option
    ->  domain_error(nonrepeating_labeling_options, All)
    ;   domain_error(consistent_labeling_options, All)
    ).

default(Setting, Default) :-
    (   var(Setting)
    ->  Setting = Default
    ;   true
    ).

cost(Expression, Cost) :-
    '$fd_equal'(#(Cost), Expression).

% Gives the solutions with the least cost, and then goes on to the others.
best_first([], strategy(Selection, Order, Branching), Variables) :-
    '$fd_label'(Variables, Selection, Order, Branching, []).
best_first([Cost|Costs], Strategy, Variables) :-
    (   integer(Cost)
    ->  best_first(Costs, Strategy, Variables)
    ;   least_cost(Cost, Strategy, Variables, Least),
        (   Cost = Least,
            best_first(Costs, Strategy, Variables)
        ;   '$fd_greater'(Cost, Least),
            best_first([Cost|Costs], Strategy, Variables)
        )
    ).

% Branch and bound: each solution lowers the bound for the rest of the same search.
least_cost(Cost, strategy(Selection, Order, Branching), Variables, Least) :-
    functor(Best, best, 1),
    nb_setarg(1, Best, none),
    (   '$fd_label'(Variables, Selection, Order, Branching, Cost-Best),
        must_be(integer, Cost),
        arg(1, Best, Old),
        (   Old == none
        ->  true
        ;   Cost < Old
        ),
        nb_setarg(1, Best, Cost),
        fail
    ;   arg(1, Best, Least),
        Least \== none
    ).
