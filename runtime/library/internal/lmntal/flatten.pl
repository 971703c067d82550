% Expands the term notation of a rule's two sides, and checks that each link occurs twice.
%
% A side becomes a list of item(Number, Membrane, What), where Membrane is the Number of the
% membrane that holds it, or 1 at the top. What is one of
%
%   atom(Name, Links, Role)     Role is `nested` if it was written as an argument, else `root`
%   membrane(Name)              context(Name, Links, Rest, Line)     rules(Name, Line)
%   rule(SyntaxTree)            aggregate(Name, Bundles, Line)
%
% Links and bundles are numbers, apart for each side. `X = Y` leaves no item: X and Y get the
% same number.

:- module(lmntal_flatten, [flatten_rule/6]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(lmntal/problem)).

%! flatten_rule(+Head, +Body, -HeadItems, -BodyItems, -Free, -Size) is det.
%  Free pairs the head's number with the body's for each link that they share. Head items are
%  numbered from 3. In the body only membranes are, in one series with its links, up to Size.
flatten_rule(Head, Body, HeadItems, BodyItems, Free, Size) :-
    side(Head, head, HeadItems, Occurrences, BodyOccurrences),
    side(Body, body, BodyItems, BodyOccurrences, []),
    keysort(Occurrences, Sorted),
    group_pairs_by_key(Sorted, Links),
    foldl(join_ends, Links, Free, []),
    foldl(number_item, HeadItems, 3, _),
    pairs_keys_values(Free, HeadEnds, BodyEnds),
    number_variables(HeadItems-HeadEnds, 1, _),
    number_variables(BodyItems-BodyEnds, 2, Next),
    Size is Next - 1.

side(Process, Side, Items, Occurrences, Tail) :-
    elements(Process, Side, 1, Mixed, []),
    separate(Mixed, Side, Items, Occurrences, Tail).

separate([], _, [], Tail, Tail).
separate([Entry|Entries], Side, Items, Occurrences, Tail) :-
    (   Entry = occurs(Name, Link, Line)
    ->  Occurrences = [Name-end(Side, Link, Line)|More],
        separate(Entries, Side, Items, More, Tail)
    ;   Entry = item(Number, _, What),
        (   Side == body, What \= membrane(_) -> Number = 0 ; true ),
        Items = [Entry|More],
        separate(Entries, Side, More, Occurrences, Tail)
    ).

number_item(item(Number, _, _), Number, Next) :-
    Next is Number + 1.

number_variables(Term, First, Next) :-
    term_variables(Term, Variables),
    foldl(count, Variables, First, Next).

count(Number, Number, Next) :-
    Next is Number + 1.

join_ends(Name-Ends) -->
    (   { Ends = [end(Side, Link, _), end(Side, Link, _)] }
    ->  []
    ;   { Ends = [end(head, Old, _), end(body, New, _)] }
    ->  [Old-New]
    ;   { Ends = [end(head, Old, _), end(head, Old, _), end(body, New, _), end(body, New, _)] }
    ->  []
    ;   { last(Ends, end(_, _, Line)), length(Ends, Count) },
        (   { Count =:= 1 }
        ->  { malformed(Line, 'link ~w occurs once, but must occur twice', [Name]) }
        ;   { malformed(Line, 'link ~w occurs ~d times, but must occur twice', [Name, Count]) }
        )
    ).

elements([], _, _) --> [].
elements([Element|Elements], Side, Home) -->
    element(Element, Side, Home),
    elements(Elements, Side, Home).

element(atom(Name, Arguments, Line), Side, Home) -->
    (   { Name == (=), Arguments = [Left, Right] }
    ->  argument(Left, Side, Home, Link),
        argument(Right, Side, Home, Link)
    ;   { Arguments = [bundle(_, _)|_], Side == body }
    ->  [item(_, Home, aggregate(Name, Bundles, Line))],
        foldl(aggregated(Line), Arguments, Bundles)
    ;   [item(_, Home, atom(Name, Links, root))],
        arguments(Arguments, Side, Home, Links, [])
    ).
element(membrane(Name, Process, Stable, Line), Side, Home) -->
    membrane(Name, Process, Stable, Line, Side, Home, _).
element(context(Name, Arguments, Rest, Line), Side, Home) -->
    context(Name, Arguments, Rest, Line, Side, Home, []).
element(rules(Name, Line), _, Home) -->
    [item(_, Home, rules(Name, Line))].
element(rule(Name, Head, Guard, Body, Line), Side, Home) -->
    (   { Side == head }
    ->  { malformed(Line, 'a head cannot hold a rule: match rules with @p', []) }
    ;   [item(_, Home, rule(rule(Name, Head, Guard, Body, Line)))]
    ).
element(link(Name, Line), _, _) -->
    { malformed(Line, 'link ~w is not an argument of anything', [Name]) }.
element(bundle(Name, Line), _, _) -->
    { misplaced_bundle(Name, Line) }.

aggregated(Line, Argument, Bundle) -->
    (   { Argument = bundle(Name, At) }
    ->  [occurs(Name, Bundle, At)]
    ;   { malformed(Line, 'an atom with a bundle must have only bundles as arguments', []) }
    ).

misplaced_bundle(Name, Line) :-
    malformed(Line, 'bundle ~w belongs after the bar of a process context, or in a body atom \c
                     whose arguments are all bundles', [Name]).

membrane(Name, Process, Stable, Line, Side, Home, Inside) -->
    (   { Stable == true, Side == body }
    ->  { malformed(Line, '{...}/ can only be in a head', []) }
    ;   [item(Inside, Home, membrane(Name))],
        elements(Process, Side, Inside)
    ).

context(Name, Arguments, Rest0, Line, Side, Home, Last) -->
    [item(_, Home, context(Name, Links, Rest, Line))],
    (   { Rest0 = bundle(Bundle, At) } -> [occurs(Bundle, Link, At)], { Rest = bundle(Link) }
    ;   { Last == [] } -> { Rest = Rest0 }
    ;   { Rest = closed }
    ),
    arguments(Arguments, Side, Home, Links, Last).

arguments([], _, _, Last, Last) --> [].
arguments([Argument|Arguments], Side, Home, [Link|Links], Last) -->
    argument(Argument, Side, Home, Link),
    arguments(Arguments, Side, Home, Links, Last).

argument(link(Name, Line), _, _, Link) -->
    [occurs(Name, Link, Line)].
argument(atom(Name, Arguments, _), Side, Home, Link) -->
    [item(_, Home, atom(Name, Links, nested))],
    arguments(Arguments, Side, Home, Links, [Link]).
argument(membrane(Name, Process, Stable, Line), Side, Home, Link) -->
    membrane(Name, Process, Stable, Line, Side, Home, Inside),
    [item(_, Inside, atom(+, [Link], root))].
argument(context(Name, Arguments, Rest, Line), Side, Home, Link) -->
    context(Name, Arguments, Rest, Line, Side, Home, [Link]).
argument(bundle(Name, Line), _, _, _) -->
    { misplaced_bundle(Name, Line) }.
argument(rules(Name, Line), _, _, _) -->
    { malformed(Line, '~w cannot be an argument', [Name]) }.
argument(rule(_, _, _, _, Line), _, _, _) -->
    { malformed(Line, 'a rule cannot be an argument: put it in a membrane', []) }.
