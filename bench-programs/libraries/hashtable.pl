% Puts 100,000 keys in a hash table, looks each up, and deletes each.

:- use_module(library(hashtable)).

store(Table, Key) :- ht_put(Table, Key, Key).
has(Table, Key) :- ht_get(Table, Key, Key).
remove(Table, Key) :- ht_del(Table, Key, Key).

bench :-
    numlist(1, 100000, Keys),
    ht_new(Table),
    maplist(store(Table), Keys),
    maplist(has(Table), Keys),
    maplist(remove(Table), Keys),
    ht_size(Table, 0).
