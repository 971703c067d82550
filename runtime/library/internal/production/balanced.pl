% The matcher of Shimada, Kurosawa and Hirayama: keep a group's matches only where that pays.
%
%   a(X), b(X), c   may become   join(join(kept a, direct b), direct c)
%
% A rule's conditions fall into groups (groups.pl). Each group of several conditions keeps
% its joins if the rule's estimate is lower that way. Then each single condition keeps its
% frames, or is matched directly against working memory, by the same measure.
%
% A rule's plan is plan(Kept, Direct, Verdicts): the groups that are kept, the positions
% that are matched directly, and the estimates behind both.

:- module(production_balanced,
          [ balanced_plans/5,
            better_plans/6,
            balanced_parts/3
          ]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(production/estimate)).
:- use_module(library(production/groups)).
:- use_module(library(production/rule)).
:- use_module(library(production/survey)).

%! balanced_plans(+Rules, +Frames, +History, +Horizon, -Plans) is det.
%  Plans each rule for the next Horizon changes, given a sample of the last ones.
balanced_plans(Rules, Frames, History, Horizon, Plans) :-
    survey(Rules, Frames, History, Profiles),
    maplist(plan(Horizon), Rules, Profiles, Plans, _).

%! better_plans(+Rules, +Frames, +History, +Horizon, +Current, -Plans) is semidet.
%  Plans would have saved more over the Current ones, during History, than a change costs.
better_plans(Rules, Frames, History, Horizon, Current, Plans) :-
    survey(Rules, Frames, History, Profiles),
    maplist(plan(Horizon), Rules, Profiles, Plans, Costs),
    maplist(plan_cost(Horizon), Rules, Profiles, Current, CurrentCosts),
    sum_list(Costs, Cost),
    sum_list(CurrentCosts, CurrentCost),
    length(Frames, Count),
    refill_cost(Count, Refill),
    History = history(From, Now, _),
    (CurrentCost - Cost) * (Now - From) > Refill.

plan(Horizon, rule(_, _, Parts, _), Profiles, plan(Kept, Direct, Verdicts), Cost) :-
    condition_groups(Parts, Groups),
    Problem = problem(Parts, Profiles, Horizon),
    least_cost(Problem, [], Flat),
    foldl(weigh_group(Problem), Groups, Weighed, Flat, best(Kept, Cost, Options)),
    include(cheaper_again, Options, Again),
    maplist(arg(1), Again, Direct),
    Verdicts = verdicts(Weighed, Options).

weigh_group(Problem, Group, group(Group, Keep, Again), Best0, Best) :-
    Best0 = best(Kept, Again, _),
    (   Group = [_, _|_]
    ->  least_cost(Problem, [Group|Kept], Trial),
        Trial = best(_, Keep, _),
        (   Keep < Again
        ->  Best = Trial
        ;   Best = Best0
        )
    ;   Keep = single,
        Best = Best0
    ).

least_cost(Problem, Kept, best(Kept, Cost, Options)) :-
    costs(Problem, Kept, Joins, Options),
    foldl(add_cheaper, Options, Joins, Cost).

costs(problem(Conditions, Profiles, Horizon), Kept, Joins, Options) :-
    foldl(nest, Kept, Conditions, Parts),
    estimate(Parts, Profiles, Horizon, Joins, Options).

cheaper_again(option(_, Keep, Again)) :-
    Again \== impossible,
    Again =< Keep.

add_cheaper(Option, Cost0, Cost) :-
    Option = option(_, Keep, Again),
    (   cheaper_again(Option)
    ->  Cost is Cost0 + Again
    ;   Cost is Cost0 + Keep
    ).

plan_cost(Horizon, rule(_, _, Parts, _), Profiles, plan(Kept, Direct, _), Cost) :-
    costs(problem(Parts, Profiles, Horizon), Kept, Joins, Options),
    foldl(add_chosen(Direct), Options, Joins, Cost).

add_chosen(Direct, option(Position, Keep, Again), Cost0, Cost) :-
    (   memberchk(Position, Direct)
    ->  Cost is Cost0 + Again
    ;   Cost is Cost0 + Keep
    ).

%! balanced_parts(+Plan, +Conditions, -Parts) is det.
%  Arranges a rule's conditions as its plan says.
balanced_parts(plan(Kept, Direct, _), Conditions, Parts) :-
    maplist(access(Direct), Conditions, Flat),
    foldl(nest, Kept, Flat, Parts).

access(Direct, part(Position, Role, Variables, Body0), part(Position, Role, Variables, Body)) :-
    (   Body0 = kept(Frame),
        memberchk(Position, Direct)
    ->  Body = direct(Frame)
    ;   Body = Body0
    ).

% Replaces a group's conditions, and the tests that need nothing else, by their join.
nest(Group, Parts0, Parts) :-
    include(in_group(Group, []), Parts0, Frames),
    shared_variables(Frames, Frames, Known),
    partition(in_group(Group, Known), Parts0, Inside, Outside),
    shared_variables(Inside, Outside, Variables),
    Group = [Position|_],
    sort(1, @=<, [part(Position, match, Variables, join(Inside))|Outside], Parts).

in_group(Group, Known, part(Position, Role, Variables, _)) :-
    (   Role == test
    ->  Variables \== [],
        ord_subset(Variables, Known)
    ;   ord_memberchk(Position, Group)
    ).
