% Groups a rule's frame conditions by the strongly connected components of their variable flow.
%
% A value flows from a condition that can bind a variable to every condition that uses it.
% Matching may start at any frame, so two positive conditions that share a variable feed
% each other. A negation only receives, a test that binds passes values on one way, and a
% comparison passes nothing on.

:- module(production_groups, [condition_groups/2]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).

%! condition_groups(+Parts, -Groups) is det.
%  Each group is an ordered set of the positions of frame conditions.
condition_groups(Parts, Groups) :-
    findall(Position, member(part(Position, _, _, kept(_)), Parts), Positions),
    findall(From-To, flow(Parts, From, To), Edges),
    findall(To-From, member(From-To, Edges), Reversed),
    components(Positions, Edges, Reversed, Groups).

flow(Parts, From, To) :-
    member(part(From, match, Gives, _), Parts),
    foldl(derive, Parts, Gives, Reaches),
    member(part(To, _, Uses, kept(_)), Parts),
    To \== From,
    \+ ord_disjoint(Reaches, Uses).

derive(Part, Known0, Known) :-
    (   Part = part(_, bind, Variables, step(bind(_, _, _, Outputs))),
        partition(among(Outputs), Variables, Derived, Inputs),
        \+ ord_disjoint(Inputs, Known0)
    ->  ord_union(Known0, Derived, Known)
    ;   Known = Known0
    ).

among(Outputs, v(_, Variable, _)) :-
    member(Output, Outputs),
    Output == Variable,
    !.

% A node's component is what it both reaches and is reached from.
components([], _, _, []).
components([Position|Positions], Edges, Reversed, [Group|Groups]) :-
    reach([Position], Edges, [Position], Forward),
    reach([Position], Reversed, [Position], Backward),
    ord_intersection(Forward, Backward, Group),
    ord_subtract(Positions, Group, Rest),
    components(Rest, Edges, Reversed, Groups).

reach([], _, Seen, Seen).
reach([From|Queue0], Edges, Seen0, Seen) :-
    findall(To, member(From-To, Edges), Targets0),
    sort(Targets0, Targets),
    ord_subtract(Targets, Seen0, New),
    ord_union(Seen0, New, Seen1),
    append(New, Queue0, Queue),
    reach(Queue, Edges, Seen1, Seen).
