% SWI-Prolog's common string predicates, for a system that has no strings.
%
% A text is an atom, a number, or a list of codes or characters. Where SWI-Prolog would give a
% string, these give an atom, which write/1 and format/2 print alike.

:- module(strings,
          [ string/1, atom_string/2, string_to_atom/2, number_string/2, string_chars/2,
            string_codes/2, string_length/2, string_lower/2, string_upper/2, string_concat/3,
            sub_string/5, split_string/4, normalize_space/2, string_code/3, term_string/2,
            text_to_string/2, read_string/3, read_string/5, concat_atom/2,
            concat_atom/3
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
    (   var(Text)
    ->  list_atom(Chars, Text)
    ;   text_atom(Text, Atom),
        atom_chars(Atom, Chars)
    ).

%! string_codes(?Text, ?Codes) is semidet.
%  Codes lists the character codes of Text.
string_codes(Text, Codes) :-
    (   var(Text)
    ->  list_atom(Codes, Text)
    ;   text_codes(Text, Codes)
    ).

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
    split_string(Text, " \t\n\v\f\r", " \t\n\v\f\r", Words),
    atomic_list_concat(Words, ' ', Normal),
    format(Sink, '~a', [Normal]).

%! string_code(+Index, +Text, ?Code) is semidet.
%  Code is that of the character of Text at Index, counting from 1.
string_code(Index, Text, Code) :-
    must_be(nonneg, Index),
    Index > 0,
    Before is Index - 1,
    sub_string(Text, Before, 1, _, Char),
    char_code(Char, Code).

%! term_string(?Term, ?Text) is semidet.
%  As term_to_atom/2, for any text.
term_string(Term, Text) :-
    given(Text, Atom),
    term_to_atom(Term, Atom).

%! text_to_string(+Text, ?Atom) is semidet.
%  Atom has the characters of Text.
text_to_string(Text, Atom) :-
    text_atom(Text, Same),
    given(Atom, Same).

%! concat_atom(+Parts, ?Atom) is semidet.
%! concat_atom(?Parts, +Separator, ?Atom) is semidet.
%  The older name of atomic_list_concat.
concat_atom(Parts, Atom) :-
    atomic_list_concat(Parts, Atom).

concat_atom(Parts, Separator, Atom) :-
    atomic_list_concat(Parts, Separator, Atom).

%! read_string(+Stream, ?Length, -Text) is det.
%  Reads up to Length characters; if Length is unbound, all that are left.
read_string(Stream, Length, Text) :-
    (   var(Length)
    ->  read_stream_to_codes(Stream, Codes),
        length(Codes, Length)
    ;   must_be(nonneg, Length),
        read_codes(Length, Stream, Codes)
    ),
    string_codes(Text, Codes).

read_codes(Count, Stream, Codes) :-
    (   Count > 0,
        get_code(Stream, Code),
        Code >= 0
    ->  Codes = [Code|More],
        Left is Count - 1,
        read_codes(Left, Stream, More)
    ;   Codes = []
    ).

%! read_string(+Stream, +Separators, +Pad, -Stop, -Text) is det.
%  Reads up to a character in Separators, whose code is Stop, or -1 at the end. Pad is stripped.
read_string(Stream, Separators, Pad, Stop, Text) :-
    text_codes(Separators, Stops),
    text_codes(Pad, Padding),
    read_field(Stream, [-1|Stops], Padding, true, Stop, Codes),
    strip(Codes, Padding, Bare),
    string_codes(Text, Bare).

read_field(Stream, Stops, Padding, AtStart, Stop, Codes) :-
    get_code(Stream, Code),
    (   AtStart == true,
        memberchk(Code, Padding)
    ->  read_field(Stream, Stops, Padding, true, Stop, Codes)
    ;   memberchk(Code, Stops)
    ->  Stop = Code,
        Codes = []
    ;   Codes = [Code|More],
        read_field(Stream, Stops, Padding, false, Stop, More)
    ).

% A separator that is also padding takes the padding after it along, so a run of such separators
% counts as one. After any other separator, a second one right behind it makes an empty field.
fields(Codes, Stops, Padding, [Atom|Atoms]) :-
    (   Codes = [First|_],
        memberchk(First, Stops)
    ->  Start = Codes
    ;   skip(Codes, Padding, Start)
    ),
    field(Start, Stops, Field, Rest),
    strip(Field, Padding, Bare),
    atom_codes(Atom, Bare),
    (   Rest = [Stop|More]
    ->  (   memberchk(Stop, Padding)
        ->  skip(More, Padding, Next)
        ;   Next = More
        ),
        fields(Next, Stops, Padding, Atoms)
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
    ;   list_atom(Text, Found)
    ),
    Atom = Found.

list_atom(List, Atom) :-
    (   nonvar(List),
        List = [First|_],
        integer(First)
    ->  atom_codes(Atom, List)
    ;   atom_chars(Atom, List)
    ).
