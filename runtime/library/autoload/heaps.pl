% Priority queues, as pairing heaps. The least priority in the standard order comes out first.
%
% A heap is heap(Tree, Size), and a tree is nil or t(Priority, Key, Subtrees).

:- module(heaps,
          [ empty_heap/1, singleton_heap/3, add_to_heap/4, get_from_heap/4, min_of_heap/3,
            delete_from_heap/4, heap_size/2, merge_heaps/3, list_to_heap/2, heap_to_list/2,
            min_of_heap/5, is_heap/1
          ]).

%! empty_heap(?Heap) is semidet.
%  Heap has no entries.
empty_heap(heap(nil, 0)).

%! singleton_heap(?Heap, ?Priority, ?Key) is semidet.
%  Heap has this one entry.
singleton_heap(heap(t(Priority, Key, []), 1), Priority, Key).

%! add_to_heap(+Heap0, +Priority, ?Key, -Heap) is det.
%  Heap is Heap0 with one more entry.
add_to_heap(Heap0, Priority, Key, Heap) :-
    singleton_heap(Single, Priority, Key),
    merge_heaps(Heap0, Single, Heap).

%! get_from_heap(+Heap0, ?Priority, ?Key, -Heap) is semidet.
%  Heap is Heap0 without its least entry.
get_from_heap(heap(t(Priority, Key, Subtrees), Size0), Priority, Key, heap(Tree, Size)) :-
    Size is Size0 - 1,
    meld_all(Subtrees, Tree).

%! min_of_heap(+Heap, ?Priority, ?Key) is semidet.
%  This is the least entry of Heap.
min_of_heap(heap(t(Priority, Key, _), _), Priority, Key).

%! delete_from_heap(+Heap0, ?Priority, +Key, -Heap) is semidet.
%  Heap is Heap0 without the least entry that unifies. It takes more than linear time.
delete_from_heap(Heap0, Priority, Key, Heap) :-
    heap_to_list(Heap0, Pairs0),
    selectchk(Priority-Key, Pairs0, Pairs),
    list_to_heap(Pairs, Heap).

%! heap_size(+Heap, ?Size) is semidet.
%  Heap has Size entries.
heap_size(heap(_, Size), Size).

%! merge_heaps(+Heap1, +Heap2, -Heap) is det.
%  Heap has the entries of both.
merge_heaps(heap(Tree1, Size1), heap(Tree2, Size2), heap(Tree, Size)) :-
    Size is Size1 + Size2,
    meld(Tree1, Tree2, Tree).

%! list_to_heap(+Pairs, -Heap) is det.
%  Heap has an entry for each Priority-Key.
list_to_heap(Pairs, Heap) :-
    must_be(list, Pairs),
    empty_heap(Empty),
    foldl(add_pair, Pairs, Empty, Heap).

add_pair(Priority-Key, Heap0, Heap) :-
    add_to_heap(Heap0, Priority, Key, Heap).

%! heap_to_list(+Heap, -Pairs) is det.
%  Pairs has Priority-Key for each entry, least first.
heap_to_list(Heap, Pairs) :-
    (   get_from_heap(Heap, Priority, Key, Rest)
    ->  Pairs = [Priority-Key|More],
        heap_to_list(Rest, More)
    ;   Pairs = []
    ).

meld(nil, Tree, Tree).
meld(t(Priority, Key, Subtrees), Other, Tree) :-
    (   Other = t(OtherPriority, OtherKey, OtherSubtrees)
    ->  (   Priority @< OtherPriority
        ->  Tree = t(Priority, Key, [Other|Subtrees])
        ;   Tree = t(OtherPriority, OtherKey, [t(Priority, Key, Subtrees)|OtherSubtrees])
        )
    ;   Tree = t(Priority, Key, Subtrees)
    ).

% Melding neighbours first is what makes a removal logarithmic on average.
meld_all([], nil).
meld_all([First|Trees], Tree) :-
    (   Trees = [Second|Rest]
    ->  meld(First, Second, Pair),
        meld_all(Rest, Others),
        meld(Pair, Others, Tree)
    ;   Tree = First
    ).

%! min_of_heap(+Heap, ?Priority1, ?Key1, ?Priority2, ?Key2) is semidet.
%  These are the two entries that come out first.
min_of_heap(Heap, Priority1, Key1, Priority2, Key2) :-
    get_from_heap(Heap, Priority1, Key1, Rest),
    min_of_heap(Rest, Priority2, Key2).

%! is_heap(@Term) is semidet.
%  Term has the form of a heap.
is_heap(Term) :-
    nonvar(Term),
    Term = heap(Tree, Size),
    integer(Size),
    ( Tree == nil -> Size =:= 0 ; subsumes_term(t(_, _, _), Tree) ).
