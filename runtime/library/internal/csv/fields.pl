% Parses one record into its fields, and makes a row of them.
%
% The source of the codes is `list`, which holds all the text and may be lazy, or a place
% line(Stream, Line), whose stream has the further lines of a field in quotes. A fault in a list
% is a failure, as in any grammar, and one in a stream is an error that names the line.

:- module(csv_fields,
          [record_fields/5, fields_row/4, is_line_end/1, after_line_end/2, place_words/2]).

% Rest follows the line end after the record.
record_fields(Codes, Syntax, Source, [Field|Fields], Rest) :-
    Syntax = syntax(Separator, Quote, Strip, Convert, Case),
    (   Codes = [Quote|Inside]
    ->  quoted(Inside, Source, Text, Closed),
        strip_start(Strip, Closed, Separator, After)
    ;   Strip == false
    ->  plain(Codes, Separator, Text, After)
    ;   plain(Codes, Separator, Padded, After),
        strip_start(true, Padded, Separator, Start),
        strip_end(Start, Text)
    ),
    field_value(Convert, Text, Case, Field),
    (   After = [Code|More]
    ->  (   Code =:= Separator
        ->  record_fields(More, Syntax, Source, Fields, Rest)
        ;   is_line_end(Code)
        ->  Fields = [],
            after_line_end(After, Rest)
        ;   stray_text(Source, Code)
        )
    ;   After = [],
        Fields = [],
        Rest = []
    ).

plain(Codes, Separator, Text, Rest) :-
    (   Codes = [Code|More],
        Code =\= Separator,
        Code =\= 0'\n,
        Code =\= 0'\r
    ->  Text = [Code|Others],
        plain(More, Separator, Others, Rest)
    ;   Text = [],
        Rest = Codes
    ).

quoted(Codes, Source, Text, Rest) :-
    (   Codes = [Code|More]
    ->  (   Code =\= 0'"
        ->  Text = [Code|Others],
            quoted(More, Source, Others, Rest)
        ;   More = [0'"|Next]
        ->  Text = [Code|Others],
            quoted(Next, Source, Others, Rest)
        ;   Text = [],
            Rest = More
        )
    ;   Source = line(Stream, _),
        read_line_to_codes(Stream, Line),
        (   Line == end_of_file
        ->  syntax_fault(Source, 'a quote is not closed')
        ;   Text = [0'\n|Others],
            quoted(Line, Source, Others, Rest)
        )
    ).

stray_text(line(Stream, Line), Code) :-
    (   memberchk(Code, ";|\t")
    ->  format(atom(Words), 'text follows a closing quote; for this separator, give separator(~d)',
               [Code])
    ;   Words = 'text follows a closing quote; a quote within a field is written twice'
    ),
    syntax_fault(line(Stream, Line), Words).

syntax_fault(Place, Words) :-
    place_words(Place, Where),
    throw(error(syntax_error(Words), context(_, Where))).

is_line_end(0'\n).
is_line_end(0'\r).

after_line_end(Codes, Rest) :-
    (   Codes = [0'\r, 0'\n|More]
    ->  Rest = More
    ;   Codes = [_|More]
    ->  Rest = More
    ;   Rest = []
    ).

strip_start(false, Codes, _, Codes).
strip_start(true, Codes, Separator, Rest) :-
    (   Codes = [Code|More],
        is_blank(Code),
        Code =\= Separator
    ->  strip_start(true, More, Separator, Rest)
    ;   Rest = Codes
    ).

strip_end([], []).
strip_end([Code|Codes], Text) :-
    strip_end(Codes, Others),
    (   Others == [],
        is_blank(Code)
    ->  Text = []
    ;   Text = [Code|Others]
    ).

is_blank(0'\s).
is_blank(0'\t).

field_value(false, Text, Case, Atom) :-
    text_atom(Case, Text, Atom).
field_value(true, Text, Case, Value) :-
    (   Text = [First|_],
        First =< 0'9,
        First >= 0'+,
        text_number(Text, Number)
    ->  Value = Number
    ;   text_atom(Case, Text, Value)
    ).

text_atom(preserve, Text, Atom) :-
    atom_codes(Atom, Text).
text_atom(down, Text, Atom) :-
    atom_codes(Written, Text),
    downcase_atom(Written, Atom).
text_atom(up, Text, Atom) :-
    atom_codes(Written, Text),
    upcase_atom(Written, Atom).

text_number(Text, Number) :-
    (   digits_value(Text, 0, Integer)
    ->  Number = Integer
    ;   name(Number, Text),
        number(Number)
    ).

% A long integer is left to name/2, which does not take quadratic time over it.
digits_value([], Value, Value).
digits_value([Code|Codes], Before, Value) :-
    Code >= 0'0,
    Code =< 0'9,
    Before < 1000000000000000,
    After is Before * 10 + Code - 0'0,
    digits_value(Codes, After, Value).

fields_row(Fields, shape(Name, Arity, Match), Place, Row) :-
    Row =.. [Name|Fields],
    functor(Row, _, Found),
    (   Arity = Found
    ->  true
    ;   Match == false
    ->  true
    ;   place_words(Place, Where),
        atom_concat('the number of fields in ', Where, Words),
        throw(error(domain_error(row_arity(Arity), Found), context(_, Words)))
    ).

place_words(record(Number), Words) :-
    format(atom(Words), 'record ~d', [Number]).
place_words(line(Stream, Line), Words) :-
    (   stream_property(Stream, file_name(File))
    ->  format(atom(Words), 'line ~d of ~w', [Line, File])
    ;   format(atom(Words), 'line ~d', [Line])
    ).
