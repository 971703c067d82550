% Gives each functor of a program its label, and its bag and indexes their slots.
%
% The compiler emits requests Name/Arity-Request, whose variables are filled in here:
%
%   label(Label)    slot(Slot): a head searches for it    index(Port, Slot): a head joins on Port
%   root: it is written outside any argument, which is how it should be printed

:- module(lmntal_symbols, [resolve_symbols/4]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).

%! resolve_symbols(+Requests, +Matching, -Slots, -NumberSlot) is det.
%  Answers Requests. A membrane needs Slots slots, and keeps numbers in NumberSlot unless that is
%  0. Naive matching has no indexes: their slots are 0.
resolve_symbols(Requests, Matching, Slots, NumberSlot) :-
    keysort(Requests, Sorted),
    group_pairs_by_key(Sorted, Functors),
    foldl(resolve(Matching, NumberSlot), Functors, 1-2, _-Slots),
    (   var(NumberSlot) -> NumberSlot = 0 ; true ).

resolve(Matching, NumberSlot, Name/Arity-Requests, Id-Used0, Next-Used) :-
    Next is Id + 1,
    (   number(Name), Arity =:= 1
    ->  Label = Name, Indexes = [], Used = Used0,
        (   memberchk(slot(_), Requests) -> Slot = 2, NumberSlot = 2 ; true )
    ;   Label = symbol(Id, Name, Slot, Indexes, Role),
        (   memberchk(root, Requests) -> Role = root ; Role = nested ),
        (   memberchk(slot(_), Requests) -> Slot is Used0 + 1 ; Slot = 0 ),
        Used1 is max(Used0, Slot),
        (   Matching == incremental, Slot > 0
        ->  findall(Port, member(index(Port, _), Requests), All),
            sort(All, Ports),
            foldl(index_slot, Ports, Indexes, Used1, Used)
        ;   Indexes = [], Used = Used1
        )
    ),
    answer_all(Requests, Label, Slot, Indexes).

index_slot(Port, Port-Slot, Used, Slot) :-
    Slot is Used + 1.

answer_all([], _, _, _).
answer_all([Request|Requests], Label, Slot, Indexes) :-
    answer(Request, Label, Slot, Indexes),
    answer_all(Requests, Label, Slot, Indexes).

answer(root, _, _, _).
answer(label(Label), Label, _, _).
answer(slot(Slot), _, Slot, _).
answer(index(Port, Index), _, _, Indexes) :-
    (   memberchk(Port-Found, Indexes) -> Index = Found ; Index = 0 ).
