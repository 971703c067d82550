% SWI-Prolog's common string predicates, for a system that has no strings.
%
% A text is an atom, a number, or a list of codes or characters. Where SWI-Prolog would give a
% string, these give an atom, which write/1 and format/2 print alike.

:- module(strings,
          [ string/1, atom_string/2, string_to_atom/2, number_string/2, string_chars/2,
            string_codes/2, string_length/2, string_lower/2, string_upper/2, string_concat/3,
            sub_string/5, split_string/4, normalize_space/2
          ]).

%! string(@Term) is semidet.
%  Fails, since no term is a string.
string(_) :-
    fail.

%! atom_string(?Atom, ?Text) is semidet.
%  Atom has the characters of Text.
atom_string(Atom, Text) :-
    (   var(Atom)
    ->  text_atom(Text, Atom)
    ;   text_atom(Atom, Same),
        given(Text, Same)
    ).

%! string_to_atom(?Text, ?Atom) is semidet.
%  As atom_string/2, with the arguments the other way round.
string_to_atom(Text, Atom) :-
    atom_string(Atom, Text).

%! number_string(?Number, ?Text) is semidet.
%  Text spells Number, apart from white space around it.
number_string(Number, Text) :-
    (   var(Text)
    ->  atom_number(Text, Number)
    ;   split_string(Text, "", " \t\r\n", [Bare]),
        atom_number(Bare, Number)
    ).

%! string_chars(?Text, ?Chars) is semidet.
%  Chars lists the characters of Text.
string_chars(Text, Chars) :-
    given(Text, Atom),
    atom_chars(Atom, Chars).

%! string_codes(?Text, ?Codes) is semidet.
%  Codes lists the character codes of Text.
string_codes(Text, Codes) :-
    given(Text, Atom),
    atom_codes(Atom, Codes).

%! string_length(+Text, ?Length) is semidet.
%  Text has Length characters.
string_length(Text, Length) :-
    text_atom(Text, Atom),
    atom_length(Atom, Length).

%! string_lower(+Text, ?Lower) is semidet.
%  Lower is Text in small letters.
string_lower(Text, Lower) :-
    text_atom(Text, Atom),
    given(Lower, Result),
    downcase_atom(Atom, Result).

%! string_upper(+Text, ?Upper) is semidet.
%  Upper is Text in capitals.
string_upper(Text, Upper) :-
    text_atom(Text, Atom),
    given(Upper, Result),
    upcase_atom(Atom, Result).

%! string_concat(?Start, ?End, ?Whole) is nondet.
%  As atom_concat/3, for any texts.
string_concat(Start, End, Whole) :-
    given(Start, StartAtom),
    given(End, EndAtom),
    given(Whole, WholeAtom),
    atom_concat(StartAtom, EndAtom, WholeAtom).

%! sub_string(+Text, ?Before, ?Length, ?After, ?Part) is nondet.
%  As sub_atom/5, for any texts.
sub_string(Text, Before, Length, After, Part) :-
    text_atom(Text, Atom),
    given(Part, PartAtom),
    sub_atom(Atom, Before, Length, After, PartAtom).

%! split_string(+Text, +Separators, +Pad, -Fields) is det.
%  Splits Text at each character in Separators, and strips those in Pad from each field's ends.
split_string(Text, Separators, Pad, Fields) :-
    maplist(text_codes, [Text, Separators, Pad], [Codes, Stops, Padding]),
    strip(Codes, Padding, Bare),
    fields(Bare, Stops, Padding, Atoms),
    (   is_list(Fields)
    ->  maplist(given, Fields, Atoms)
    ;   Fields = Atoms
    ).

%! normalize_space(+Sink, +Text) is det.
%  Writes the words of Text, one space apart, to a stream or to atom(A), codes(Cs) or chars(Cs).
normalize_space(Sink, Text) :-
    split_string(Text, " \t\r\n", " \t\r\n", Words),
    atomic_list_concat(Words, ' ', Normal),
    format(Sink, '~a', [Normal]).

% Padding is skipped first, so a run of separators that are also padding counts as one.
fields(Codes, Stops, Padding, [Atom|Atoms]) :-
    skip(Codes, Padding, Start),
    field(Start, Stops, Field, Rest),
    strip(Field, Padding, Bare),
    atom_codes(Atom, Bare),
    (   Rest = [_|More]
    ->  fields(More, Stops, Padding, Atoms)
    ;   Atoms = []
    ).

field(Codes, Stops, Field, Rest) :-
    (   Codes = [Code|More],
        \+ memberchk(Code, Stops)
    ->  Field = [Code|Others],
        field(More, Stops, Others, Rest)
    ;   Field = [],
        Rest = Codes
    ).

strip(Codes, Padding, Bare) :-
    skip(Codes, Padding, Start),
    reverse(Start, Backward),
    skip(Backward, Padding, End),
    reverse(End, Bare).

skip(Codes, Padding, Rest) :-
    (   Codes = [Code|More],
        memberchk(Code, Padding)
    ->  skip(More, Padding, Rest)
    ;   Rest = Codes
    ).

% An argument that may be an input or an output.
given(Text, Atom) :-
    (   var(Text)
    ->  Text = Atom
    ;   text_atom(Text, Atom)
    ).

text_codes(Text, Codes) :-
    text_atom(Text, Atom),
    atom_codes(Atom, Codes).

text_atom(Text, Atom) :-
    (   \+ is_list(Text)
    ->  atomic_list_concat([Text], Found)
    ;   Text = [First|_],
        integer(First)
    ->  atom_codes(Found, Text)
    ;   atom_chars(Found, Text)
    ),
    Atom = Found.
