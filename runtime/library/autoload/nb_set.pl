% Sets whose elements stay in them on backtracking. Terms that are variants count as one.
%
% A set is nb_set(Size, Mask, Slots), a hash table with open addressing. Slots has two arguments for
% each place: the hash of an element, which is unbound while the place is free, and the element.
% Adding an element so copies nothing but that element. Mask takes a hash to a place.

:- module(nb_set,
          [ empty_nb_set/1, add_nb_set/2, add_nb_set/3,
            gen_nb_set/2, size_nb_set/2, nb_set_to_list/2
          ]).

%! empty_nb_set(?Set) is semidet.
%  Set is a new set, or one that has no elements yet.
empty_nb_set(Set) :-
    (   var(Set)
    ->  functor(Slots, slots, 32),
        Set = nb_set(0, 15, Slots)
    ;   Set = nb_set(0, _, _)
    ).

parts(Set, Size, Mask, Slots) :-
    (   nonvar(Set),
        Set = nb_set(Size, Mask, Slots)
    ->  true
    ;   must_be(compound, Set),
        type_error(nb_set, Set)
    ).

%! add_nb_set(@Element, +Set) is det.
%  Adds a copy of Element to Set, unless Set has it.
add_nb_set(Element, Set) :-
    add_nb_set(Element, Set, _).

%! add_nb_set(@Element, +Set, ?New) is semidet.
%  As add_nb_set/2, and New says whether Set lacked Element. With New = false, this only tests.
add_nb_set(Element, Set, New) :-
    parts(Set, Size0, Mask, Slots),
    variant_hash(Element, Hash),
    find(Hash, Mask, Slots, Hash, Element, Free),
    (   Free == none
    ->  New = false
    ;   New = true,
        Beside is Free + 1,
        nb_setarg(Beside, Slots, Element),
        nb_setarg(Free, Slots, Hash),
        Size is Size0 + 1,
        nb_setarg(1, Set, Size),
        (   Size * 4 > Mask * 3
        ->  grow(Set, Mask, Slots)
        ;   true
        )
    ).

% Free is the argument for the hash at the first free place, or `none` if Element comes before it.
find(Probe, Mask, Slots, Hash, Element, Free) :-
    Place is Probe /\ Mask,
    Index is Place * 2 + 1,
    arg(Index, Slots, Stored),
    (   var(Stored)
    ->  Free = Index
    ;   Stored == Hash,
        Beside is Index + 1,
        arg(Beside, Slots, Other),
        Other =@= Element
    ->  Free = none
    ;   Next is Place + 1,
        find(Next, Mask, Slots, Hash, Element, Free)
    ).

% Growing copies every element, so a small table grows fast. A large one must spare memory.
grow(Set, Mask0, Slots0) :-
    (   Mask0 < 1 << 18
    ->  Mask is Mask0 * 4 + 3
    ;   Mask is Mask0 * 2 + 1
    ),
    Arity is (Mask + 1) * 2,
    functor(Slots, slots, Arity),
    Last is Mask0 * 2 + 1,
    move(Last, Slots0, Mask, Slots),
    nb_setarg(3, Set, Slots),
    nb_setarg(2, Set, Mask).

move(Index, Slots0, Mask, Slots) :-
    (   Index < 0
    ->  true
    ;   arg(Index, Slots0, Hash),
        (   var(Hash)
        ->  true
        ;   Beside is Index + 1,
            arg(Beside, Slots0, Element),
            place(Hash, Mask, Slots, Hash, Element)
        ),
        Before is Index - 2,
        move(Before, Slots0, Mask, Slots)
    ).

place(Probe, Mask, Slots, Hash, Element) :-
    Place is Probe /\ Mask,
    Index is Place * 2 + 1,
    arg(Index, Slots, Stored),
    (   var(Stored)
    ->  Stored = Hash,
        Beside is Index + 1,
        arg(Beside, Slots, Element)
    ;   Next is Place + 1,
        place(Next, Mask, Slots, Hash, Element)
    ).

%! gen_nb_set(+Set, ?Element) is nondet.
%  Enumerates the elements of Set in the standard order of terms.
gen_nb_set(Set, Element) :-
    nb_set_to_list(Set, Elements),
    member(Element, Elements).

%! size_nb_set(+Set, -Size) is det.
%  Set has Size elements.
size_nb_set(Set, Size) :-
    parts(Set, Count, _, _),
    Size = Count.

%! nb_set_to_list(+Set, -Elements) is det.
%  Elements is the ordered set of the elements of Set.
nb_set_to_list(Set, Elements) :-
    parts(Set, _, Mask, Slots),
    Last is Mask * 2 + 1,
    elements(Last, Slots, Unordered),
    sort(Unordered, Elements).

elements(Index, Slots, Elements) :-
    (   Index < 0
    ->  Elements = []
    ;   arg(Index, Slots, Hash),
        Before is Index - 2,
        (   var(Hash)
        ->  elements(Before, Slots, Elements)
        ;   Beside is Index + 1,
            arg(Beside, Slots, Element),
            Elements = [Element|Others],
            elements(Before, Slots, Others)
        )
    ).
