% Keeps facts and rules in an SQLite file. Each run finds what the earlier ones left there.
%
%     aipl examples/ddb/notebook.pl -g "add('notes.db', needs(cake, eggs))"
%     aipl examples/ddb/notebook.pl -g "add('notes.db', needs(eggs, hens))"
%     aipl examples/ddb/notebook.pl -g "list('notes.db', cake)"

:- use_module(library(ddb)).

add(File, Fact) :-
    ddb_open(File),
    ddb_assert([ Fact,
                 (depends(A, B) :- needs(A, B)),
                 (depends(A, C) :- depends(A, B), needs(B, C))
               ]),
    ddb_close.

list(File, Thing) :-
    ddb_open(File),
    ddb_query(Other, depends(Thing, Other), Others, []),
    ddb_close,
    format("~w depends on ~w~n", [Thing, Others]).
