% Runs a plan: fills the registers with a match, by backtracking over the graph.
%
% Register 1 holds the rule's membrane. Register 2 holds attempt(Reach, History0, History), with
% the rule's uniq history before and after the match. Reach becomes `far`, for good, once the
% search has read atoms whose changes the membrane's log would not lead back to this rule.

:- module(lmntal_search, [run_plan/2, operand_value/3]).

:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(lmntal/bag)).
:- use_module(library(lmntal/store)).
:- use_module(library(lmntal/subgraph)).

%! run_plan(+Steps, +Registers) is nondet.
%  Registers hold a match that passes Steps.
run_plan([], _).
run_plan([Step|Steps], Registers) :-
    step(Step, Registers),
    run_plan(Steps, Registers).

step(take(Home, Slot, Keys, Register), Registers) :-
    candidates(Home, Slot, Keys, Registers, from(_, Entries, Key)),
    entry_item(Entries, Key, Item),
    arg(Register, Registers, Item).
step(smallest([Option|Options]), Registers) :-
    Option = take(Home, Slot, Keys, _)-_,
    candidates(Home, Slot, Keys, Registers, From),
    smallest(Options, Registers, From, Option, from(_, Entries, Key), Best),
    Best = take(_, _, _, Register)-Steps,
    entry_item(Entries, Key, Item),
    arg(Register, Registers, Item),
    run_plan(Steps, Registers).
step(follow(From, Port, There, Want, Register, Place), Registers) :-
    arg(From, Registers, atom(_, _, Ports, _, _)),
    arg(Port, Ports, end(Atom, There)),
    Atom = atom(_, Label, FarPorts, Home, _),
    wanted(Want, Label, FarPorts),
    place(Place, Home, Registers),
    arg(Register, Registers, Atom).
step(linked(Register, Port, Other, There), Registers) :-
    arg(Register, Registers, Atom),
    across(Atom, Port, end(Found, There)),
    arg(Other, Registers, Expected),
    same_atom(Found, Expected).
step(other_atom(Register, Other), Registers) :-
    arg(Register, Registers, atom(Identity, _, _, _, _)),
    arg(Other, Registers, atom(OtherIdentity, _, _, _, _)),
    Identity \== OtherIdentity.
step(other_membrane(Register, Other), Registers) :-
    arg(Register, Registers, Membrane),
    arg(Other, Registers, OtherMembrane),
    \+ same_membrane(Membrane, OtherMembrane).
step(parent(Register, Place), Registers) :-
    arg(Register, Registers, Membrane),
    membrane_parent(Membrane, Parent),
    place(Place, Parent, Registers).
step(named(Register, Name), Registers) :-
    arg(Register, Registers, Membrane),
    membrane_name(Membrane, Name).
step(no_rules(Register), Registers) :-
    arg(Register, Registers, Membrane),
    membrane_rules(Membrane, Instances),
    (   Instances = [instance(rule(_, Source, _, _), _, _)|_] -> Source == built_in ; true ).
step(holds(Register, Atoms, Grounds, Children), Registers) :-
    arg(Register, Registers, Membrane),
    add_ground_sizes(Grounds, Registers, Atoms, Count),
    atom_count(Membrane, Count),
    membrane_table(Membrane, Table),
    bag_entries(1, Table, Live, _),
    Live =:= Children.
step(leaves(Register, Port, Top), Registers) :-
    arg(Register, Registers, Atom),
    across(Atom, Port, End),
    \+ end_within(End, Top, Registers).
step(type(Type, Operand), Registers) :-
    operand_value(Operand, Registers, Value),
    has_type(Type, Value).
step(let(Register, Operand), Registers) :-
    operand_value(Operand, Registers, Value),
    arg(Register, Registers, Value).
step(compare(Relation, Left, Right), Registers) :-
    operand_value(Left, Registers, First),
    operand_value(Right, Registers, Second),
    related(Relation, First, Second).
step(uniq(Operands), Registers) :-
    maplist(value_in(Registers), Operands, Key),
    arg(2, Registers, attempt(_, History0, History)),
    \+ get_assoc(Key, History0, _),
    put_assoc(Key, History0, fired, History).
step(ground(Register, Home, Anchors, Nodes), Registers) :-
    arg(Home, Registers, Membrane),
    maplist(anchor_end(Registers), Anchors, Handles),
    maplist(register(Registers), Nodes, Matched),
    (   Handles = [end(Handle, Port)],
        across(Handle, Port, end(Atom, _)),
        Atom = atom(_, Label, ports(_), Place, _)
    ->  same_membrane(Place, Membrane),
        \+ ( member(Other, Matched), same_atom(Atom, Other) ),
        Value = Label
    ;   (   Home =:= 1 -> arg(2, Registers, Attempt), nb_setarg(1, Attempt, far) ; true ),
        ground_copy(Handles, Membrane, Matched, Value)
    ),
    arg(Register, Registers, Value).
step(open_rest(Register, Home, Arguments), Registers) :-
    maplist(held_within(Home, Registers), Arguments, Links),
    arg(Register, Registers, rest(Links, [], _, _)).
step(rest(Register, Home, Arguments, Bundle, around(Nodes, Shapes, Typed, Top)), Registers) :-
    arg(Home, Registers, Membrane),
    maplist(register(Registers), Nodes, Atoms),
    maplist(register(Registers), Shapes, Children),
    boundary(Membrane, Atoms, Children, All),
    maplist(anchor_end(Registers), Typed, TypedEnds),
    exclude(ends_in(TypedEnds), All, Boundary),
    (   Bundle == closed -> \+ longer(Boundary, Arguments), Others = [] ; true ),
    Match = rest(Links, Spare, _, _),
    arg(Register, Registers, Match),
    same_length(Arguments, Links),
    foldl(anchored_link(Arguments, Home, Registers), Arguments, Links, Boundary, Unanchored),
    foldl(loose_link(Top, Registers), Arguments, Links, Unanchored, Others),
    (   Bundle = bundle(_) -> Spare = Others ; Spare = [] ).

register(Registers, Register, Contents) :-
    arg(Register, Registers, Contents).

anchor_end(Registers, Register-Port, end(Atom, Port)) :-
    arg(Register, Registers, Atom).

% The shortest list that holds every candidate: the bag, or a bucket of one of its indexes.
candidates(Home, Slot, Keys, Registers, From) :-
    arg(Home, Registers, Membrane),
    membrane_table(Membrane, Table),
    bag_entries(Slot, Table, Live, Entries),
    narrowed(Keys, Table, Registers, from(Live, Entries, Slot), From).

narrowed([], _, _, From, From).
narrowed([key(Index, Source)|Keys], Table, Registers, From0, From) :-
    (   From0 = from(Fewest, _, _), Fewest > 1,
        key_hash(Source, Registers, Hash),
        indexed_entries(Index, Table, Hash, Live, Entries),
        Live < Fewest
    ->  narrowed(Keys, Table, Registers, from(Live, Entries, Hash), From)
    ;   narrowed(Keys, Table, Registers, From0, From)
    ).

key_hash(Source, Registers, Hash) :-
    (   Source = across(Register, Port)
    ->  arg(Register, Registers, Atom),
        across(Atom, Port, end(atom(_, Label, _, _, _), _))
    ;   operand_value(Source, Registers, Label),
        has_type(unary, Label)
    ),
    label_hash(Label, Hash).

smallest(Options, Registers, From0, Best0, From, Best) :-
    (   Options = [Option|Others], From0 = from(Fewest, _, _), Fewest > 1
    ->  Option = take(Home, Slot, Keys, _)-_,
        candidates(Home, Slot, Keys, Registers, From1),
        (   From1 = from(Live, _, _), Live < Fewest
        ->  smallest(Others, Registers, From1, Option, From, Best)
        ;   smallest(Others, Registers, From0, Best0, From, Best)
        )
    ;   From = From0, Best = Best0
    ).

wanted(label(Wanted), Label, _) :-
    (   Wanted = symbol(Id, _, _, _, _) -> Label = symbol(Id, _, _, _, _) ; Label == Wanted ).
wanted(type(Type), Label, ports(_)) :-
    has_type(Type, Label).

has_type(int, Value) :- integer(Value).
has_type(float, Value) :- float(Value).
has_type(string, symbol(_, string(_), _, _, _)).
has_type(unary, Value) :- \+ Value = copy(_, _, _).

place(in(Register), Membrane, Registers) :-
    arg(Register, Registers, Expected),
    same_membrane(Membrane, Expected).
place(finds(Register), Membrane, Registers) :-
    arg(Register, Registers, Membrane).

add_ground_sizes([], _, Count, Count).
add_ground_sizes([Ground|Grounds], Registers, Count0, Count) :-
    arg(Ground, Registers, Value),
    (   Value = copy(process(Atoms, _, _), _, _) -> length(Atoms, Size) ; Size = 1 ),
    Count1 is Count0 + Size,
    add_ground_sizes(Grounds, Registers, Count1, Count).

end_within(end(atom(_, _, _, Home, _), _), Register, Registers) :-
    arg(Register, Registers, Membrane),
    within(Home, Membrane).

% An untyped context's register holds rest(Links, Bundle, Handles, Copy). Each of its links is
% held(End) by an atom of the head, or is a link(Inner, Outer). The rewrite fills in the rest.
held_within(Home, Registers, anchor(Register, Port), held(end(Atom, Port))) :-
    arg(Register, Registers, Atom),
    across(Atom, Port, End),
    end_within(End, Home, Registers).

ends_in(Ends, link(_, Outer)) :-
    member(End, Ends),
    same_end(End, Outer).

longer([_|Longer], List) :-
    (   List = [_|Shorter] -> longer(Longer, Shorter) ; true ).

% Two arguments that are anchored in the membrane may also be linked to each other.
anchored_link(Arguments, Home, Registers, Argument, Link, Boundary0, Boundary) :-
    (   Argument = anchor(_, _)
    ->  held_within(Home, Registers, Argument, Link),
        Link = held(End),
        (   select(link(_, Outer), Boundary0, Boundary), same_end(Outer, End)
        ->  true
        ;   End = end(Atom, Port),
            across(Atom, Port, Far),
            end_within(End, Home, Registers),
            once(( member(anchor(Other, There), Arguments),
                   anchor_end(Registers, Other-There, OtherEnd),
                   same_end(Far, OtherEnd)
                 )),
            Boundary = Boundary0
        )
    ;   Boundary = Boundary0
    ).

loose_link(Top, Registers, Argument, Link, Boundary0, Boundary) :-
    (   Argument = anchor(_, _)
    ->  Boundary = Boundary0
    ;   select(Link, Boundary0, Boundary),
        Link = link(_, Outer),
        (   Argument = free(_)
        ->  \+ end_within(Outer, Top, Registers)
        ;   Argument = shared(Other, Position),
            arg(Other, Registers, Match),
            (   nonvar(Match), Match = rest(Links, _, _, _), nth1(Position, Links, Twin),
                nonvar(Twin)
            ->  Twin = link(Inner, _),
                same_end(Inner, Outer)
            ;   true
            )
        )
    ).

value_in(Registers, Operand, Value) :-
    operand_value(Operand, Registers, Value).

%! operand_value(+Operand, +Registers, -Value) is semidet.
%  Value is a label, or the description of a larger ground graph. Division by zero fails.
operand_value(label(Register), Registers, Label) :-
    arg(Register, Registers, atom(_, Label, _, _, _)).
operand_value(value(Register), Registers, Value) :-
    arg(Register, Registers, Value).
operand_value(constant(Label), _, Label).
operand_value(apply(Function, Operand), Registers, Value) :-
    operand_value(Operand, Registers, X),
    function(Function, X, Value).
operand_value(apply(Function, Left, Right), Registers, Value) :-
    operand_value(Left, Registers, X),
    operand_value(Right, Registers, Y),
    function(Function, X, Y, Value).

function(identity, X, X).
function(negate, X, Z) :- Z is -X.
function(truncate, X, Z) :- Z is truncate(X).
function(float, X, Z) :- Z is float(X).

function(add, X, Y, Z) :- Z is X + Y.
function(subtract, X, Y, Z) :- Z is X - Y.
function(multiply, X, Y, Z) :- Z is X * Y.
function(quotient, X, Y, Z) :- Y =\= 0, Z is X // Y.
function(remainder, X, Y, Z) :- Y =\= 0, Z is X rem Y.
function(divide, X, Y, Z) :- Y =\= 0, Z is X / Y.
function(and, X, Y, Z) :- Z is X /\ Y.
function(or, X, Y, Z) :- Z is X \/ Y.
function(xor, X, Y, Z) :- Z is xor(X, Y).
function(shift, X, Y, Z) :- ( Y >= 0 -> Z is X << Y ; Z is X >> -Y ).

related(same, X, Y) :- X == Y.
related(different, X, Y) :- X \== Y.
related(=:=, X, Y) :- X =:= Y.
related(=\=, X, Y) :- X =\= Y.
related(<, X, Y) :- X < Y.
related(>, X, Y) :- X > Y.
related(=<, X, Y) :- X =< Y.
related(>=, X, Y) :- X >= Y.
