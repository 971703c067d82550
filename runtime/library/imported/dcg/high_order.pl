% Grammar rules that repeat another rule, or make it optional.

:- module(dcg_high_order,
          [ sequence//2, sequence//3, sequence//5, optional//2, foreach//2, foreach//3
          ]).

:- use_module(library(aggregate/instances)).

:- meta_predicate
    sequence(3, ?, ?, ?),
    sequence(3, //, ?, ?, ?),
    sequence(//, 3, //, //, ?, ?, ?),
    optional(//, //, ?, ?),
    foreach(0, //, ?, ?),
    foreach(0, //, //, ?, ?).

%! sequence(:Element, ?Items)// is nondet.
%  call(Element, Item) for each of Items. Parsing gives the longest list first.
sequence(Element, Items) -->
    repeated(Items, Element).

repeated([Item|Items], Element) --> call(Element, Item), repeated(Items, Element).
repeated([], _) --> [].

%! sequence(:Element, :Separator, ?Items)// is nondet.
%  As sequence//2, with Separator between the items. A match of Separator commits to the items
%  before it and to one more. Items is empty only if Element cannot match.
sequence(Element, Separator, Items) -->
    { prepared(Separator, Prepared) },
    separated(Items, Element, Prepared).

separated(Items, Element, Separator) -->
    (   { Items = [Item|Others] },
        call(Element, Item)
    *-> (   { Others = [_|_] },
            run(Separator)
        ->  !,
            separated(Others, Element, Separator)
        ;   { Others = [] }
        )
    ;   { Items = [] }
    ).

% A separator is mostly a list of terminals, which need not be translated for each item.
prepared(Body, Prepared) :-
    strip_module(Body, _, Plain),
    (   is_list(Plain)
    ->  Prepared = terminals(Plain)
    ;   Prepared = body(Body)
    ).

run(terminals(Terminals), Text, Rest) :-
    append(Terminals, Rest, Text).
run(body(Body), Text, Rest) :-
    phrase(Body, Text, Rest).

%! sequence(:Start, :Element, :Separator, :End, ?Items)// is semidet.
%  The first match of sequence//3 between Start and End.
sequence(Start, Element, Separator, End, Items) -->
    Start,
    sequence(Element, Separator, Items),
    End,
    !.

%! optional(:Body, :Default)// is semidet.
%  The first match of Body or, if it has none, of Default.
optional(Body, _) --> Body, !.
optional(_, Default) --> Default, !.

%! foreach(:Generator, :Element)// is nondet.
%  Element once for each solution of Generator.
foreach(Generator, Element) -->
    foreach(Generator, Element, []).

%! foreach(:Generator, :Element, :Separator)// is nondet.
%  As foreach//2, with Separator between the elements.
foreach(Generator, Element, Separator) -->
    { prepared(Separator, Prepared),
      instances(Generator, Element-Prepared, Instances)
    },
    joined(Instances).

joined([]) --> [].
joined([Element-Separator|Instances]) -->
    Element,
    (   { Instances == [] }
    ->  []
    ;   run(Separator),
        joined(Instances)
    ).
