% Inserts 50,000 scattered keys in a red-black tree, looks each up, and deletes each.

:- use_module(library(rbtrees)).

insert(Key, Tree0, Tree) :- rb_insert(Tree0, Key, Key, Tree).
remove(Key, Tree0, Tree) :- rb_delete(Tree0, Key, Tree).
has(Tree, Key) :- rb_lookup(Key, Key, Tree).

bench :-
    findall(Key, ( between(1, 50000, N), Key is N * 7919 mod 100003 ), Keys),
    rb_new(Empty),
    foldl(insert, Keys, Empty, Full),
    maplist(has(Full), Keys),
    foldl(remove, Keys, Full, Last),
    rb_empty(Last).
