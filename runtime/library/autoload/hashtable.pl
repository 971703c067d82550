% Hash tables that are changed in place. Backtracking undoes the changes.
%
% A table is ht(Size, Mask, Buckets), where Mask takes a hash to an argument of Buckets. A bucket is
% [] or entry(Hash, Key, Value, Bucket). An entry is replaced and never assigned to, because its
% value may be one of the program's variables. Keys are compared with ==/2.

:- module(hashtable,
          [ ht_new/1, ht_is_hashtable/1, ht_size/2, ht_get/3, ht_gen/3,
            ht_put/3, ht_put/5, ht_put_new/3, ht_update/4, ht_del/3, ht_pairs/2, ht_keys/2
          ]).

%! ht_new(-Table) is det.
%  Table is a new table with no keys.
ht_new(Table) :-
    duplicate_term(ht(0, 3, buckets([], [], [], [])), Table).

%! ht_is_hashtable(@Term) is semidet.
%  Term is a table.
ht_is_hashtable(Term) :-
    nonvar(Term),
    Term = ht(_, _, _).

parts(Table, Size, Mask, Buckets) :-
    (   var(Table)
    ->  instantiation_error(Table)
    ;   Table = ht(Size, Mask, Buckets)
    ).

% Key belongs in Bucket, which is argument Index of Buckets.
locate(Table, Key, Hash, Buckets, Index, Bucket) :-
    parts(Table, _, Mask, Buckets),
    (   var(Key)
    ->  instantiation_error(Key)
    ;   variant_hash(Key, Hash)
    ),
    Index is (Hash /\ Mask) + 1,
    arg(Index, Buckets, Bucket).

%! ht_size(+Table, -Size) is det.
%  Table has Size keys.
ht_size(Table, Size) :-
    parts(Table, Size, _, _).

%! ht_get(+Table, +Key, -Value) is semidet.
%  Table maps Key to Value.
ht_get(Table, Key, Value) :-
    locate(Table, Key, Hash, _, _, Bucket),
    lookup(Bucket, Hash, Key, Value).

lookup(entry(H, K, V, Others), Hash, Key, Value) :-
    (   H == Hash,
        K == Key
    ->  Value = V
    ;   lookup(Others, Hash, Key, Value)
    ).

% As lookup/4, and Rest has the other entries.
take(entry(H, K, V, Others), Hash, Key, Value, Rest) :-
    (   H == Hash,
        K == Key
    ->  Value = V,
        Rest = Others
    ;   Rest = entry(H, K, V, Rest1),
        take(Others, Hash, Key, Value, Rest1)
    ).

%! ht_put(+Table, +Key, ?Value) is det.
%  Makes Table map Key to Value.
ht_put(Table, Key, Value) :-
    ht_put(Table, Key, Value, _, _).

%! ht_put(+Table, +Key, ?Value, ?IfNew, -Old) is det.
%  As ht_put/3. Old is the value that Key had, or IfNew if Table lacked it.
ht_put(Table, Key, Value, IfNew, Old) :-
    locate(Table, Key, Hash, Buckets, Index, Bucket),
    (   take(Bucket, Hash, Key, Found, Rest)
    ->  Old = Found,
        setarg(Index, Buckets, entry(Hash, Key, Value, Rest))
    ;   Old = IfNew,
        setarg(Index, Buckets, entry(Hash, Key, Value, Bucket)),
        count_new_key(Table)
    ).

%! ht_put_new(+Table, +Key, ?Value) is semidet.
%  As ht_put/3, but fails if Table has Key.
ht_put_new(Table, Key, Value) :-
    locate(Table, Key, Hash, Buckets, Index, Bucket),
    \+ lookup(Bucket, Hash, Key, _),
    setarg(Index, Buckets, entry(Hash, Key, Value, Bucket)),
    count_new_key(Table).

%! ht_update(+Table, +Key, ?Old, ?New) is semidet.
%  Table maps Key to Old, and is made to map it to New.
ht_update(Table, Key, Old, New) :-
    locate(Table, Key, Hash, Buckets, Index, Bucket),
    take(Bucket, Hash, Key, Old, Rest),
    setarg(Index, Buckets, entry(Hash, Key, New, Rest)).

%! ht_del(+Table, +Key, ?Value) is semidet.
%  Removes the entry from Key to Value.
ht_del(Table, Key, Value) :-
    locate(Table, Key, Hash, Buckets, Index, Bucket),
    take(Bucket, Hash, Key, Value, Rest),
    setarg(Index, Buckets, Rest),
    arg(1, Table, Size0),
    Size is Size0 - 1,
    setarg(1, Table, Size).

count_new_key(Table) :-
    Table = ht(Size0, Mask, Buckets),
    Size is Size0 + 1,
    setarg(1, Table, Size),
    (   Size0 > Mask
    ->  grow(Table, Mask, Buckets)
    ;   true
    ).

% One more bit of the hash divides each bucket in two.
grow(Table, Mask0, Buckets0) :-
    Bit is Mask0 + 1,
    Arity is Bit * 2,
    functor(Buckets, buckets, Arity),
    divide_all(Bit, Bit, Buckets0, Buckets),
    Mask is Arity - 1,
    setarg(2, Table, Mask),
    setarg(3, Table, Buckets).

divide_all(Index, Bit, Buckets0, Buckets) :-
    (   Index =:= 0
    ->  true
    ;   Upper is Index + Bit,
        arg(Index, Buckets0, Bucket),
        arg(Index, Buckets, Clear),
        arg(Upper, Buckets, Set),
        divide(Bucket, Bit, Clear, Set),
        Before is Index - 1,
        divide_all(Before, Bit, Buckets0, Buckets)
    ).

divide([], _, [], []).
divide(entry(Hash, Key, Value, Others), Bit, Clear, Set) :-
    (   Hash /\ Bit =:= 0
    ->  Clear = entry(Hash, Key, Value, Clear1),
        divide(Others, Bit, Clear1, Set)
    ;   Set = entry(Hash, Key, Value, Set1),
        divide(Others, Bit, Clear, Set1)
    ).

%! ht_gen(+Table, ?Key, ?Value) is nondet.
%  Enumerates the entries of Table, in no particular order.
ht_gen(Table, Key, Value) :-
    parts(Table, _, Mask, Buckets),
    Count is Mask + 1,
    between(1, Count, Index),
    arg(Index, Buckets, Bucket),
    within(Bucket, Key, Value).

within(entry(_, K, V, Others), Key, Value) :-
    (   Key = K,
        Value = V
    ;   within(Others, Key, Value)
    ).

%! ht_pairs(?Table, ?Pairs) is det.
%  Pairs has the entries of Table by ascending key. An unbound Table is made from Pairs.
ht_pairs(Table, Pairs) :-
    (   ht_is_hashtable(Table)
    ->  Table = ht(_, Mask, Buckets),
        Count is Mask + 1,
        all_pairs(Count, Buckets, Unordered),
        keysort(Unordered, Pairs)
    ;   must_be(list, Pairs),
        ht_new(Table),
        put_all(Pairs, Table)
    ).

all_pairs(Index, Buckets, Pairs) :-
    (   Index =:= 0
    ->  Pairs = []
    ;   arg(Index, Buckets, Bucket),
        bucket_pairs(Bucket, Pairs, Others),
        Before is Index - 1,
        all_pairs(Before, Buckets, Others)
    ).

bucket_pairs([], Pairs, Pairs).
bucket_pairs(entry(_, Key, Value, Others), [Key-Value|Pairs], Tail) :-
    bucket_pairs(Others, Pairs, Tail).

put_all([], _).
put_all([Pair|Pairs], Table) :-
    (   Pair = Key-Value
    ->  ht_put(Table, Key, Value)
    ;   type_error(pair, Pair)
    ),
    put_all(Pairs, Table).

%! ht_keys(+Table, -Keys) is det.
%  Keys has the keys of Table in ascending order.
ht_keys(Table, Keys) :-
    parts(Table, _, _, _),
    ht_pairs(Table, Pairs),
    pairs_keys(Pairs, Keys).
