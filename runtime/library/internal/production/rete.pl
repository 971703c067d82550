% Forgy's RETE: each condition keeps its frames, and each prefix of the rule its joins.
%
%   a, b, c   becomes   join(join(kept a, kept b), kept c)
%
% Rules that begin alike share their memories, because network.pl merges equal nodes.

:- module(production_rete, [rete_parts/2]).

:- use_module(library(lists)).
:- use_module(library(production/rule)).

%! rete_parts(+Conditions, -Parts) is det.
%  Nests the conditions to the left, starting from the first one that matches a frame.
rete_parts(Conditions, Parts) :-
    (   First = part(_, match, _, _),
        select(First, Conditions, Others)
    ->  chain(Others, [First], Parts)
    ;   Parts = Conditions
    ).

chain([], Parts, Parts).
chain([Part|Later], Prefix0, Parts) :-
    (   ( Part = part(_, _, _, step(_)) ; Prefix0 = [_] )
    ->  append(Prefix0, [Part], Prefix)
    ;   shared_variables(Prefix0, [Part|Later], Variables),
        Prefix = [part(0, match, Variables, join(Prefix0)), Part]
    ),
    chain(Later, Prefix, Parts).
