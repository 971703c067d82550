% Huffman coding: counts characters, builds the tree, encodes and decodes.

main :-
    Text = 'she sells sea shells by the sea shore',
    atom_chars(Text, Chars),
    msort(Chars, Sorted),
    clumped(Sorted, Counts),
    findall(Count-leaf(Char), member(Char-Count, Counts), Leaves),
    tree(Leaves, Tree),
    findall(Char-Bits, phrase(path(Tree, Char), Bits), Table),
    predsort(shorter_code, Table, Ranked),
    forall(member(Char-Bits, Ranked), print_code(Char, Bits, Counts)),
    list_to_assoc(Table, Codes),
    maplist({Codes}/[C, Code]>>get_assoc(C, Codes, Code), Chars, Pieces),
    append(Pieces, Message),
    length(Message, Size),
    atom_length(Text, Length),
    format("~d bits, ~3f for each character~n", [Size, Size / Length]),
    foldl([Bit, N0, N]>>(N is N0 << 1 \/ Bit), Message, 0, Number),
    format("~16r~n", [Number]),
    once(phrase(foldl(path(Tree), Decoded), Message)),
    atomic_list_concat(Decoded, Back),
    writeq(Back),
    nl.

tree([_-Tree], Tree) :- !.
tree(Forest, Tree) :-
    keysort(Forest, [WeightA-A, WeightB-B|Rest]),
    plus(WeightA, WeightB, Weight),
    tree([Weight-node(A, B)|Rest], Tree).

path(leaf(Char), Char) --> [].
path(node(Left, _), Char) --> [0], path(Left, Char).
path(node(_, Right), Char) --> [1], path(Right, Char).

shorter_code(Order, CharA-BitsA, CharB-BitsB) :-
    maplist(length, [BitsA, BitsB], [LengthA, LengthB]),
    compare(Order, LengthA-CharA, LengthB-CharB).

print_code(Char, Bits, Counts) :-
    memberchk(Char-Count, Counts),
    atomic_list_concat(Bits, Code),
    format("~q~t~5|~w~t~13|~*c~n", [Char, Code, Count, 0'#]).
