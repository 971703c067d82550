% The graph while it is rewritten: atoms, membranes, their indexes and their logs of changes.
%
% The terms point at each other, so they are cyclic: never copy, compare or print one.
%
%   atom(Gone, Label, Ports, Membrane, Filed)
%       Gone is unbound while the atom lives, and serves as its identity. Each port holds the
%       end(Atom, Port) across its link. Filed, unbound until the atom is added to a membrane,
%       is filed(Time, Entries): the length of the log then, and the atom's index entries.
%   Label
%       A number, or symbol(Id, Name, Slot, Indexes, Role), one for each name and arity. Slot is
%       its bag's place in a membrane's table, or 0 if no head searches for it. Indexes are
%       Port-Slot pairs: hash tables on the label across that port.
%   membrane(Identity, World, Table, Name, Place, Contents, Rules, Log, State)
%       Table holds the child membranes in slot 1, then the bags and indexes. Place is `root` or
%       in(Parent, Gone). State is `stable`, or active(Children) with those that are active too.
%   world(Matching, Slots, NumberSlot, Rules, BuiltIn)
%       What all membranes share.

:- module(lmntal_store,
          [ new_atom/4, same_atom/2, across/3, label_hash/2, add_atoms/2, remove_atoms/2,
            touch_atom/2, membrane_atoms/2, atom_count/2, indexed_entries/5, new_membrane/3,
            same_membrane/2, within/2, attach_membrane/2, detach_membrane/1, membrane_children/2,
            activate/1, take_active_children/2, settle/1, membrane_world/2, membrane_table/2,
            membrane_name/2, rename_membrane/2, membrane_parent/2, membrane_rules/2,
            set_membrane_rules/2, membrane_log/2
          ]).

:- use_module(library(lists)).
:- use_module(library(lmntal/bag)).

%! membrane_world(+Membrane, -World) is det.
%  World is what Membrane shares with all others.
membrane_world(membrane(_, World, _, _, _, _, _, _, _), World).

%! membrane_table(+Membrane, -Table) is det.
%  Table holds the bags of Membrane.
membrane_table(membrane(_, _, Table, _, _, _, _, _, _), Table).

%! membrane_name(+Membrane, ?Name) is semidet.
%  Name is '' for a membrane that has none.
membrane_name(membrane(_, _, _, Name, _, _, _, _, _), Name).

%! membrane_parent(+Membrane, -Parent) is semidet.
%  Fails for the root.
membrane_parent(membrane(_, _, _, _, in(Parent, _), _, _, _, _), Parent).

%! membrane_rules(+Membrane, -Instances) is det.
%  Instances are instance(Rule, History, Cursor) terms, in the order in which they are tried.
membrane_rules(membrane(_, _, _, _, _, _, Instances, _, _), Instances).

%! membrane_log(+Membrane, -Log) is det.
%  Log is log(Count, Future). The entries of later changes will appear in the open list Future.
membrane_log(membrane(_, _, _, _, _, _, _, Log, _), Log).

%! atom_count(+Membrane, -Count) is det.
%  Count atoms lie directly in Membrane.
atom_count(membrane(_, _, _, _, _, contents(Count, _, _), _, _, _), Count).

%! rename_membrane(+Membrane, +Name) is det.
%  Gives Membrane the name Name.
rename_membrane(Membrane, Name) :-
    (   membrane_name(Membrane, Name) -> true ; setarg(4, Membrane, Name) ).

%! set_membrane_rules(+Membrane, +Instances) is det.
%  Replaces the rules of Membrane.
set_membrane_rules(Membrane, Instances) :-
    setarg(7, Membrane, Instances).

%! new_atom(+Label, +Arity, +Membrane, -Atom) is det.
%  Atom has no links yet. Once it has, add_atoms/2 makes it known to Membrane.
new_atom(Label, Arity, Membrane, atom(_, Label, Ports, Membrane, _)) :-
    functor(Ports, ports, Arity).

%! same_atom(+Atom, +Other) is semidet.
%  The two live atoms are one.
same_atom(atom(Identity, _, _, _, _), atom(Other, _, _, _, _)) :-
    Identity == Other.

%! across(+Atom, +Port, -End) is det.
%  End is the other end of the link at Port.
across(atom(_, _, Ports, _, _), Port, End) :-
    arg(Port, Ports, End).

%! label_hash(+Label, -Hash) is det.
%  Hash is an integer, the same for equal labels.
label_hash(Label, Hash) :-
    (   integer(Label) -> Hash = Label
    ;   Label = symbol(Id, _, _, _, _) -> Hash = Id
    ;   abs(Label) < 1.0e12 -> Hash is truncate(Label * 1048573)
    ;   Hash is truncate(Label)
    ).

label_slot(Label, Membrane, Slot, Indexes) :-
    (   Label = symbol(_, _, Slot0, Indexes0, _)
    ->  Slot = Slot0, Indexes = Indexes0
    ;   membrane_world(Membrane, world(_, _, Slot, _, _)), Indexes = []
    ).

%! add_atoms(+Membrane, +Atoms) is det.
%  Makes the fully linked Atoms part of Membrane.
add_atoms(Membrane, Atoms) :-
    Membrane = membrane(_, _, Table, _, _, contents(Count0, Dead, All0), _, _, _),
    membrane_log(Membrane, log(Time, _)),
    register(Atoms, here(Membrane, Table, Time), All0, All, Count0, Count, Entries),
    setarg(6, Membrane, contents(Count, Dead, All)),
    log(Entries, Membrane),
    activate(Membrane).

register([], _, All, All, Count, Count, []).
register([Atom|Atoms], Here, All0, All, Count0, Count, Entries) :-
    Here = here(Membrane, Table, Time),
    Atom = atom(Gone, Label, _, _, _),
    label_slot(Label, Membrane, Slot, Indexes),
    index_entries(Indexes, Atom, Filed),
    put(5, Atom, filed(Time, Filed)),
    (   Slot =:= 0
    ->  Entries = More
    ;   Entry = entry(Gone, Atom, Slot),
        Entries = [Entry|More],
        bag_add(Slot, Table, Entry),
        file(Filed, Slot, Table)
    ),
    Count1 is Count0 + 1,
    register(Atoms, Here, [Atom|All0], All, Count1, Count, More).

%! remove_atoms(+Membrane, +Atoms) is det.
%  Takes Atoms out of Membrane. Their ports can still be read and written.
remove_atoms(Membrane, Atoms) :-
    Membrane = membrane(_, _, Table, _, _, contents(Count0, Dead0, All), _, _, _),
    unregister(Atoms, Membrane, Table, Count0, Count),
    Dead is Dead0 + Count0 - Count,
    (   Dead > Count + 16
    ->  reverse_live(All, [], Oldest),
        reverse(Oldest, Live),
        setarg(6, Membrane, contents(Count, 0, Live))
    ;   setarg(6, Membrane, contents(Count, Dead, All))
    ).

unregister([], _, _, Count, Count).
unregister([Atom|Atoms], Membrane, Table, Count0, Count) :-
    Atom = atom(gone, Label, _, _, filed(_, Filed)),
    label_slot(Label, Membrane, Slot, _),
    (   Slot =:= 0 -> true ; bag_forget(Slot, Table), unfile(Filed, Table) ),
    Count1 is Count0 - 1,
    unregister(Atoms, Membrane, Table, Count1, Count).

%! touch_atom(+Atom, +Port) is det.
%  Records that something else now lies across Port.
touch_atom(Atom, Port) :-
    Atom = atom(Gone, Label, _, Membrane, filed(Time, Filed0)),
    label_slot(Label, Membrane, Slot, Indexes),
    (   Indexes \== [], memberchk(Port-_, Indexes)
    ->  membrane_table(Membrane, Table),
        unfile(Filed0, Table),
        index_entries(Indexes, Atom, Filed),
        setarg(5, Atom, filed(Time, Filed)),
        file(Filed, Slot, Table)
    ;   true
    ),
    (   Slot =:= 0 -> true ; log([entry(Gone, Atom, Slot)], Membrane) ),
    activate(Membrane).

%! membrane_atoms(+Membrane, -Atoms) is det.
%  Atoms lie directly in Membrane, oldest first.
membrane_atoms(membrane(_, _, _, _, _, contents(_, _, All), _, _, _), Atoms) :-
    reverse_live(All, [], Atoms).

reverse_live([], Atoms, Atoms).
reverse_live([Atom|All], Atoms0, Atoms) :-
    Atom = atom(Gone, _, _, _, _),
    (   var(Gone) -> reverse_live(All, [Atom|Atoms0], Atoms) ; reverse_live(All, Atoms0, Atoms) ).

index_entries([], _, []).
index_entries([Port-Index|Indexes], Atom, [Index-entry(_, Atom, Hash)|Filed]) :-
    across(Atom, Port, end(atom(_, Label, _, _, _), _)),
    label_hash(Label, Hash),
    index_entries(Indexes, Atom, Filed).

% An index is index(Size, Buckets). It is built only when its bag is too long to scan, and
% again whenever the bag outgrows it.
file([], _, _).
file([Index-Entry|Filed], Slot, Table) :-
    arg(Index, Table, Hashed),
    bag_entries(Slot, Table, Live, Entries),
    (   nonvar(Hashed), Hashed = index(Size, Buckets), Live =< Size
    ->  hash_entry(Entry, Size, Buckets)
    ;   Live > 4
    ->  Size is 4 * Live + 3,
        functor(Buckets, buckets, Size),
        live_items(Entries, Atoms),
        rehash(Atoms, Index, Size, Buckets),
        put(Index, Table, index(Size, Buckets))
    ;   true
    ),
    file(Filed, Slot, Table).

rehash([], _, _, _).
rehash([atom(_, _, _, _, filed(_, Filed))|Atoms], Index, Size, Buckets) :-
    filed_entry(Filed, Index, Entry),
    hash_entry(Entry, Size, Buckets),
    rehash(Atoms, Index, Size, Buckets).

filed_entry([Found-Candidate|Filed], Index, Entry) :-
    (   Found =:= Index -> Entry = Candidate ; filed_entry(Filed, Index, Entry) ).

hash_entry(Entry, Size, Buckets) :-
    Entry = entry(_, _, Hash),
    Bucket is Hash mod Size + 1,
    bag_add(Bucket, Buckets, Entry).

unfile([], _).
unfile([Index-entry(gone, _, Hash)|Filed], Table) :-
    arg(Index, Table, Hashed),
    (   var(Hashed)
    ->  true
    ;   Hashed = index(Size, Buckets),
        Bucket is Hash mod Size + 1,
        bag_forget(Bucket, Buckets)
    ),
    unfile(Filed, Table).

%! indexed_entries(+Index, +Table, +Hash, -Live, -Entries) is semidet.
%  Entries is the bucket for Hash, with Live entries. Fails if the index is not built.
indexed_entries(Index, Table, Hash, Live, Entries) :-
    arg(Index, Table, Hashed),
    nonvar(Hashed),
    Hashed = index(Size, Buckets),
    Bucket is Hash mod Size + 1,
    bag_entries(Bucket, Buckets, Live, Entries).

% Only rules hold on to a log's past, so what all of them have read is garbage.
log(Entries, Membrane) :-
    (   Entries = [_|_],
        Membrane = membrane(_, world(incremental, _, _, _, _), _, _, _, _, [_|_], Log, _)
    ->  Log = log(Count0, Future0),
        append_counting(Entries, Future0, Future, Count0, Count),
        setarg(8, Membrane, log(Count, Future))
    ;   true
    ).

append_counting([], Future, Future, Count, Count).
append_counting([Entry|Entries], [Entry|Future0], Future, Count0, Count) :-
    Count1 is Count0 + 1,
    append_counting(Entries, Future0, Future, Count1, Count).

%! new_membrane(+World, +Name, -Membrane) is det.
%  Membrane is empty but for the built-in rules, and has no parent yet.
new_membrane(World, Name, Membrane) :-
    World = world(_, Slots, _, _, BuiltIn),
    functor(Table, table, Slots),
    Membrane = membrane(_, World, Table, Name, root, contents(0, 0, []), BuiltIn, log(0, _),
                        stable).

%! same_membrane(+Membrane, +Other) is semidet.
%  The two membranes are one.
same_membrane(membrane(One, _, _, _, _, _, _, _, _), membrane(Other, _, _, _, _, _, _, _, _)) :-
    One == Other.

%! within(+Membrane, +Outer) is semidet.
%  Membrane is Outer or lies in it at some depth.
within(Membrane, Outer) :-
    (   same_membrane(Membrane, Outer)
    ->  true
    ;   membrane_parent(Membrane, Parent),
        within(Parent, Outer)
    ).

%! attach_membrane(+Membrane, +Parent) is det.
%  Makes the stable Membrane a child of Parent, and active.
attach_membrane(Membrane, Parent) :-
    setarg(5, Membrane, in(Parent, Gone)),
    membrane_table(Parent, Table),
    bag_add(1, Table, entry(Gone, Membrane, 1)),
    activate(Membrane).

%! detach_membrane(+Membrane) is det.
%  Takes Membrane out of its parent.
detach_membrane(membrane(_, _, _, _, in(Parent, gone), _, _, _, _)) :-
    membrane_table(Parent, Table),
    bag_forget(1, Table).

%! membrane_children(+Membrane, -Children) is det.
%  Children lie directly in Membrane, oldest first.
membrane_children(Membrane, Children) :-
    membrane_table(Membrane, Table),
    bag_entries(1, Table, _, Entries),
    live_items(Entries, Children).

%! activate(+Membrane) is det.
%  Notes that rules may be able to fire in Membrane, and so in those around it.
activate(Membrane) :-
    (   arg(9, Membrane, stable)
    ->  setarg(9, Membrane, active([])),
        (   membrane_parent(Membrane, Parent)
        ->  activate(Parent),
            arg(9, Parent, active(Children)),
            setarg(9, Parent, active([Membrane|Children]))
        ;   true
        )
    ;   true
    ).

%! take_active_children(+Membrane, -Children) is semidet.
%  Children have become active since the last call. Fails if there are none.
take_active_children(Membrane, Children) :-
    arg(9, Membrane, active([Child|Others])),
    reverse([Child|Others], Children),
    setarg(9, Membrane, active([])).

%! settle(+Membrane) is det.
%  Notes that nothing can fire in Membrane, and logs it as changed for the rules of its parent.
settle(Membrane) :-
    setarg(9, Membrane, stable),
    (   arg(5, Membrane, in(Parent, Gone))
    ->  log([entry(Gone, Membrane, 1)], Parent)
    ;   true
    ).
