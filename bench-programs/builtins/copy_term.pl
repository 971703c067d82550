% Copies a tree of 63 nodes with one shared variable, 100 times over.

bench :-
    tree(6, Leaf, Tree),
    copies(100, Leaf-Tree, Copied-Copy),
    Copied \== Leaf,
    Copied = Leaf,
    Copy == Tree.

tree(0, Leaf, Leaf) :- !.
tree(Depth, Leaf, node(Left, Depth, Right)) :-
    Below is Depth - 1,
    tree(Below, Leaf, Left),
    tree(Below, Leaf, Right).

copies(0, Term, Term) :- !.
copies(N, Term, Last) :-
    copy_term(Term, Copy),
    Left is N - 1,
    copies(Left, Copy, Last).
