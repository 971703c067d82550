% Text and the database: makes up a text, splits it into words with a grammar, indexes them in
% dynamic predicates, and queries the index.

:- dynamic(occurs/2).
:- dynamic(frequency/2).

bench :-
    retractall(occurs(_, _)),
    retractall(frequency(_, _)),
    forall(between(1, 60, Line), index_line(Line)),
    findall(Count-Word, frequency(Word, Count), Pairs),
    msort(Pairs, Ranked),
    last(Ranked, 120-the),
    setof(Line, (occurs(heron, Line), occurs(follows, Line)), [2, 17, 32, 47]),
    findall(Word, ends_in_s(Word), Verbs),
    sort(Verbs, [follows, sees, startles]).

index_line(Line) :-
    line_text(Line, Text),
    atom_codes(Text, Codes),
    phrase(words(Words), Codes),
    forall(member(Word, Words), record(Word, Line)).

line_text(Line, Text) :-
    choose(Line, [fox, otter, heron, badger, stoat], Subject),
    choose(Line, [sees, startles, follows], Verb),
    choose(Line, ['Miller', 'Baker', 'Ferryman', 'Smith'], Object),
    number_codes(Line, Digits),
    atom_codes(Number, Digits),
    join([Number, ': The ', Subject, ' ', Verb, ' the ', Object, '.'], Text).

choose(Line, Options, Choice) :-
    length(Options, Length),
    Index is Line mod Length,
    nth0(Index, Options, Choice).

join([], '').
join([Atom|Atoms], Text) :-
    join(Atoms, Rest),
    atom_concat(Atom, Rest, Text).

words([Word|Words]) -->
    letter(First),
    !,
    letters(Rest),
    { atom_codes(Word, [First|Rest]) },
    words(Words).
words(Words) --> [_], !, words(Words).
words([]) --> [].

letters([Code|Codes]) --> letter(Code), !, letters(Codes).
letters([]) --> [].

letter(Code) --> [Code], { Code >= 0'a, Code =< 0'z }, !.
letter(Lower) --> [Code], { Code >= 0'A, Code =< 0'Z, Lower is Code + 32 }.

record(Word, Line) :-
    assertz(occurs(Word, Line)),
    (   retract(frequency(Word, Before))
    ->  Count is Before + 1
    ;   Count = 1
    ),
    assertz(frequency(Word, Count)).

ends_in_s(Word) :-
    frequency(Word, _),
    sub_atom(Word, _, 1, 0, s).
