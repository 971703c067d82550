% Searches and counts the subterms of a tree with 65,536 leaves, five times.

:- use_module(library(occurs)).

tree(Depth, Tree) :-
    (   Depth =:= 0
    ->  Tree = leaf(x)
    ;   Below is Depth - 1,
        Tree = node(Left, Right),
        tree(Below, Left),
        tree(Below, Right)
    ).

search(Tree) :-
    aggregate_all(count, sub_term(leaf(_), Tree), 65536),
    occurrences_of_term(x, Tree, 65536),
    free_of_var(_, Tree),
    \+ contains_term(y, Tree).

bench :-
    tree(16, Tree),
    forall(between(1, 5, _), search(Tree)).
