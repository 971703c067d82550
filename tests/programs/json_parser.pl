% A parser: reads JSON text with a grammar, queries the result and writes it back.

:- use_module(library(dcg/basics)).

main :-
    forall(sample(Text), show(Text)).

sample('{"name": "aip", "cores": [1, 2.5, -3e2], "fast": true, "host": {"id": null}}').
sample(' [ [], {}, "tab\\there \\"quoted\\"" ] ').
sample('[1, 2,]').

show(Text) :-
    atom_codes(Text, Codes),
    (   phrase(json(Value), Codes)
    ->  format("parsed   ~q~n", [Value]),
        phrase(text(Value), Written),
        format("written  ~s~n", [Written]),
        forall(leaf(Value, Path, Leaf), format("  ~w~t~16|~q~n", [Path, Leaf]))
    ;   format("not JSON: ~a~n", [Text])
    ).

json(Value) --> blanks, value(Value), blanks.

value(object(Pairs)) --> "{", !, separated(pair, Pairs), "}".
value(array(Values)) --> "[", !, separated(json, Values), "]".
value(text(Atom)) --> quoted(Atom), !.
value(Number) --> number(Number), !.
value(Word) --> { member(Word, [true, false, null]) }, atom(Word).

pair(Key-Value) --> blanks, quoted(Key), blanks, ":", json(Value).

separated(Item, [X|Xs]) --> call(Item, X), !, more(Item, Xs).
separated(_, []) --> blanks.

more(Item, [X|Xs]) --> ",", !, call(Item, X), more(Item, Xs).
more(_, []) --> [].

quoted(Atom) --> "\"", characters(Codes), { atom_codes(Atom, Codes) }.

characters([]) --> "\"", !.
characters([Code|Codes]) --> "\\", !, [Letter], { escape(Letter, Code) }, characters(Codes).
characters([Code|Codes]) --> [Code], characters(Codes).

escape(0't, 9).
escape(0'n, 10).
escape(34, 34).
escape(92, 92).

text(object(Pairs)) --> !, "{", joined(Pairs), "}".
text(array(Values)) --> !, "[", joined(Values), "]".
text(Key-Value) --> !, text(text(Key)), ":", text(Value).
text(text(Atom)) --> !, { atom_codes(Atom, Codes) }, "\"", foldl(escaped, Codes), "\"".
text(Atomic) --> atom(Atomic).

joined([]) --> [].
joined([X|Xs]) --> text(X), ( { Xs == [] } -> [] ; ",", joined(Xs) ).

escaped(Code) --> ( { escape(Letter, Code) } -> "\\", [Letter] ; [Code] ).

leaf(object(Pairs), [Key|Path], Leaf) :- !, member(Key-Value, Pairs), leaf(Value, Path, Leaf).
leaf(array(Values), [Index|Path], Leaf) :- !, nth0(Index, Values, Value), leaf(Value, Path, Leaf).
leaf(Leaf, [], Leaf).
