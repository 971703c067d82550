% Orders the search for the rest of a pattern, once one atom or membrane of it is given.
%
% Links are followed before any bag is searched, and each check runs as soon as it can. With
% indexes, a bag that has a key comes before one that has none, and the first bag is chosen while
% matching, by its size. Without them, bags are searched in the order of the head.

:- module(lmntal_planner, [plan/3]).

:- use_module(library(apply)).
:- use_module(library(lists)).

%! plan(+Pattern, +Seed, -Steps) is det.
%  Steps complete a match of Pattern in which the register Seed is filled.
plan(Pattern, Seed, Steps) :-
    Pattern = pattern(_, _, _, Checks, _, _),
    taken(Seed, Pattern, known([1], Checks), Known, Steps, Rest),
    search(Pattern, by_size, Known, Rest).

% The state is known(Registers, Checks): what is filled, and what is still to be checked.
search(Pattern, Choice, Known, Steps) :-
    Pattern = pattern(_, _, Starts, _, Joins, Last),
    Known = known(Filled, _),
    include(available(Filled), Starts, Available),
    (   Available == []
    ->  Steps = Last
    ;   Choice == by_size, Available = [_, _|More], \+ More = [_, _, _, _|_],
        member(join(_, _, key(Index, _)), Joins), Index > 0
    ->  maplist(option(Pattern, Known), Available, Options),
        Steps = [smallest(Options)]
    ;   (   member(Start, Available), Start = start(Register, _, _),
            member(Join, Joins), Join = join(_, [_|_], _), usable(Register, Filled, Join)
        ->  true
        ;   Available = [Start|_]
        ),
        option(Pattern, Known, Start, Take-Rest),
        Steps = [Take|Rest]
    ).

available(Filled, start(Register, Home, _)) :-
    \+ memberchk(Register, Filled),
    memberchk(Home, Filled).

usable(Register, Filled, join(Register, Needs, key(Index, _))) :-
    Index > 0,
    all_filled(Needs, Filled).

all_filled(Registers, Filled) :-
    \+ ( member(Register, Registers), \+ memberchk(Register, Filled) ).

option(Pattern, Known0, start(Register, Home, Slot), take(Home, Slot, Keys, Register)-Steps) :-
    Pattern = pattern(_, _, _, _, Joins, _),
    Known0 = known(Filled, _),
    include(usable(Register, Filled), Joins, Usable),
    maplist(arg(3), Usable, Keys),
    taken(Register, Pattern, Known0, Known, Steps, Rest),
    search(Pattern, in_order, Known, Rest).

% Register has been filled from its bag. All numbers share one bag.
taken(Register, Pattern, Known0, Known) -->
    { Pattern = pattern(Nodes, _, _, _, _, _) },
    (   { memberchk(node(Register, _, Want, _), Nodes) }
    ->  (   { Want = label(Label), number(Label) }
        ->  [compare(same, label(Register), constant(Label))]
        ;   []
        ),
        found_atom(Register, none, Pattern, Known0, Known)
    ;   found_membrane(Register, Pattern, Known0, Known)
    ).

found_membrane(Register, pattern(_, Shapes, _, _, _, _), Known0, Known) -->
    { memberchk(shape(Register, Parent, Name), Shapes),
      Known0 = known(Filled, _),
      findall(other_membrane(Register, Other),
              ( member(shape(Other, Parent, Name), Shapes), memberchk(Other, Filled) ),
              Steps)
    },
    [named(Register, Name)],
    steps(Steps),
    filled([Register], Known0, Known).

% Entry is the port by which the atom was reached, or `none`.
found_atom(Register, Entry, Pattern, Known0, Known) -->
    { Pattern = pattern(Nodes, _, _, _, _, _),
      memberchk(node(Register, Home, Want, Ports), Nodes),
      Known0 = known(Filled, _),
      findall(Step, consistency(node(Register, Home, Want, Ports), Entry, Nodes, Filled, Step),
              Steps)
    },
    steps(Steps),
    filled([Register], Known0, Known1),
    follow(Ports, 1, Register, Pattern, Known1, Known).

consistency(node(Register, _, _, Ports), Entry, _, Filled, linked(Register, Port, Other, There)) :-
    nth1(Port, Ports, to(Other, There)),
    Port \== Entry,
    memberchk(Other, [Register|Filled]).
consistency(node(Register, Home, Want, Ports), _, Nodes, Filled, other_atom(Register, Other)) :-
    member(node(Other, Home, OtherWant, OtherPorts), Nodes),
    memberchk(Other, Filled),
    same_length(Ports, OtherPorts),
    \+ ( Want = label(Label), OtherWant = label(OtherLabel), Label \== OtherLabel ),
    \+ ( Ports = [to(Anchor, Port)], OtherPorts = [to(OtherAnchor, OtherPort)],
         memberchk(Anchor, Filled), memberchk(OtherAnchor, Filled),
         Anchor-Port \== OtherAnchor-OtherPort
       ).

follow([], _, _, _, Known, Known) --> [].
follow([Far|Ports], Port, Register, Pattern, Known0, Known) -->
    (   { Far = to(Other, There), Known0 = known(Filled, _), \+ memberchk(Other, Filled) }
    ->  { Pattern = pattern(Nodes, _, _, _, _, _), memberchk(node(Other, Home, Want, _), Nodes) },
        [follow(Register, Port, There, Want, Other, Place)],
        placed(Home, Place, Pattern, Known0, Known1),
        found_atom(Other, There, Pattern, Known1, Known2)
    ;   { Known2 = Known0 }
    ),
    { Next is Port + 1 },
    follow(Ports, Next, Register, Pattern, Known2, Known).

% A link may lead into a membrane that is not found yet, and so find it and those around it.
placed(Home, Place, Pattern, Known0, Known) -->
    (   { Known0 = known(Filled, _), memberchk(Home, Filled) }
    ->  { Place = in(Home), Known = Known0 }
    ;   { Place = finds(Home),
          Pattern = pattern(_, Shapes, _, _, _, _),
          memberchk(shape(Home, Parent, _), Shapes)
        },
        [parent(Home, ParentPlace)],
        placed(Parent, ParentPlace, Pattern, Known0, Known1),
        found_membrane(Home, Pattern, Known1, Known)
    ).

filled(Registers, known(Filled0, Checks0), Known) -->
    { append(Registers, Filled0, Filled) },
    (   { select(check(Needs, Step, Gives), Checks0, Checks), all_filled(Needs, Filled) }
    ->  [Step],
        filled(Gives, known(Filled, Checks), Known)
    ;   { Known = known(Filled, Checks0) }
    ).

steps(Steps, List, Tail) :-
    append(Steps, Tail, List).
