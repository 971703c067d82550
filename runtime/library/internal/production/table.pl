% Hash tables of matches, which survive backtracking and forget a match when its frames go.
%
% A table is argument I of some Holder term, and starts as `nil`. Reading costs a few cycles
% and nb_setarg/3 a trip to the host, so a table is a trie that takes one write per
% insertion, never counts and never rehashes:
%
%   entry(Hash, Stamps, Values, Next)   a chain of at most eight matches, ending in nil
%   fork(Children)                      eight subtables, by the next three bits
%   bag(Hash, Members, Others)          many matches of one hash, spread by their stamps
%
% Stamps name the versions of the frames that a match rests on (see memory.pl). Removing a
% frame writes to no table: its matches are dead from then on, and get overwritten.

:- module(production_table,
          [ alive/2,
            table_add/6,
            table_delete/5,
            table_holds/4,
            table_match/6,
            table_entries/4,
            table_sweep/4
          ]).

%! alive(+Stamps, +Cells) is semidet.
%  Each frame in the list is unchanged, or the frame of born(Stamp) still exists.
alive([], _).
alive([Stamp|Stamps], Cells) :-
    Cell is Stamp /\ 0x3ffffff,
    arg(Cell, Cells, Frame),
    Frame = frame(Stamp, _, _),
    alive(Stamps, Cells).
alive(born(Stamp), Cells) :-
    Cell is Stamp /\ 0x3ffffff,
    arg(Cell, Cells, Frame),
    Frame = frame(_, Stamp, _).

%! table_match(+Holder, +I, +Hash, ?Stamps, ?Values, +Cells) is nondet.
%  Enumerates the live matches under Hash.
table_match(Holder, I, Hash, Stamps, Values, Cells) :-
    arg(I, Holder, Node),
    match(Node, Hash, Hash, Stamps, Values, Cells).

match(entry(Hash0, Stamps0, Values0, Next), Bits, Hash, Stamps, Values, Cells) :-
    (   Hash0 \== Hash
    ->  match(Next, Bits, Hash, Stamps, Values, Cells)
    ;   Next == nil
    ->  alive(Stamps0, Cells),
        Values = Values0,
        Stamps = Stamps0
    ;   (   alive(Stamps0, Cells),
            Values = Values0,
            Stamps = Stamps0
        ;   match(Next, Bits, Hash, Stamps, Values, Cells)
        )
    ).
match(fork(Children), Bits, Hash, Stamps, Values, Cells) :-
    I is (Bits /\ 7) + 1,
    Rest is Bits >> 3,
    arg(I, Children, Node),
    match(Node, Rest, Hash, Stamps, Values, Cells).
match(bag(Hash0, Members, Others), Bits, Hash, Stamps, Values, Cells) :-
    (   Hash0 == Hash
    ->  Members = members(Node),
        bag_member(Node, Members, 1, Hash, Stamps, Values, Cells)
    ;   match(Others, Bits, Hash, Stamps, Values, Cells)
    ).

% Prunes what it finds wholly dead, so that a bag that was once large is quick to scan.
bag_member(entry(Hash0, Stamps0, Values0, Next), Holder, I, Hash, Stamps, Values, Cells) :-
    (   first_alive(entry(Hash0, Stamps0, Values0, Next), Cells, Stamps1, Values1, Rest)
    ->  (   Values = Values1,
            Stamps = Stamps1
        ;   match(Rest, 0, Hash, Stamps, Values, Cells)
        )
    ;   nb_setarg(I, Holder, nil),
        fail
    ).
bag_member(fork(Children), Holder, I, Hash, Stamps, Values, Cells) :-
    (   child(1, Children, J, Node),
        bag_member(Node, Children, J, Hash, Stamps, Values, Cells)
    ;   Children = children(nil, nil, nil, nil, nil, nil, nil, nil),
        nb_setarg(I, Holder, nil),
        fail
    ).

first_alive(entry(_, Stamps0, Values0, Next), Cells, Stamps, Values, Rest) :-
    (   alive(Stamps0, Cells)
    ->  Stamps = Stamps0,
        Values = Values0,
        Rest = Next
    ;   first_alive(Next, Cells, Stamps, Values, Rest)
    ).

child(From, Children, I, Node) :-
    From =< 8,
    arg(From, Children, Child),
    Next is From + 1,
    (   Child == nil
    ->  child(Next, Children, I, Node)
    ;   (   I = From,
            Node = Child
        ;   child(Next, Children, I, Node)
        )
    ).

%! table_add(+Holder, +I, +Hash, +Stamps, +Values, +Cells) is det.
%  Adds a match, unless one with this hash and these stamps is there.
table_add(Holder, I, Hash, Stamps, Values, Cells) :-
    locate(Holder, I, Hash, Stamps, place(Owner, J, Spread, Shift)),
    arg(J, Owner, Chain),
    New = match(Hash, Stamps, Values),
    (   extend(Chain, Owner, J, 8, New, Cells)
    ->  true
    ;   entries(Chain, Cells, Matches, []),
        build([New|Matches], Spread, Shift, Node),
        nb_setarg(J, Owner, Node)
    ).

% Fails if the chain is full.
extend(nil, Owner, I, Room, match(Hash, Stamps, Values), _) :-
    Room > 0,
    nb_setarg(I, Owner, entry(Hash, Stamps, Values, nil)).
extend(entry(Hash0, Stamps0, _, Next), Owner, I, Room, New, Cells) :-
    New = match(Hash, Stamps, Values),
    (   Hash0 == Hash,
        Stamps0 == Stamps
    ->  true
    ;   alive(Stamps0, Cells)
    ->  arg(I, Owner, Entry),
        Left is Room - 1,
        extend(Next, Entry, 4, Left, New, Cells)
    ;   without(Next, Hash, Stamps, Cells, Rest),
        nb_setarg(I, Owner, entry(Hash, Stamps, Values, Rest))
    ).

without(nil, _, _, _, nil).
without(entry(Hash0, Stamps0, Values, Next), Hash, Stamps, Cells, Chain) :-
    (   alive(Stamps0, Cells),
        \+ ( Hash0 == Hash, Stamps0 == Stamps )
    ->  Chain = entry(Hash0, Stamps0, Values, Rest),
        without(Next, Hash, Stamps, Cells, Rest)
    ;   without(Next, Hash, Stamps, Cells, Chain)
    ).

%! table_holds(+Holder, +I, +Hash, +Stamps) is semidet.
%  The table has the match with this hash and these stamps.
table_holds(Holder, I, Hash, Stamps) :-
    locate(Holder, I, Hash, Stamps, place(Owner, J, _, _)),
    arg(J, Owner, Chain),
    in_chain(Chain, Hash, Stamps).

in_chain(entry(Hash0, Stamps0, _, Next), Hash, Stamps) :-
    (   Hash0 == Hash,
        Stamps0 == Stamps
    ->  true
    ;   in_chain(Next, Hash, Stamps)
    ).

%! table_delete(+Holder, +I, +Hash, +Stamps, +Cells) is det.
%  Deletes a match whose frames are still alive.
table_delete(Holder, I, Hash, Stamps, Cells) :-
    locate(Holder, I, Hash, Stamps, place(Owner, J, _, _)),
    arg(J, Owner, Chain),
    without(Chain, Hash, Stamps, Cells, Rest),
    nb_setarg(J, Owner, Rest).

% Finds the chain where a match belongs, what spreads matches there, and the bits used up.
locate(Holder, I, Hash, Stamps, Place) :-
    locate(Holder, I, hash, Hash, 0, Stamps, Place).

locate(Holder, I, Spread, Code, Shift, Stamps, Place) :-
    arg(I, Holder, Node),
    (   Node = fork(Children)
    ->  J is ((Code >> Shift) /\ 7) + 1,
        Deeper is Shift + 3,
        locate(Children, J, Spread, Code, Deeper, Stamps, Place)
    ;   Node = bag(Hash, Members, _)
    ->  (   Hash == Code
        ->  stamps_hash(Stamps, 0, Inner),
            locate(Members, 1, stamps, Inner, 0, Stamps, Place)
        ;   locate(Node, 3, Spread, Code, Shift, Stamps, Place)
        )
    ;   Place = place(Holder, I, Spread, Shift)
    ).

stamps_hash([], Hash, Hash).
stamps_hash([Stamp|Stamps], Hash0, Hash) :-
    Hash1 is (Hash0 * 1000003 + (Stamp >> 26)) /\ 0x3fffffff,
    stamps_hash(Stamps, Hash1, Hash).
stamps_hash(born(Stamp), _, Hash) :-
    Hash is (Stamp >> 26) /\ 0x3fffffff.

%! table_entries(+Holder, +I, +Cells, -Matches) is det.
%  Matches has a match(Hash, Stamps, Values) for everything alive in the table.
table_entries(Holder, I, Cells, Matches) :-
    arg(I, Holder, Node),
    entries(Node, Cells, Matches, []).

entries(nil, _, Matches, Matches).
entries(entry(Hash, Stamps, Values, Next), Cells, Matches, Tail) :-
    (   alive(Stamps, Cells)
    ->  Matches = [match(Hash, Stamps, Values)|Rest]
    ;   Matches = Rest
    ),
    entries(Next, Cells, Rest, Tail).
entries(fork(Children), Cells, Matches, Tail) :-
    children_entries(8, Children, Cells, Matches, Tail).
entries(bag(_, members(Members), Others), Cells, Matches, Tail) :-
    entries(Members, Cells, Matches, Rest),
    entries(Others, Cells, Rest, Tail).

children_entries(I, Children, Cells, Matches, Tail) :-
    (   I =:= 0
    ->  Matches = Tail
    ;   arg(I, Children, Node),
        entries(Node, Cells, Matches, Rest),
        Next is I - 1,
        children_entries(Next, Children, Cells, Rest, Tail)
    ).

%! table_sweep(+Holder, +I, +Cells, -Size) is det.
%  Rebuilds the table from its Size live matches, freeing keys that are never used again.
table_sweep(Holder, I, Cells, Size) :-
    table_entries(Holder, I, Cells, Matches),
    length(Matches, Size),
    build(Matches, hash, 0, Node),
    nb_setarg(I, Holder, Node).

build(Matches, Spread, Shift, Node) :-
    (   ( Matches \= [_, _, _, _, _, _, _, _, _|_] ; Spread == stamps, Shift >= 30 )
    ->  chain(Matches, Node)
    ;   Spread == hash,
        Matches = [match(Hash, _, _)|_],
        all_under(Matches, Hash)
    ->  build(Matches, stamps, 0, Members),
        Others = fork(children(nil, nil, nil, nil, nil, nil, nil, nil)),
        Node = bag(Hash, members(Members), Others)
    ;   spread(3, Matches, Spread, Shift, Nodes, []),
        Children =.. [children|Nodes],
        Node = fork(Children)
    ).

chain([], nil).
chain([match(Hash, Stamps, Values)|Matches], entry(Hash, Stamps, Values, Next)) :-
    chain(Matches, Next).

all_under([], _).
all_under([match(Hash, _, _)|Matches], Hash) :-
    all_under(Matches, Hash).

% Splits on each of a fork's bits in turn, the highest first.
spread(Bits, Matches, Spread, Shift, Nodes, Tail) :-
    (   Bits =:= 0
    ->  Deeper is Shift + 3,
        Nodes = [Node|Tail],
        build(Matches, Spread, Deeper, Node)
    ;   Lower is Bits - 1,
        Mask is 1 << (Shift + Lower),
        halves(Matches, Spread, Mask, Clear, Set),
        spread(Lower, Clear, Spread, Shift, Nodes, Rest),
        spread(Lower, Set, Spread, Shift, Rest, Tail)
    ).

halves([], _, _, [], []).
halves([Match|Matches], Spread, Mask, Clear, Set) :-
    Match = match(Hash, Stamps, _),
    (   Spread == hash
    ->  Code = Hash
    ;   stamps_hash(Stamps, 0, Code)
    ),
    (   Code /\ Mask =:= 0
    ->  Clear = [Match|Clear1],
        halves(Matches, Spread, Mask, Clear1, Set)
    ;   Set = [Match|Set1],
        halves(Matches, Spread, Mask, Clear, Set1)
    ).
