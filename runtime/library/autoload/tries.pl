% Maps from terms to values that backtracking does not undo. Keys that are variants are the same key.

:- module(tries,
          [ trie_new/1, trie_destroy/1, is_trie/1, trie_insert/2, trie_insert/3, trie_update/3,
            trie_lookup/3, trie_delete/3, trie_gen/2, trie_gen/3
          ]).

% A trie is '$trie'(Number). Its entries are entry(Hash, Number, Key, Value).
:- dynamic live/1, entry/4.

%! trie_new(-Trie) is det.
%  Trie is new and empty. It lasts until trie_destroy/1.
trie_new('$trie'(Number)) :-
    flag('$trie', Number, Number + 1),
    assertz(live(Number)).

%! trie_destroy(+Trie) is det.
%  Frees Trie and its entries.
trie_destroy(Trie) :-
    number_of(Trie, Number),
    retractall(entry(_, Number, _, _)),
    retractall(live(Number)).

%! is_trie(@Term) is semidet.
%  Term is a trie that has not been destroyed.
is_trie(Term) :-
    ground(Term),
    Term = '$trie'(Number),
    live(Number).

number_of(Trie, Number) :-
    (   is_trie(Trie)
    ->  arg(1, Trie, Number)
    ;   must_be(nonvar, Trie),
        type_error(trie, Trie)
    ).

place(Trie, Key, Hash, Number) :-
    number_of(Trie, Number),
    variant_hash(Number-Key, Hash).

found(Hash, Number, Key, Value) :-
    entry(Hash, Number, Stored, Value),
    Stored =@= Key,
    !.

%! trie_insert(+Trie, +Key) is semidet.
%! trie_insert(+Trie, +Key, +Value) is semidet.
%  Adds Key, and fails if it is there already. It is an error if it is there with another value.
trie_insert(Trie, Key) :-
    trie_insert(Trie, Key, []).

trie_insert(Trie, Key, Value) :-
    place(Trie, Key, Hash, Number),
    (   found(Hash, Number, Key, Old)
    ->  Old \=@= Value,
        permission_error(modify, trie_key, Key)
    ;   assertz(entry(Hash, Number, Key, Value))
    ).

%! trie_update(+Trie, +Key, +Value) is det.
%  Gives Key this value, whether or not it had one.
trie_update(Trie, Key, Value) :-
    ignore(trie_delete(Trie, Key, _)),
    trie_insert(Trie, Key, Value).

%! trie_lookup(+Trie, +Key, -Value) is semidet.
%  Key has this value.
trie_lookup(Trie, Key, Value) :-
    place(Trie, Key, Hash, Number),
    found(Hash, Number, Key, Value).

%! trie_delete(+Trie, +Key, ?Value) is semidet.
%  Removes Key, if it has this value.
trie_delete(Trie, Key, Value) :-
    place(Trie, Key, Hash, Number),
    clause(entry(Hash, Number, Stored, Value), true, Reference),
    Stored =@= Key,
    !,
    erase(Reference).

%! trie_gen(+Trie, ?Key) is nondet.
%! trie_gen(+Trie, ?Key, ?Value) is nondet.
%  Key unifies with a key of Trie, which has this value. The oldest comes first.
trie_gen(Trie, Key) :-
    trie_gen(Trie, Key, _).

trie_gen(Trie, Key, Value) :-
    number_of(Trie, Number),
    entry(_, Number, Key, Value).
