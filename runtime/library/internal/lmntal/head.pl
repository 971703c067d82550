% Reads a flattened head as a graph to be found, and checks its use of contexts.
%
% Each part is held in the register with its item's number. The parts are
%
%   node(Register, Membrane, Want, Ports)
%       An atom. Want is functor(Name/Arity, Role), or type(Type) for a unary context. A port is
%       to(Register, Port), free(BodyLink) or context(Register).
%   shape(Register, Parent, Name)           a membrane
%   ground(Register, Membrane, Anchors)     a ground context, across some Register-Port pairs
%   rest(Register, Membrane, Arguments, Bundle)
%       An untyped context. An argument is anchor(Register, Port), free(BodyLink), or
%       shared(Register, Position) if it is an argument of a context too. Bundle is `closed`,
%       `open` if the other free links stay as they are, or bundle(BodyBundle).
%   rules(Register, Membrane)               a rule context
%   named(Name, Register)                   the name of a context

:- module(lmntal_head, [head_parts/6, leaf/2, searched/2]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(lmntal/guard)).
:- use_module(library(lmntal/problem)).

%! head_parts(+Items, +Tests, +Free, +BodyItems, +Line, -Parts) is det.
%  Parts describe the head Items of the rule on Line, whose guard makes Tests.
head_parts(Items, Tests, Free, BodyItems, Line, Parts) :-
    (   Items == [] -> malformed(Line, 'a rule needs an atom or a membrane in its head', [])
    ;   select(Link-_, Free, Others), memberchk(Link-_, Others)
    ->  malformed(Line, 'a head cannot match a bare connection between two free links', [])
    ;   true
    ),
    maplist(classified(Tests), Items, Classified),
    foldl(parts(head(Classified, Free, BodyItems)), Classified, Parts, []).

classified(Tests, item(Register, Home, What0), item(Register, Home, What)) :-
    (   What0 = context(Name, Links, Rest, Line), context_type(Tests, Name, Type)
    ->  (   Rest = bundle(_) -> malformed(Line, 'typed context ~w cannot have a bundle', [Name])
        ;   Links == [] -> malformed(Line, 'typed context ~w needs a link', [Name])
        ;   Type == ground -> What = ground(Name, Links, Line)
        ;   Links = [_] -> What = unary(Name, Links, Type, Line)
        ;   malformed(Line, '~w is of type ~w, so it has exactly one link', [Name, Type])
        )
    ;   What = What0
    ).

parts(Head, item(Register, Home, What)) -->
    part(What, Register, Home, Head).

part(atom(Name, Links, Role), Register, Home, Head) -->
    { far_ends(Links, Register, Head, Ends), maplist(port, Ends, Ports), length(Links, Arity) },
    [node(Register, Home, functor(Name/Arity, Role), Ports)].
part(membrane(Name), Register, Home, _) -->
    [shape(Register, Home, Name)].
part(unary(Name, Links, Type, Line), Register, Home, Head) -->
    { anchors(Links, Register, Head, Name, Line, [Atom-Port]) },
    [node(Register, Home, type(Type), [to(Atom, Port)]), named(Name, Register)].
part(ground(Name, Links, Line), Register, Home, Head) -->
    { anchors(Links, Register, Head, Name, Line, Anchors) },
    [ground(Register, Home, Anchors), named(Name, Register)].
part(context(Name, Links, Rest, Line), Register, Home, Head) -->
    { must_be_alone(context(_, _, _, _), Name, Register, Home, Line, Head),
      far_ends(Links, Register, Head, Ends),
      maplist(argument, Ends, Arguments),
      bundle(Rest, Name, Line, Head, Bundle)
    },
    [rest(Register, Home, Arguments, Bundle), named(Name, Register)].
part(rules(Name, Line), Register, Home, Head) -->
    { must_be_alone(rules(_, _), Name, Register, Home, Line, Head) },
    [rules(Register, Home), named(Name, Register)].

must_be_alone(Kind, Name, Register, Home, Line, head(Items, _, _)) :-
    (   Home =:= 1
    ->  (   Kind = rules(_, _)
        ->  malformed(Line, 'in a head, ~w must be in a membrane', [Name])
        ;   malformed(Line, 'in a head, ~w must be in a membrane or be typed by the guard', [Name])
        )
    ;   member(item(Other, Place, Kind), Items), Other < Register, arg(1, Kind, Earlier),
        (   Earlier == Name -> malformed(Line, '~w occurs twice in a head', [Name])
        ;   Place =:= Home
        ->  malformed(Line, '~w and ~w cannot both match the rest of a membrane', [Earlier, Name])
        )
    ;   true
    ).

% A far end is free(BodyLink), or end(Kind, Register, Position) with the functor of its item.
far_ends(Links, Register, Head, Ends) :-
    foldl(far_end(Register, Head), Links, Ends, 1, _).

far_end(Register, head(Items, Free, _), Link, End, Position, Next) :-
    Next is Position + 1,
    (   memberchk(Link-BodyLink, Free)
    ->  End = free(BodyLink)
    ;   member(item(Other, _, What), Items),
        What =.. [Kind, _, Links|_],
        Kind \== rules,
        nth1(There, Links, Link),
        Other-There \== Register-Position
    ->  End = end(Kind, Other, There)
    ).

port(free(Link), free(Link)).
port(end(Kind, Register, Position), Port) :-
    (   memberchk(Kind, [atom, unary])
    ->  Port = to(Register, Position)
    ;   Port = context(Register)
    ).

argument(free(Link), free(Link)).
argument(end(Kind, Register, Position), Argument) :-
    (   Kind == context
    ->  Argument = shared(Register, Position)
    ;   Argument = anchor(Register, Position)
    ).

anchors(Links, Register, Head, Name, Line, Anchors) :-
    far_ends(Links, Register, Head, Ends),
    (   maplist(anchor, Ends, Anchors)
    ->  true
    ;   malformed(Line, 'each link of typed context ~w must lead to an atom of the head', [Name])
    ).

anchor(end(atom, Register, Port), Register-Port).

% A bare $p that is dropped or copied can have no free links: nothing says where they would go.
bundle(closed, _, _, _, closed).
bundle(implicit, Name, _, head(_, _, Body), Bundle) :-
    (   body_rests(Body, Name, [implicit]) -> Bundle = open ; Bundle = closed ).
bundle(bundle(Link), Name, Line, head(_, Free, Body), Bundle) :-
    (   memberchk(Link-BodyBundle, Free)
    ->  (   body_rests(Body, Name, [bundle(BodyBundle)])
        ->  Bundle = open
        ;   Bundle = bundle(BodyBundle)
        )
    ;   unsupported(Line, bundles_shared_within_a_head)
    ).

body_rests(Body, Name, Rests) :-
    findall(Rest, member(item(_, _, context(Name, _, Rest, _)), Body), Found),
    Found = Rests.

%! leaf(+Parts, +Node) is semidet.
%  Node is a unary atom that is always reached from its neighbour, such as the 3 of a(3).
leaf(Parts, node(Register, Home, Want, [to(Other, _)])) :-
    (   Want = type(_)
    ->  true
    ;   memberchk(node(Other, Home, OtherWant, Ports), Parts),
        OtherWant = functor(_, _),
        (   Ports = [_, _|_]
        ->  true
        ;   leaf_rank(Want, Register, Rank),
            leaf_rank(OtherWant, Other, OtherRank),
            Rank @> OtherRank
        )
    ).

leaf_rank(functor(Name/_, _), Register, Data-Register) :-
    (   atom(Name) -> Data = 0 ; Data = 1 ).

%! searched(+Parts, -Nodes) is det.
%  Nodes are the atoms among Parts at which a search may start.
searched(Parts, Nodes) :-
    include(searched_node(Parts), Parts, Nodes).

searched_node(Parts, Node) :-
    Node = node(_, _, _, _),
    \+ leaf(Parts, Node).
