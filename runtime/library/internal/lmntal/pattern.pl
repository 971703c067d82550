% Lists what a match must satisfy, as steps that the planner is free to order.
%
% A pattern is pattern(Nodes, Shapes, Starts, Checks, Joins, Last):
%
%   Nodes   node(Register, Membrane, Want, Ports), where Want is label(Label) or type(Type)
%   Shapes  shape(Register, Parent, Name)
%   Starts  start(Register, Membrane, Slot) for what can be taken from a bag, in written order
%   Checks  check(Needs, Step, Gives): Step may run once the registers Needs are filled
%   Joins   join(Register, Needs, key(Index, Source)): an index that narrows down a start
%   Last    steps that run when all else holds
%
% The grammar rules emit requests for the symbol table.

:- module(lmntal_pattern, [pattern//3, operand//3]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(lmntal/guard)).
:- use_module(library(lmntal/head)).

%! pattern(+Parts, +Tests, -Pattern)// is det.
%  Pattern matches the head Parts under the guard's Tests.
pattern(Parts, Tests, pattern(Nodes, Shapes, Starts, Checks, Joins, Last)) -->
    { include(is_a(node), Parts, Atoms),
      include(is_a(shape), Parts, Shapes),
      searched(Parts, Searched)
    },
    foldl(node, Atoms, Nodes),
    foldl(start, Searched, AtomStarts),
    { findall(start(Register, Parent, 1), member(shape(Register, Parent, _), Shapes), ShapeStarts),
      append(AtomStarts, ShapeStarts, Starts),
      findall(Check, structure_check(Parts, Check), Structure),
      exclude(implied(Parts, Tests), Tests, Needed)
    },
    foldl(test_check(Parts), Needed, Guard),
    { append(Structure, Guard, Checks),
      findall(Join, ( in_pieces(Parts), join(Parts, Searched, Tests, Join) ), Wanted)
    },
    foldl(indexed(Parts), Wanted, Joins),
    { findall(Step, rest_step(Parts, Step), Last, Uniq) },
    uniq_steps(Parts, Tests, Uniq).

is_a(Kind, Part) :-
    functor(Part, Kind, _).

node(node(Register, Home, Want0, Ports), node(Register, Home, Want, Ports)) -->
    (   { Want0 = functor(Functor, _) }
    ->  [Functor-label(Label)], { Want = label(Label) }
    ;   { Want = Want0 }
    ).

start(node(Register, Home, functor(Functor, _), _), start(Register, Home, Slot)) -->
    [Functor-slot(Slot)].

%! operand(+Parts, +Value, -Operand)// is det.
%  Operand computes the guard's Value from the registers.
operand(Parts, Value, Operand) -->
    (   { Value = name(Name) }
    ->  { memberchk(named(Name, Register), Parts),
          (   memberchk(node(Register, _, _, _), Parts)
          ->  Operand = label(Register)
          ;   Operand = value(Register)
          )
        }
    ;   { Value = constant(Name) }
    ->  [Name/1-label(Label)],
        { Operand = constant(Label) }
    ;   { Value = apply(Function, Values) },
        foldl(operand(Parts), Values, Operands),
        { Operand =.. [apply, Function|Operands] }
    ).

% The type of a head's context is tested when it is found, and uniq comes last.
implied(_, _, uniq(_)).
implied(Parts, Tests, type(Type, Name)) :-
    (   Type == ground
    ->  true
    ;   memberchk(named(Name, Register), Parts),
        memberchk(node(Register, _, _, _), Parts),
        (   Type == unary -> true ; context_type(Tests, Name, Type) )
    ).

test_check(Parts, Test, check(Needs, Step, Gives)) -->
    { test_registers(Parts, Test, Needs) },
    test_step(Test, Parts, Step, Gives).

test_registers(Parts, Test, Registers) :-
    test_inputs(Test, Names),
    maplist(name_register(Parts), Names, Registers).

name_register(Parts, Name, Register) :-
    memberchk(named(Name, Register), Parts).

test_step(type(Type, Name), Parts, type(Type, Operand), []) -->
    operand(Parts, name(Name), Operand).
test_step(let(Name, Value), Parts, let(Register, Operand), [Register]) -->
    { name_register(Parts, Name, Register) },
    operand(Parts, Value, Operand).
test_step(compare(Relation, Left, Right), Parts, compare(Relation, First, Second), []) -->
    operand(Parts, Left, First),
    operand(Parts, Right, Second).

uniq_steps(Parts, Tests, Steps) -->
    (   { memberchk(uniq(_), Tests) }
    ->  { findall(name(Name), ( member(uniq(Names), Tests), member(Name, Names) ), Values) },
        foldl(operand(Parts), Values, Operands),
        { Steps = [uniq(Operands)] }
    ;   { Steps = [] }
    ).

structure_check(Parts, check([Shape], no_rules(Shape), [])) :-
    member(shape(Shape, _, _), Parts),
    \+ memberchk(rules(_, Shape), Parts).
structure_check(Parts, check([Shape|Grounds], holds(Shape, Atoms, Grounds, Children), [])) :-
    member(shape(Shape, _, _), Parts),
    \+ memberchk(rest(_, Shape, _, _), Parts),
    matched_in(Parts, Shape, Nodes, Shapes),
    length(Nodes, Atoms),
    length(Shapes, Children),
    findall(Ground, member(ground(Ground, Shape, _), Parts), Grounds).
structure_check(Parts, check([Node, Top], leaves(Node, Port, Top), [])) :-
    member(node(Node, Home, _, Ports), Parts),
    Home =\= 1,
    outermost(Parts, Home, Top),
    nth1(Port, Ports, free(_)).
structure_check(Parts, check([Home|Nodes], ground(Ground, Home, Anchors, Nodes), [Ground])) :-
    member(ground(Ground, Home, Anchors), Parts),
    findall(Node, member(node(Node, _, _, _), Parts), Nodes).

matched_in(Parts, Shape, Nodes, Shapes) :-
    findall(Node, member(node(Node, Shape, _, _), Parts), Nodes),
    findall(Child, member(shape(Child, Shape, _), Parts), Shapes).

outermost(Parts, Shape, Top) :-
    memberchk(shape(Shape, Parent, _), Parts),
    (   Parent =:= 1 -> Top = Shape ; outermost(Parts, Parent, Top) ).

% A context that keeps its other free links, and has the named ones from atoms of the head, is
% matched without looking at its contents.
rest_step(Parts, Step) :-
    member(rest(Register, Home, Arguments, Bundle), Parts),
    (   Bundle == open, forall(member(Argument, Arguments), Argument = anchor(_, _))
    ->  Step = open_rest(Register, Home, Arguments)
    ;   matched_in(Parts, Home, Nodes, Shapes),
        outermost(Parts, Home, Top),
        findall(Anchor, ( member(ground(_, Home, Anchors), Parts), member(Anchor, Anchors) ),
                Typed),
        Step = rest(Register, Home, Arguments, Bundle, around(Nodes, Shapes, Typed, Top))
    ).

% A head that links hold together needs no index.
in_pieces(Parts) :-
    findall(Node, member(node(Node, _, _, _), Parts), [First|Others]),
    unreached([First], Others, Parts, [_|_]).

unreached([], Nodes, _, Nodes).
unreached([Node|Stack0], Nodes0, Parts, Nodes) :-
    memberchk(node(Node, _, _, Ports), Parts),
    partition(linked_from(Ports), Nodes0, Reached, Nodes1),
    append(Reached, Stack0, Stack),
    unreached(Stack, Nodes1, Parts, Nodes).

linked_from(Ports, Node) :-
    memberchk(to(Node, _), Ports).

join(Parts, Searched, Tests, wanted(Node, Functor, Port, Needs, Source)) :-
    member(node(Node, _, functor(Functor, _), Ports), Searched),
    nth1(Port, Ports, Far),
    (   Far = to(Leaf, _), memberchk(node(Leaf, _, functor(Name/1, _), _), Parts)
    ->  Source = constant(Name), Needs = []
    ;   anchored(Parts, Name, Node, Port),
        equated(Tests, Name, Value),
        (   Value = name(Other), anchored(Parts, Other, OtherNode, OtherPort)
        ->  Source = across(OtherNode, OtherPort), Needs = [OtherNode]
        ;   Source = Value, test_registers(Parts, let(Name, Value), Needs)
        )
    ).

% Name is a typed context with one link, which leads to Port of Node.
anchored(Parts, Name, Node, Port) :-
    (   member(node(Register, _, type(_), [to(Node, Port)]), Parts)
    ;   member(ground(Register, _, [Node-Port]), Parts)
    ),
    memberchk(named(Name, Register), Parts).

equated(Tests, Name, Value) :-
    member(compare(Relation, Left, Right), Tests),
    memberchk(Relation, [same, =:=]),
    (   Left = name(Name), Value = Right
    ;   Right = name(Name), Value = Left
    ).

indexed(Parts, wanted(Node, Functor, Port, Needs, Value), join(Node, Needs, Key)) -->
    { Key = key(Index, Source) },
    [Functor-index(Port, Index)],
    (   { Value = across(_, _) } -> { Source = Value } ; operand(Parts, Value, Source) ).
