% Writes 8,000 objects as JSON, and reads them back.

:- use_module(library(http/json)).

bench :-
    findall(json([id=N, name='Jo "J" Smith', tags=[new, paid], price=2.5, open= @(true)]),
            between(1, 8000, N),
            Objects),
    atom_json_term(Text, Objects, []),
    atom_json_term(Text, Read, []),
    Read == Objects.
