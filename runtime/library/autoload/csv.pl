% Reads and writes comma-separated values, as terms such as row(name, 42).
%
% csv/options checks the options, csv/fields parses one record, and csv/writer writes rows.

:- module(csv,
          [ csv//1, csv//2, csv_read_file/2, csv_read_file/3, csv_read_stream/3,
            csv_read_file_row/3, csv_read_row/3, csv_options/2, csv_write_file/2,
            csv_write_file/3, csv_write_stream/3
          ]).

:- use_module(library(csv/options)).
:- use_module(library(csv/fields)).
:- use_module(library(csv/records)).
:- use_module(library(csv/writer)).

%! csv(?Rows)// is semidet.
%! csv(?Rows, +Options)// is semidet.
%  The codes spell Rows, which are written if they are ground. Options are separator(Code), convert,
%  strip, case, ignore_quotes, skip_header, functor, arity and match_arity.
csv(Rows) -->
    csv(Rows, []).

csv(Rows, Options, Codes, Rest) :-
    csv_options(csv_options(Syntax, Shape, Header), Options),
    (   ground(Rows)
    ->  syntax_separator(Syntax, Separator),
        rows_codes(Rows, Separator, Codes, Rest)
    ;   skip_header(Header, Codes, Body),
        list_rows(Body, 1, Syntax, Shape, Found),
        Rows = Found,
        Rest = []
    ).

skip_header(none, Codes, Codes).
skip_header(lead(Lead), Codes, Body) :-
    (   append(Lead, Comment, Codes)
    ->  after_line(Comment, Next),
        skip_header(lead(Lead), Next, Body)
    ;   after_blank_lines(Codes, Body)
    ).

after_line(Codes, Rest) :-
    (   Codes = [Code|More],
        \+ is_line_end(Code)
    ->  after_line(More, Rest)
    ;   after_line_end(Codes, Rest)
    ).

after_blank_lines(Codes, Rest) :-
    (   Codes = [Code|More],
        is_line_end(Code)
    ->  after_blank_lines(More, Rest)
    ;   Rest = Codes
    ).

list_rows(Codes, Number, Syntax, Shape, Rows) :-
    (   after_blank_lines(Codes, Text),
        Text = []
    ->  Rows = []
    ;   record_fields(Codes, Syntax, list, Fields, Rest),
        fields_row(Fields, Shape, record(Number), Row),
        Rows = [Row|Others],
        Next is Number + 1,
        list_rows(Rest, Next, Syntax, Shape, Others)
    ).

%! csv_read_file(+File, -Rows) is det.
%! csv_read_file(+File, -Rows, +Options) is det.
%  Rows are those of File. Options are those of csv//2 and open/4. Tabs separate in a `.tsv` file.
csv_read_file(File, Rows) :-
    csv_read_file(File, Rows, []).

csv_read_file(File, Rows, Options) :-
    file_options(File, Options, Own, Opening),
    setup_call_cleanup(open(File, read, Stream, Opening),
                       csv_read_stream(Stream, Rows, Own),
                       close(Stream)).

%! csv_read_stream(+Stream, -Rows, +Options) is det.
%  Rows are all that are left on Stream.
csv_read_stream(Stream, Rows, Options) :-
    csv_options(csv_options(Syntax, Shape, Header), Options),
    first_pending(Stream, Header, Options, Pending),
    stream_rows(Pending, Stream, Syntax, Shape, Found),
    Rows = Found.

stream_rows(Pending, Stream, Syntax, Shape, Rows) :-
    (   next_record(Pending, Stream, Syntax, Fields, Place, Later)
    ->  fields_row(Fields, Shape, Place, Row),
        Rows = [Row|Others],
        stream_rows(Later, Stream, Syntax, Shape, Others)
    ;   Rows = []
    ).

%! csv_read_file_row(+File, -Row, +Options) is nondet.
%  Row is each row of File in turn, in constant memory. The option line(N) gives its number.
csv_read_file_row(File, Row, Options) :-
    file_options(File, Options, Own, Opening),
    csv_options(csv_options(Syntax, Shape, Header), Own),
    option(line(Number), Options, _),
    setup_call_cleanup(open(File, read, Stream, Opening),
                       ( first_pending(Stream, Header, Own, Pending),
                         each_row(Pending, 1, Stream, Syntax, Shape, Number, Row)
                       ),
                       close(Stream)).

% Each row has a shape of its own, so that only an arity/1 option makes the rows agree.
each_row(Pending, Count, Stream, Syntax, Shape, Number, Row) :-
    next_record(Pending, Stream, Syntax, Fields, Place, Later),
    (   fields_row(Fields, Shape, Place, Found),
        Number = Count,
        Row = Found
    ;   Next is Count + 1,
        each_row(Later, Next, Stream, Syntax, Shape, Number, Row)
    ).

%! csv_read_row(+Stream, -Row, +Compiled) is det.
%  Row is the next on Stream, or end_of_file. Compiled comes from csv_options/2.
csv_read_row(Stream, Row, csv_options(Syntax, Shape, _)) :-
    (   single_record(Stream, Syntax, Fields, Place)
    ->  fields_row(Fields, Shape, Place, Found),
        Row = Found
    ;   Row = end_of_file
    ).

%! csv_options(-Compiled, +Options) is det.
%  Compiled holds the Options of csv//2 in the form that csv_read_row/3 takes.
csv_options(Compiled, Options) :-
    compile_options(Options, Compiled).

%! csv_write_file(+File, +Rows) is det.
%! csv_write_file(+File, +Rows, +Options) is det.
%  Writes Rows to File. Options are separator(Code) and those of open/4.
csv_write_file(File, Rows) :-
    csv_write_file(File, Rows, []).

csv_write_file(File, Rows, Options) :-
    must_be(list, Rows),
    file_options(File, Options, Own, Opening),
    setup_call_cleanup(open(File, write, Stream, Opening),
                       csv_write_stream(Stream, Rows, Own),
                       close(Stream)).

%! csv_write_stream(+Stream, +Rows, +Options) is det.
%  Writes Rows to Stream, each with CR LF after it.
csv_write_stream(Stream, Rows, Options) :-
    must_be(list, Rows),
    separator_option(Options, Separator),
    write_rows(Rows, Separator, Stream).
