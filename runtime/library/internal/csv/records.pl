% Takes records from a stream, a line at a time. Blank lines at the end are no records.
%
% What has been read and not yet parsed is pending: `nothing`, `end`, text(Codes, Line), or
% blanks(First, Text), in which First is the first of the blank lines before Text.

:- module(csv_records, [first_pending/4, next_record/6, single_record/4]).

:- use_module(library(csv/fields)).

first_pending(Stream, Header, Options, Pending) :-
    after_header(Header, Stream, Pending),
    (   Pending = text(Codes, Line),
        \+ option(separator(_), Options),
        other_separator(Codes, Code, Name)
    ->  place_words(line(Stream, Line), Where),
        Format = '~w has no comma; if ~w separate its fields, give the option separator(~d)',
        print_message(warning, format(Format, [Where, Name, Code]))
    ;   true
    ).

% A file with another separator would read, without any error, as a single column.
other_separator(Codes, Code, Name) :-
    \+ memberchk(0',, Codes),
    member(Code-Name, [0';-semicolons, 0'\t-tabs, 0'|-bars]),
    memberchk(Code, Codes),
    !.

after_header(none, Stream, Pending) :-
    next_line(Stream, Pending).
after_header(lead(Lead), Stream, Pending) :-
    next_line(Stream, Next),
    (   Next = text(Codes, _),
        append(Lead, _, Codes)
    ->  after_header(lead(Lead), Stream, Pending)
    ;   Next = blanks(_, Text)
    ->  Pending = Text
    ;   Pending = Next
    ).

% Pending is `end` if only blank lines are left.
next_line(Stream, Pending) :-
    line_count(Stream, Line),
    read_line_to_codes(Stream, Codes),
    (   Codes = [_|_]
    ->  Pending = text(Codes, Line)
    ;   Codes == [],
        next_text(Stream, Text)
    ->  Pending = blanks(Line, Text)
    ;   Pending = end
    ).

next_text(Stream, Text) :-
    line_count(Stream, Line),
    read_line_to_codes(Stream, Codes),
    (   Codes == []
    ->  next_text(Stream, Text)
    ;   Codes \== end_of_file,
        Text = text(Codes, Line)
    ).

% Fails at the end of the stream.
next_record(nothing, Stream, Syntax, Fields, Place, Later) :-
    next_line(Stream, Pending),
    next_record(Pending, Stream, Syntax, Fields, Place, Later).
next_record(text(Codes, Line), Stream, Syntax, Fields, Place, Later) :-
    Place = line(Stream, Line),
    record_fields(Codes, Syntax, Place, Fields, Rest),
    (   Rest == []
    ->  Later = nothing
    ;   Later = text(Rest, Line)
    ).
next_record(blanks(Line, Text), Stream, _, [''], line(Stream, Line), Later) :-
    Next is Line + 1,
    (   Text = text(_, Next)
    ->  Later = Text
    ;   Later = blanks(Next, Text)
    ).

% As next_record/6, for a caller that cannot keep what is pending.
single_record(Stream, Syntax, Fields, Place) :-
    line_count(Stream, Line),
    read_line_to_codes(Stream, Codes),
    (   Codes == []
    ->  \+ at_end_of_stream(Stream)
    ;   Codes \== end_of_file
    ),
    next_record(text(Codes, Line), Stream, Syntax, Fields, Place, Later),
    (   Later == nothing
    ->  true
    ;   place_words(Place, Where),
        throw(error(syntax_error('a carriage return stands outside quotes'), context(_, Where)))
    ).
