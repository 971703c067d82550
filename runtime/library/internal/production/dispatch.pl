% Finds the nodes that a frame may match without trying them all: first by its class, then
% by one constant of each pattern.

:- module(production_dispatch,
          [ dispatchers/3,
            candidate_node/3
          ]).

:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(production/slots)).

%! dispatchers(+Nodes, -Added, -Removed) is det.
%  Added covers every node that matches frames, and Removed those that feed a negation.
dispatchers(Nodes, Added, Removed) :-
    findall(Route, route(Nodes, _, Route), All),
    findall(Route, ( route(Nodes, Feeds, Route), negates(Feeds) ), Negated),
    dispatcher(All, Added),
    dispatcher(Negated, Removed).

negates(Feeds) :-
    memberchk(feed(absent, _, _, _, _, _), Feeds).

% A route is Class-(Key-(Hash-Node)), all hashed, with -1 for any class. The nodes without
% feeds are indexes, which others consult at once: their key -2 puts them first.
route(Nodes, Feeds, Class-(Key-(Hash-Number))) :-
    nth1(Number, Nodes, node(frame([Name, slot(_, _, ClassHash)|Slots], _), _, _, _, Feeds)),
    (   var(ClassHash)
    ->  Class = -1
    ;   Class = ClassHash
    ),
    (   member(slot(Key, _, Hash), [Name|Slots]),
        nonvar(Hash)
    ->  true
    ;   Feeds == []
    ->  Key = -2
    ;   Key = -1
    ).

dispatcher(Routes, dispatcher(Classes, AnyClass)) :-
    grouped(Routes, ByClass0),
    maplist(class_branches, ByClass0, ByClass),
    list_to_assoc(ByClass, Classes),
    (   ByClass = [(-1)-AnyClass|_]
    ->  true
    ;   AnyClass = []
    ).

grouped(Pairs, Groups) :-
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups).

class_branches(Class-Routes, Class-Branches) :-
    grouped(Routes, ByKey),
    maplist(branch, ByKey, Branches).

branch(Key-Routes, Branch) :-
    (   Key @< 0
    ->  pairs_values(Routes, Numbers),
        Branch = always(Numbers)
    ;   grouped(Routes, ByHash),
        list_to_assoc(ByHash, Choices),
        Branch = by_slot(Key, Choices)
    ).

%! candidate_node(+Dispatcher, +Slots, -Number) is nondet.
%  The frame with these slots may match node Number.
candidate_node(dispatcher(Classes, AnyClass), Slots, Number) :-
    Slots = [_, slot(_, _, Class)|_],
    (   get_assoc(Class, Classes, Branches)
    ;   Branches = AnyClass
    ),
    member(Branch, Branches),
    branch_nodes(Branch, Slots, Numbers),
    member(Number, Numbers).

branch_nodes(always(Numbers), _, Numbers).
branch_nodes(by_slot(Key, Choices), Slots, Numbers) :-
    slot(Slots, Key, _, Hash),
    get_assoc(Hash, Choices, Numbers).
