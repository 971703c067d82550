% Finds the parts of the graph that contexts match, and describes them as plain terms.
%
% A description is copy(Process, Fused, Size). Process is process(Atoms, Membranes, Rules), with
% Label-Links for an atom, Name-Process for a membrane and Number-History for a rule. Links are
% numbers up to Size, and the first stand for the context's arguments. Fused pairs the arguments
% that are linked straight to each other.

:- module(lmntal_subgraph,
          [ ground_copy/4, ground_atoms/2, contents_copy/3, describe_membrane/2, boundary/4,
            same_end/2
          ]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(lmntal/store)).

%! same_end(+End, +Other) is semidet.
%  The two are the same port of the same live atom.
same_end(end(Atom, Port), end(Other, Port)) :-
    same_atom(Atom, Other).

%! ground_copy(+Handles, +Membrane, +Matched, -Copy) is semidet.
%  Across the ends Handles lies one connected graph, with no other free link, wholly in Membrane
%  and apart from the atoms Matched. Equal graphs get identical descriptions.
ground_copy(Handles, Membrane, Matched, Copy) :-
    findall(Found, marked_ground(Handles, Membrane, Matched, Found), [Copy]).

% The marks and cuts are undone when findall/3 backtracks.
marked_ground(Handles, Membrane, Matched, copy(process(Described, [], []), Fused, Size)) :-
    maplist(mark_matched, Matched),
    cut(Handles, 1, Roots, Fused),
    length(Handles, Count),
    (   Fused == []
    ->  Roots = [First|_],
        explore([First], Membrane, Count, Size, Atoms),
        maplist(numbered, Roots),
        maplist(describe_atom, Atoms, Described)
    ;   Count =:= 2, Size = 2, Described = []
    ).

mark_matched(atom(matched, _, _, _, _)).

numbered(atom(Mark, _, _, _, _)) :-
    integer(Mark).

% Writes argument(N) in the port across the Nth handle, so that no walk leaves that way.
cut([], _, [], []).
cut([end(Handle, Port)|Handles], Number, Roots, Fused) :-
    across(Handle, Port, End),
    (   End = argument(Earlier)
    ->  Fused = [Earlier-Number|MoreFused], Roots = MoreRoots
    ;   End = end(Root, RootPort),
        Root = atom(_, _, Ports, _, _),
        setarg(RootPort, Ports, argument(Number)),
        Fused = MoreFused, Roots = [Root|MoreRoots]
    ),
    Next is Number + 1,
    cut(Handles, Next, MoreRoots, MoreFused).

explore([], _, Size, Size, []).
explore([Atom|Stack0], Membrane, Size0, Size, Atoms) :-
    Atom = atom(Mark, _, Ports, Home, _),
    (   var(Mark)
    ->  same_membrane(Home, Membrane),
        number_ports(Atom, Size0, Size1),
        Ports =.. [_|Ends],
        push_neighbours(Ends, Stack0, Stack),
        Atoms = [Atom|More],
        explore(Stack, Membrane, Size1, Size, More)
    ;   integer(Mark),
        explore(Stack0, Membrane, Size0, Size, Atoms)
    ).

push_neighbours([], Stack, Stack).
push_neighbours([End|Ends], Stack0, Stack) :-
    (   End = end(Atom, _) -> Stack = [Atom|Stack1] ; Stack = Stack1 ),
    push_neighbours(Ends, Stack0, Stack1).

% An atom's mark is the number before that of its first port. A link takes the lower of the
% numbers of its two ports.
number_ports(atom(Base, _, Ports, _, _), Base, Next) :-
    functor(Ports, _, Arity),
    Next is Base + Arity.

describe_atom(atom(Base, Label, Ports, _, _), Label-Links) :-
    Ports =.. [_|Ends],
    link_numbers(Ends, Base, Links).

link_numbers([], _, []).
link_numbers([End|Ends], Previous, [Link|Links]) :-
    Own is Previous + 1,
    (   End = end(atom(Base, _, _, _, _), Port) -> Link is min(Own, Base + Port)
    ;   End = argument(Link)
    ),
    link_numbers(Ends, Own, Links).

%! ground_atoms(+Handle, -Atoms) is det.
%  Atoms are the ground graph across Handle, whose surrounding atoms are removed already. They
%  are marked as gone, and must be removed next.
ground_atoms(end(Handle, Port), Atoms) :-
    across(Handle, Port, end(Root, _)),
    collect([Root], Atoms).

collect([], []).
collect([Atom|Stack0], Atoms) :-
    Atom = atom(Gone, _, Ports, _, _),
    (   var(Gone)
    ->  Gone = gone,
        Ports =.. [_|Ends],
        push_neighbours(Ends, Stack0, Stack),
        Atoms = [Atom|More],
        collect(Stack, More)
    ;   collect(Stack0, Atoms)
    ).

%! contents_copy(+Membrane, +Handles, -Copy) is det.
%  Copy describes what is in Membrane but for its own rules. Its free links end in Handles.
contents_copy(Membrane, Handles, copy(process(Atoms, Membranes, []), Fused, Size)) :-
    length(Handles, Count),
    findall(copy(Process, Pairs, Last),
            ( cut(Handles, 1, _, Pairs), describe(Membrane, Count, Last, Process) ),
            [copy(process(Atoms, Membranes, _), Fused, Size)]).

%! describe_membrane(+Membrane, -Process) is det.
%  Process describes Membrane, which has no free links and cannot be used afterwards.
describe_membrane(Membrane, Process) :-
    describe(Membrane, 0, _, Process).

describe(Membrane, Size0, Size, Process) :-
    number_tree(Membrane, _-Tree, Size0, Size),
    describe_tree(_-Tree, _-Process).

number_tree(Membrane, Name-tree(Atoms, Trees, Instances), Size0, Size) :-
    membrane_name(Membrane, Name),
    membrane_rules(Membrane, Instances),
    membrane_atoms(Membrane, Atoms),
    foldl(number_ports, Atoms, Size0, Size1),
    membrane_children(Membrane, Children),
    foldl(number_tree, Children, Trees, Size1, Size).

describe_tree(Name-tree(Atoms, Trees, Instances), Name-process(Described, Membranes, Rules)) :-
    maplist(describe_atom, Atoms, Described),
    maplist(describe_tree, Trees, Membranes),
    foldl(describe_rule, Instances, Rules, []).

describe_rule(instance(rule(Number, Source, _, _), History, _)) -->
    (   { Source == built_in } -> [] ; [Number-History] ).

%! boundary(+Membrane, +Atoms, +Children, -Links) is det.
%  Links leave what remains of Membrane without the matched Atoms and Children. Each is
%  link(Inner, Outer), with its two ends.
boundary(Membrane, Atoms, Children, Links) :-
    leaving(rest(Membrane, Atoms, Children), Membrane, Links, []).

leaving(Rest, Membrane) -->
    { membrane_atoms(Membrane, Atoms), membrane_children(Membrane, Children) },
    foldl(atom_leaving(Rest), Atoms),
    foldl(child_leaving(Rest), Children).

child_leaving(Rest, Child) -->
    (   { matched_child(Rest, Child) } -> [] ; leaving(Rest, Child) ).

atom_leaving(Rest, Atom) -->
    (   { matched_atom(Rest, Atom) }
    ->  []
    ;   { Atom = atom(_, _, Ports, _, _), Ports =.. [_|Ends] },
        ports_leaving(Ends, 1, Atom, Rest)
    ).

ports_leaving([], _, _, _) --> [].
ports_leaving([End|Ends], Port, Atom, Rest) -->
    { End = end(Other, _), Other = atom(_, _, _, Home, _), Atom = atom(_, _, _, Own, _) },
    (   { \+ matched_atom(Rest, Other), ( same_membrane(Home, Own) ; in_rest(Home, Rest) ) }
    ->  []
    ;   [link(end(Atom, Port), End)]
    ),
    { Next is Port + 1 },
    ports_leaving(Ends, Next, Atom, Rest).

in_rest(Membrane, Rest) :-
    (   Rest = rest(Top, _, _), same_membrane(Membrane, Top)
    ->  true
    ;   \+ matched_child(Rest, Membrane),
        membrane_parent(Membrane, Parent),
        in_rest(Parent, Rest)
    ).

matched_atom(rest(_, Atoms, _), Atom) :-
    member(Matched, Atoms),
    same_atom(Matched, Atom).

matched_child(rest(_, _, Children), Child) :-
    member(Matched, Children),
    same_membrane(Matched, Child).
