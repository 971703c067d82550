% Spells rows as comma-separated values, with quotes only around the fields that need them.

:- module(csv_writer, [rows_codes/4, write_rows/3]).

rows_codes([], _, Tail, Tail).
rows_codes([Row|Rows], Separator, Codes, Tail) :-
    row_codes(Row, Separator, Codes, Rest),
    rows_codes(Rows, Separator, Rest, Tail).

write_rows([], _, _).
write_rows([Row|Rows], Separator, Stream) :-
    row_codes(Row, Separator, Codes, []),
    format(Stream, '~s', [Codes]),
    write_rows(Rows, Separator, Stream).

row_codes(Row, Separator, Codes, Tail) :-
    ( subsumes_term('()'(_), Row) -> Fields = [] ; Row =.. [_|Fields] ),
    (   Fields == ['']
    ->  % Without quotes this would be a blank line, which is no row at the end of a file.
        Codes = [0'", 0'", 0'\r, 0'\n|Tail]
    ;   Fields = [First|Others]
    ->  field(First, Separator, Codes, Rest),
        further_fields(Others, Separator, Rest, [0'\r, 0'\n|Tail])
    ;   Codes = [0'\r, 0'\n|Tail]
    ).

further_fields([], _, Tail, Tail).
further_fields([Field|Fields], Separator, [Separator|Codes], Tail) :-
    field(Field, Separator, Codes, Rest),
    further_fields(Fields, Separator, Rest, Tail).

field(Field, Separator, Codes, Tail) :-
    (   number(Field)
    ->  number_codes(Field, Text),
        append(Text, Tail, Codes)
    ;   field_text(Field, Text),
        (   unquoted(Text, Separator, Codes, Tail)
        ->  true
        ;   Codes = [0'"|Inside],
            quoted(Text, Inside, Tail)
        )
    ).

% A list of codes is what text in double quotes reads as in the standard dialect.
field_text(Field, Text) :-
    (   atom(Field)
    ->  atom_codes(Field, Text)
    ;   var(Field)
    ->  instantiation_error(Field)
    ;   ( string(Field) ; is_of_type(codes, Field) )
    ->  string_codes(Field, Text)
    ;   type_error(number, Field)
    ).

unquoted([], _, Tail, Tail).
unquoted([Code|Text], Separator, [Code|Codes], Tail) :-
    Code =\= Separator,
    Code =\= 0'",
    Code =\= 0'\n,
    Code =\= 0'\r,
    unquoted(Text, Separator, Codes, Tail).

quoted([], [0'"|Tail], Tail).
quoted([Code|Text], [Code|Codes], Tail) :-
    (   Code =:= 0'"
    ->  Codes = [Code|Rest]
    ;   Codes = Rest
    ),
    quoted(Text, Rest, Tail).
