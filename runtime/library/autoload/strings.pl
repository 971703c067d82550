% The string predicates that are no builtins.
%
% A text is an atom, a number, a string, or a list of codes or characters. In the dialect `iso` these
% and the builtins give an atom in place of a string, which write/1 and format/2 print alike.

:- module(strings,
          [ normalize_space/2, term_string/2, term_string/3, text_concat/3, atomics_to_string/2,
            atomics_to_string/3, get_string_code/3, string_bytes/3, string_lines/2,
            sub_atom_icasechk/3, concat_atom/2, concat_atom/3, atomic_concat/3, atom_prefix/2,
            indent_lines/3, indent_lines/4, dedent_lines/3, interpolate_string/4
          ]).

:- meta_predicate
    indent_lines(1, +, +, -),
    interpolate_string(:, -, +, +).

%! normalize_space(+Sink, +Text) is det.
%  Writes the words of Text, one space apart, to a stream or to atom(A), codes(Cs) or chars(Cs).
normalize_space(Sink, Text) :-
    split_string(Text, " \t\n\v\f\r", " \t\n\v\f\r", Words),
    atomic_list_concat(Words, ' ', Normal),
    format(Sink, '~a', [Normal]).

%! term_string(?Term, ?Text) is semidet.
%  As term_to_atom/2, for any text.
term_string(Term, Text) :-
    (   var(Text)
    ->  term_to_atom(Term, Atom),
        text_to_string(Atom, Text)
    ;   term_to_atom(Term, Text)
    ).

%! term_string(?Term, ?Text, +Options) is semidet.
%  The same, with the options of read_term/2 or of write_term/2.
term_string(Term, Text, Options) :-
    (   var(Text)
    ->  format(string(Text), '~W', [Term, [quoted(true)|Options]])
    ;   read_term_from_atom(Text, Term, Options)
    ).

%! text_concat(?Start, ?End, ?Whole) is nondet.
%  As string_concat/3. What is unbound becomes a string, a list or an atom, like the other texts.
text_concat(Start, End, Whole) :-
    include(nonvar, [Start, End, Whole], Given),
    (   member(Text, Given),
        text_form(Text, Form)
    ->  true
    ;   Form = atom
    ),
    maplist(given_text, [Start, End, Whole], [A, B, C]),
    string_concat(A, B, C),
    maplist(found_text(Form), [A, B, C], [Start, End, Whole]).

text_form(Text, string) :- string(Text).
text_form([First|_], Form) :- ( atom(First) -> Form = chars ; Form = codes ).

given_text(Text, Same) :-
    (   var(Text)
    ->  true
    ;   Same = Text
    ).

found_text(Form, Found, Text) :-
    (   var(Text)
    ->  Sink =.. [Form, Text],
        format(Sink, '~a', [Found])
    ;   true
    ).

%! atomics_to_string(+Items, -String) is det.
%! atomics_to_string(+Items, +Separator, -String) is det.
%  As atomic_list_concat/2,3 when they join, but gives a string.
atomics_to_string(Items, String) :-
    atomics_to_string(Items, '', String).

atomics_to_string(Items, Separator, String) :-
    must_be(list, Items),
    atomic_list_concat(Items, Separator, Atom),
    format(string(String), '~a', [Atom]).

%! get_string_code(+Index, +Text, -Code) is det.
%  As string_code/3, but an index outside the text is an error.
get_string_code(Index, Text, Code) :-
    (   string_code(Index, Text, Found)
    ->  Code = Found
    ;   string_length(Text, Length),
        domain_error(range(1, Length), Index)
    ).

%! string_lines(?Text, ?Lines) is det.
%  Lines are the lines of Text, each of which ends in a newline there.
string_lines(Text, Lines) :-
    (   var(Text)
    ->  with_output_to(string(Text), forall(member(Line, Lines), format('~s~n', [Line])))
    ;   split_string(Text, "\n", "", All),
        (   append(Whole, [Last], All),
            string_length(Last, 0)
        ->  Lines = Whole
        ;   Lines = All
        )
    ).

%! sub_atom_icasechk(+Text, ?Start, +Part) is semidet.
%  Part stands in Text after Start characters, in capitals or not.
sub_atom_icasechk(Text, Start, Part) :-
    downcase_atom(Text, Whole),
    downcase_atom(Part, Small),
    once(sub_atom(Whole, Start, _, _, Small)).

%! string_bytes(?Text, ?Bytes, +Encoding) is det.
%  Bytes is Text in utf8, utf16be, utf16le, iso_latin_1, octet or ascii.
string_bytes(Text, Bytes, Encoding) :-
    must_be(oneof([utf8, text, utf16be, utf16le, iso_latin_1, octet, ascii]), Encoding),
    (   nonvar(Text)
    ->  string_codes(Text, Codes),
        foldl(encoded(Encoding), Codes, Bytes, [])
    ;   must_be(list(between(0, 255)), Bytes),
        decoded(Bytes, Encoding, Codes),
        string_codes(Text, Codes)
    ).

encoded(Encoding, Code) -->
    (   { memberchk(Encoding, [utf8, text]) }
    ->  utf8_codes([Code])
    ;   { memberchk(Encoding, [utf16be, utf16le]) }
    ->  (   { Code < 0x10000 }
        ->  unit(Encoding, Code)
        ;   { High is 0xD800 + (Code - 0x10000) >> 10,
              Low is 0xDC00 + Code mod 0x400
            },
            unit(Encoding, High),
            unit(Encoding, Low)
        )
    ;   { Code < 128 ; Code < 256, Encoding \== ascii }
    ->  [Code]
    ;   { throw(error(representation_error(encoding), _)) }
    ).

unit(Encoding, Unit) -->
    (   { Encoding == utf16be }
    ->  [High, Low]
    ;   [Low, High]
    ),
    {   var(Unit)
    ->  Unit is High << 8 + Low
    ;   divmod(Unit, 256, High, Low)
    }.

decoded([], _, []).
decoded([Byte|Bytes], Encoding, [Code|Codes]) :-
    (   character(Encoding, Code, [Byte|Bytes], Rest)
    ->  decoded(Rest, Encoding, Codes)
    ;   throw(error(syntax_error(incomplete_multibyte_sequence), _))
    ).

character(Encoding, Code) -->
    (   { memberchk(Encoding, [utf8, text]) }
    ->  utf8_codes([Code])
    ;   { memberchk(Encoding, [utf16be, utf16le]) }
    ->  unit(Encoding, First),
        (   { First >> 10 =:= 0xD800 >> 10 }
        ->  unit(Encoding, Second),
            { Code is 0x10000 + (First mod 0x400) << 10 + Second mod 0x400 }
        ;   { Code = First }
        )
    ;   [Code]
    ).

%! concat_atom(?Parts, ?Atom) is nondet.
%! concat_atom(?Parts, +Separator, ?Atom) is semidet.
%  The older name of atomic_list_concat. In the dialect `swi`, two Parts are as for atom_concat/3.
concat_atom(Parts, Atom) :-
    (   nonvar(Atom),
        subsumes_term([_, _], Parts),
        current_prolog_flag(dialect, swi)
    ->  Parts = [Start, End],
        atom_concat(Start, End, Atom)
    ;   atomic_list_concat(Parts, Atom)
    ).

concat_atom(Parts, Separator, Atom) :-
    atomic_list_concat(Parts, Separator, Atom).

%! atomic_concat(+First, +Second, -Atom) is det.
%  Joins two atomic terms.
atomic_concat(First, Second, Atom) :-
    atomic_list_concat([First, Second], Atom).

%! atom_prefix(+Atom, +Prefix) is semidet.
%  Atom starts with Prefix.
atom_prefix(Atom, Prefix) :-
    sub_atom(Atom, 0, _, _, Prefix).

%! indent_lines(+Prefix, +Text, -Indented) is det.
%! indent_lines(:Test, +Prefix, +Text, -Indented) is det.
%  Puts Prefix before each line that is not blank, or that passes Test.
indent_lines(Prefix, Text, Indented) :-
    indent_lines(has_words, Prefix, Text, Indented).

indent_lines(Test, Prefix, Text, Indented) :-
    split_string(Text, "\n", "", Lines),
    maplist(indented(Test, Prefix), Lines, Longer),
    atomics_to_string(Longer, '\n', Indented).

has_words(Line) :-
    split_string(Line, "", " \t", [Words]),
    \+ string_length(Words, 0).

indented(Test, Prefix, Line, Longer) :-
    (   call(Test, Line)
    ->  string_concat(Prefix, Line, Longer)
    ;   Longer = Line
    ).

%! dedent_lines(+Text, -Dedented, +Options) is det.
%  Removes the indentation that all lines share. The option chars(Text) says what it may consist of.
dedent_lines(Text, Dedented, Options) :-
    option(chars(Given), Options, " \t"),
    string_codes(Given, Blanks),
    split_string(Text, "\n", "", Lines),
    maplist(margin(Blanks), Lines, Margins),
    findall(Margin, member(Margin-[_|_], Margins), Filled),
    (   Filled = [First|Others]
    ->  foldl(shared_start, Others, First, Shared)
    ;   Shared = []
    ),
    maplist(without_margin(Shared), Margins, Shorter),
    atomics_to_string(Shorter, '\n', Dedented).

margin(Blanks, Line, Margin-Rest) :-
    string_codes(Line, Codes),
    append(Margin, Rest, Codes),
    \+ ( Rest = [Code|_], memberchk(Code, Blanks) ),
    !.

shared_start(Codes, Others, Shared) :-
    (   Codes = [Code|Rest],
        Others = [Code|OtherRest]
    ->  Shared = [Code|More],
        shared_start(Rest, OtherRest, More)
    ;   Shared = []
    ).

without_margin(Shared, Margin-Rest, Line) :-
    (   Rest == []
    ->  Line = ''
    ;   append(Shared, Kept, Margin),
        append(Kept, Rest, Codes),
        string_codes(Line, Codes)
    ).

%! interpolate_string(:Template, -String, +Bindings, +Options) is det.
%  Replaces each {Name} or {Name,Default} by the value that Bindings, a list of Name = Value, has.
%  A name is spelled as a variable is. With goals(true), {@Goal} stands for what Goal writes.
interpolate_string(Qualified, String, Bindings, Options) :-
    strip_module(Qualified, Module, Template),
    split_string(Template, "{", "", [First|Pieces]),
    with_output_to(string(String),
                   ( write(First),
                     forall(member(Piece, Pieces), interpolate(Piece, Module, Bindings, Options))
                   )).

interpolate(Piece, Module, Bindings, Options) :-
    (   once(sub_atom(Piece, Length, 1, Left, '}')),
        sub_atom(Piece, 0, Length, _, Inside),
        write_field(Inside, Module, Bindings, Options)
    ->  sub_atom(Piece, _, Left, 0, Rest),
        write(Rest)
    ;   format('{~w', [Piece])
    ).

write_field(Inside, Module, Bindings, Options) :-
    (   atom_concat(@, Text, Inside)
    ->  option(goals(true), Options),
        atom_to_term(Text, Goal, Names),
        maplist(shared_binding(Bindings), Names),
        call(Module:Goal)
    ;   atomic_list_concat([Name|Defaults], ',', Inside),
        atom_chars(Name, [Initial|Chars]),
        char_type(Initial, prolog_var_start),
        forall(member(Char, Chars), char_type(Char, csym)),
        (   memberchk(Name = Value, Bindings)
        ->  true
        ;   Defaults == []
        ->  existence_error(template_var, Name)
        ;   atomic_list_concat(Defaults, ',', Value)
        ),
        write(Value)
    ).

shared_binding(Bindings, Binding) :-
    ignore(memberchk(Binding, Bindings)).
