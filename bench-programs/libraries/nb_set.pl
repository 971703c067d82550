% Adds 200,000 terms to a set, of which 50,000 differ.

:- use_module(library(nb_set)).

bench :-
    empty_nb_set(Set),
    forall(( between(1, 200000, N), Key is N mod 50000 ), add_nb_set(at(Key, x), Set)),
    nb_set_to_list(Set, Elements),
    length(Elements, 50000).
