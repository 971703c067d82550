% Carries out a rule's actions on a match.
%
% Each link and membrane of the body has a slot. The first end of a link to be made waits in its
% slot, and the second is joined to it. An end is end(Atom, Port), or beyond(Atom, Port): whatever
% is across that port of a removed atom at the time of joining. Removed atoms are relinked like
% any other, so this also works when two free links of the head turn out to be one link.
%
% The grammar rules emit the changes, which reach the indexes and logs once all links are made.

:- module(lmntal_rewrite, [rewrite/2]).

:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(lmntal/bag)).
:- use_module(library(lmntal/search)).
:- use_module(library(lmntal/store)).
:- use_module(library(lmntal/subgraph)).

%! rewrite(+Rewrite, +Registers) is det.
%  Replaces the match in Registers.
rewrite(rewrite(Size, Actions), Registers) :-
    functor(Slots, slots, Size),
    arg(1, Registers, Home),
    arg(1, Slots, Home),
    actions(Actions, Registers, Slots, Changes, []),
    record_additions(Changes),
    record_links(Changes).

record_additions([]).
record_additions([Change|Changes]) :-
    (   Change = added(Membrane, Atoms) -> add_atoms(Membrane, Atoms) ; true ),
    record_additions(Changes).

record_links([]).
record_links([Change|Changes]) :-
    (   Change = relinked(Atom, Port) -> touch_atom(Atom, Port)
    ;   Change = moved(Atoms) -> maplist(touch_holder, Atoms)
    ;   true
    ),
    record_links(Changes).

% No search starts at a leaf, so one that joins its neighbour's membrane wakes the neighbour.
touch_holder(Atom) :-
    (   Atom = atom(_, _, ports(end(Holder, Port)), _, _) -> touch_atom(Holder, Port) ; true ).

actions([], _, _) --> [].
actions([Action|Actions], Registers, Slots) -->
    action(Action, Registers, Slots),
    actions(Actions, Registers, Slots).

action(remove(Home, Nodes), Registers, _) -->
    { arg(Home, Registers, Membrane),
      arguments(Nodes, Registers, Atoms),
      remove_atoms(Membrane, Atoms)
    }.
action(remove_ground(Home, Node, Port), Registers, _) -->
    { arg(Home, Registers, Membrane),
      arg(Node, Registers, Atom),
      ground_atoms(end(Atom, Port), Atoms),
      remove_atoms(Membrane, Atoms)
    }.
action(detach(Shape), Registers, _) -->
    { arg(Shape, Registers, Membrane), detach_membrane(Membrane) }.
action(save_rules(Register, Shape), Registers, _) -->
    { arg(Shape, Registers, Membrane),
      membrane_rules(Membrane, Instances),
      maplist(restarted, Instances, Saved),
      arg(Register, Registers, Saved)
    }.
action(loosen(Register, Arguments, Bundle), Registers, Slots) -->
    { arg(Register, Registers, rest(Links, Spare, Handles, _)),
      maplist(handle, Links, Named),
      maplist(handle, Spare, Bundled),
      append(Named, Bundled, Handles),
      (   Bundle = bundle(Slot) -> maplist(outer_end, Bundled, Ends), arg(Slot, Slots, Ends)
      ;   true
      )
    },
    foldl(free_argument(Slots), Arguments, Named).
action(save_copy(Register, Shape), Registers, _) -->
    { arg(Register, Registers, rest(_, _, Handles, Copy)),
      arg(Shape, Registers, Membrane),
      contents_copy(Membrane, Handles, Copy)
    }.
action(free(Node, Port, Link), Registers, Slots) -->
    { arg(Node, Registers, Atom), arg(Link, Slots, Slot) },
    attach(Slot, beyond(Atom, Port)).
action(membrane(Name, Home, Slot), _, Slots) -->
    { arg(Home, Slots, Parent),
      child_membrane(Parent, Name, Membrane),
      arg(Slot, Slots, Membrane)
    }.
action(reuse(Shape, Name, Home, Slot), Registers, Slots) -->
    { arg(Shape, Registers, Membrane),
      arg(Home, Slots, Parent),
      rename_membrane(Membrane, Name),
      attach_membrane(Membrane, Parent),
      arg(Slot, Slots, Membrane)
    }.
action(clear_rules(Home), _, Slots) -->
    { arg(Home, Slots, Membrane),
      membrane_world(Membrane, world(_, _, _, _, BuiltIn)),
      set_membrane_rules(Membrane, BuiltIn)
    }.
action(rules(Home, Numbers), _, Slots) -->
    { arg(Home, Slots, Membrane),
      maplist(without_history, Numbers, Rules),
      add_numbered_rules(Rules, Membrane)
    }.
action(saved_rules(Register, Home), Registers, Slots) -->
    { arg(Register, Registers, Instances), arg(Home, Slots, Membrane) },
    { add_rules(Instances, Membrane) }.
action(atoms(Home, Specifications), Registers, Slots) -->
    { arg(Home, Slots, Membrane) },
    [added(Membrane, Atoms)],
    atoms(Specifications, Membrane, Registers, Slots, Atoms).
action(relink(Register, Links, Bundle), Registers, Slots) -->
    { arg(Register, Registers, rest(_, _, Handles, _)),
      context_slots(Links, Bundle, Handles, Slots, Targets)
    },
    foldl(attach_beyond, Targets, Handles).
action(move(Shape, Home), Registers, Slots) -->
    { arg(Shape, Registers, Source),
      arg(Home, Slots, Membrane),
      membrane_atoms(Source, Atoms),
      maplist(set_home(Membrane), Atoms),
      membrane_children(Source, Children),
      maplist(adopt(Membrane), Children)
    },
    [added(Membrane, Atoms), moved(Atoms)].
action(copy(Register, Links, Bundle, Home), Registers, Slots) -->
    { arg(Register, Registers, rest(_, _, Handles, Copy)),
      context_slots(Links, Bundle, Handles, Slots, Targets),
      arg(Home, Slots, Membrane)
    },
    paste(Copy, Targets, Membrane).
action(aggregate(Home, Label, Bundles), _, Slots) -->
    { arg(Home, Slots, Membrane), arguments(Bundles, Slots, Columns) },
    [added(Membrane, Atoms)],
    aggregate(Columns, Label, Membrane, Atoms).

arguments([], _, []).
arguments([Index|Indexes], Table, [Value|Values]) :-
    arg(Index, Table, Value),
    arguments(Indexes, Table, Values).

set_home(Membrane, Atom) :-
    setarg(4, Atom, Membrane).

adopt(Parent, Child) :-
    attach_membrane(Child, Parent).

child_membrane(Parent, Name, Membrane) :-
    membrane_world(Parent, World),
    new_membrane(World, Name, Membrane),
    attach_membrane(Membrane, Parent).

% A context's link that no atom of the head holds gets a removed atom spliced into it, with the
% context across port 1. The atom cannot be met by a later search, since both sides are relinked.
handle(held(End), End).
handle(link(end(Atom, Port), _), end(Splice, 1)) :-
    across(Atom, Port, end(Outer, OuterPort)),
    Splice = atom(gone, 0, ports(end(Atom, Port), end(Outer, OuterPort)), none, []),
    set_port(Atom, Port, end(Splice, 1)),
    set_port(Outer, OuterPort, end(Splice, 2)).

set_port(atom(_, _, Ports, _, _), Port, End) :-
    put(Port, Ports, End).

outer_end(end(Splice, _), beyond(Splice, 2)).

free_argument(Slots, Argument, Handle) -->
    (   { Argument = free(Link) }
    ->  { arg(Link, Slots, Slot), outer_end(Handle, End) },
        attach(Slot, End)
    ;   []
    ).

% The slot of a bundle holds a list of slots.
context_slots(Links, Bundle, Handles, Slots, Targets) :-
    arguments(Links, Slots, Named),
    (   Bundle == none
    ->  Targets = Named
    ;   same_length(Handles, Targets),
        append(Named, Bundled, Targets),
        arg(Bundle, Slots, Bundled)
    ).

attach_beyond(Slot, end(Atom, Port)) -->
    attach(Slot, beyond(Atom, Port)).

attach(Slot, End) -->
    (   { var(Slot) }
    ->  { Slot = End }
    ;   { resolved(Slot, First), resolved(End, Second) },
        point(First, Second),
        point(Second, First)
    ).

resolved(End, Resolved) :-
    (   End = beyond(Atom, Port) -> across(Atom, Port, Resolved) ; Resolved = End ).

point(end(Atom, Port), End) -->
    { Atom = atom(Gone, _, Ports, _, Filed), put(Port, Ports, End) },
    (   { nonvar(Filed), var(Gone) } -> [relinked(Atom, Port)] ; [] ).

atoms([], _, _, _, []) --> [].
atoms([Specification|Specifications], Membrane, Registers, Slots, Atoms0) -->
    (   { Specification = new(Label, Arity, Links) }
    ->  { Atoms0 = [Atom|Atoms], new_atom(Label, Arity, Membrane, Atom) },
        attach_ports(Links, 1, Atom, Slots)
    ;   { Specification = typed(Operand, Links), operand_value(Operand, Registers, Value) },
        (   { Value = copy(_, _, _) }
        ->  { Atoms0 = Atoms, arguments(Links, Slots, Targets) },
            paste(Value, Targets, Membrane)
        ;   { Atoms0 = [Atom|Atoms], new_atom(Value, 1, Membrane, Atom) },
            attach_ports(Links, 1, Atom, Slots)
        )
    ),
    atoms(Specifications, Membrane, Registers, Slots, Atoms).

attach_ports([], _, _, _) --> [].
attach_ports([Link|Links], Port, Atom, Slots) -->
    { arg(Link, Slots, Slot), Next is Port + 1 },
    attach(Slot, end(Atom, Port)),
    attach_ports(Links, Next, Atom, Slots).

aggregate(Columns, Label, Membrane, Atoms) -->
    (   { maplist(first_and_rest, Columns, Row, Rests) }
    ->  { length(Row, Arity), new_atom(Label, Arity, Membrane, Atom), Atoms = [Atom|More] },
        attach_row(Row, 1, Atom),
        aggregate(Rests, Label, Membrane, More)
    ;   { Atoms = [] }
    ).

first_and_rest([First|Rest], First, Rest).

attach_row([], _, _) --> [].
attach_row([Slot|Row], Port, Atom) -->
    attach(Slot, end(Atom, Port)),
    { Next is Port + 1 },
    attach_row(Row, Next, Atom).

% Builds what a description describes. Targets are the slots of its arguments.
paste(copy(Process, Fused, Size), Targets, Membrane) -->
    { functor(Slots, slots, Size), foldl(share_slot(Slots), Targets, 1, _) },
    foldl(fuse(Slots), Fused),
    paste_process(Process, Slots, Membrane).

share_slot(Slots, Slot, Link, Next) :-
    arg(Link, Slots, Slot),
    Next is Link + 1.

% Two removed atoms that face each other are a bare link.
fuse(Slots, First-Second) -->
    { Left = atom(gone, 0, ports(end(Right, 1)), none, []),
      Right = atom(gone, 0, ports(_), none, []),
      set_port(Right, 1, end(Left, 1)),
      arguments([First, Second], Slots, [FirstSlot, SecondSlot])
    },
    attach(FirstSlot, beyond(Left, 1)),
    attach(SecondSlot, beyond(Right, 1)).

paste_process(process(Described, Membranes, Rules), Slots, Membrane) -->
    [added(Membrane, Atoms)],
    foldl(paste_atom(Slots, Membrane), Described, Atoms),
    foldl(paste_membrane(Slots, Membrane), Membranes),
    { add_numbered_rules(Rules, Membrane) }.

paste_atom(Slots, Membrane, Label-Links, Atom) -->
    { length(Links, Arity), new_atom(Label, Arity, Membrane, Atom) },
    attach_ports(Links, 1, Atom, Slots).

paste_membrane(Slots, Parent, Name-Process) -->
    { child_membrane(Parent, Name, Membrane) },
    paste_process(Process, Slots, Membrane).

without_history(Number, Number-History) :-
    empty_assoc(History).

restarted(instance(Rule, History, _), instance(Rule, History, fresh)).

add_numbered_rules(Rules, Membrane) :-
    membrane_world(Membrane, world(_, _, _, Table, _)),
    maplist(numbered_instance(Table), Rules, Instances),
    add_rules(Instances, Membrane).

numbered_instance(Table, Number-History, instance(Rule, History, fresh)) :-
    arg(Number, Table, Rule).

add_rules([], _).
add_rules([Instance|Instances], Membrane) :-
    membrane_rules(Membrane, Present),
    merge_rules(Present, [Instance|Instances], Merged),
    set_membrane_rules(Membrane, Merged).

% Rules stay in the order of the text. A second copy adds nothing, unless it has its own history.
merge_rules(Present, Added, Merged) :-
    (   Present = [Old|Olds], Added = [New|News]
    ->  Old = instance(rule(OldNumber, _, _, _), _, _),
        New = instance(rule(NewNumber, _, matcher(_, _, _, _, Uniq), _), _, _),
        (   NewNumber < OldNumber -> Merged = [New|Rest], merge_rules(Present, News, Rest)
        ;   NewNumber =:= OldNumber, Uniq == false -> merge_rules(Present, News, Merged)
        ;   Merged = [Old|Rest], merge_rules(Olds, Added, Rest)
        )
    ;   append(Present, Added, Merged)
    ).
