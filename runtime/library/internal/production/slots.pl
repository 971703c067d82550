% The slots of frames and of patterns, as lists of slot(Key, Value, Hash).
%
% A value is hashed once, when it enters working memory, and its hash travels with it from
% then on, so that a join never has to leave the AIP. A frame's name and class are its
% first two slots, under the keys 0 and 1, which no user's key can equal.

:- module(production_slots,
          [ value_hash/3,
            key_hash/2,
            parse_slots/3,
            hash_slots/2,
            slot/4,
            slots_match/2,
            change_slots/3
          ]).

:- use_module(library(lists)).

%! value_hash(+Value, -Hash, +Culprit) is det.
%  Hash is below 2^30. Raises an error in Culprit's name unless Value is ground and finite.
value_hash(Value, Hash, Culprit) :-
    (   integer(Value), Value >= 0, Value =< 0x3fffffff
    ->  Hash = Value
    ;   (   atomic(Value)
        ->  true
        ;   \+ acyclic_term(Value)
        ->  throw(error(representation_error(acyclic_term), context(Culprit, _)))
        ;   ground(Value)
        ->  true
        ;   throw(error(instantiation_error, context(Culprit, 'a frame holds no variables')))
        ),
        term_hash(Value, Wide),
        Hash is Wide /\ 0x3fffffff
    ).

%! key_hash(+Key, -Hash) is det.
%  Combines a list of Value-Hash pairs, filling in any hash that is not yet known.
key_hash(Key, Hash) :-
    key_hash(Key, 0, Hash).

key_hash([], Hash, Hash).
key_hash([Value-Part|Key], Hash0, Hash) :-
    (   var(Part)
    ->  value_hash(Value, Part, _)
    ;   true
    ),
    Hash1 is (Hash0 * 1000003 + Part) /\ 0x3fffffff,
    key_hash(Key, Hash1, Hash).

%! parse_slots(+Pairs, -Slots, +Culprit) is det.
%  Checks a list of Key=Value with distinct atoms for keys. The hashes are left open.
parse_slots(Pairs, Slots, Culprit) :-
    (   is_list(Pairs)
    ->  parse_pairs(Pairs, Slots, Keys, Culprit)
    ;   var(Pairs)
    ->  throw(error(instantiation_error, context(Culprit, _)))
    ;   throw(error(type_error(list, Pairs), context(Culprit, _)))
    ),
    (   repeated(Keys, Key)
    ->  throw(error(domain_error(distinct_slots, Key), context(Culprit, 'slot named twice')))
    ;   true
    ).

parse_pairs([], [], [], _).
parse_pairs([Pair|Pairs], [slot(Key, Value, _)|Slots], [Key|Keys], Culprit) :-
    (   Pair = (Key = Value)
    ->  true
    ;   throw(error(type_error(slot, Pair), context(Culprit, 'expected Key=Value')))
    ),
    (   atom(Key)
    ->  true
    ;   var(Key)
    ->  throw(error(instantiation_error, context(Culprit, 'a slot needs a key')))
    ;   throw(error(type_error(atom, Key), context(Culprit, _)))
    ),
    parse_pairs(Pairs, Slots, Keys, Culprit).

repeated(Keys, Key) :-
    Keys = [_, _|_],
    msort(Keys, Sorted),
    append(_, [Key, Key|_], Sorted).

%! hash_slots(+Slots, +Culprit) is det.
%  Fills in the hashes that are still open.
hash_slots([], _).
hash_slots([slot(_, Value, Hash)|Slots], Culprit) :-
    (   var(Hash)
    ->  value_hash(Value, Hash, Culprit)
    ;   true
    ),
    hash_slots(Slots, Culprit).

%! slot(+Slots, +Key, ?Value, ?Hash) is semidet.
%  Slots has Value under Key.
slot([slot(Key0, Value0, Hash0)|Slots], Key, Value, Hash) :-
    (   Key0 == Key
    ->  Hash = Hash0,
        Value = Value0
    ;   slot(Slots, Key, Value, Hash)
    ).

%! slots_match(+Pattern, +Slots) is semidet.
%  Every slot of Pattern unifies with the one of Slots under the same key.
slots_match(Pattern, Slots) :-
    slots_match(Pattern, Slots, Slots).

% Patterns tend to name slots in the frame's order, so each search starts after the last.
slots_match([], _, _).
slots_match([slot(Key, Value, Hash)|Pattern], Later, Slots) :-
    match_from(Later, Key, Value, Hash, Pattern, Slots).

match_from([], Key, Value, Hash, Pattern, Slots) :-
    slot(Slots, Key, Value, Hash),
    slots_match(Pattern, Slots, Slots).
match_from([slot(Key0, Value0, Hash0)|Later], Key, Value, Hash, Pattern, Slots) :-
    (   Key0 == Key
    ->  Hash = Hash0,
        Value = Value0,
        slots_match(Pattern, Later, Slots)
    ;   match_from(Later, Key, Value, Hash, Pattern, Slots)
    ).

%! change_slots(+Changes, +Slots0, -Slots) is det.
%  A changed slot keeps its place, and a new one goes last.
change_slots([], Slots, Slots).
change_slots([Change|Changes], Slots0, Slots) :-
    Change = slot(Key, _, _),
    replace(Slots0, Key, Change, Slots1),
    change_slots(Changes, Slots1, Slots).

replace([], _, Change, [Change]).
replace([Slot|Slots0], Key, Change, Slots) :-
    Slot = slot(Key0, _, _),
    (   Key0 == Key
    ->  Slots = [Change|Slots0]
    ;   Slots = [Slot|Slots1],
        replace(Slots0, Key, Change, Slots1)
    ).
