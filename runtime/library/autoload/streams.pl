% Positions in streams, and streams for passing needs.

:- module(streams,
          [ stream_position_data/3, byte_count/2, character_count/2, tmp_file_stream/3,
            open_null_stream/1, write_length/3, prompt1/1
          ]).

%! stream_position_data(?Field, +Position, -Value) is nondet.
%  A stream's position has line_count, line_position, byte_count and char_count, which counts bytes too.
stream_position_data(Field, Position, Value) :-
    (   subsumes_term('$stream_position'(_, _, _, _), Position)
    ->  Position = '$stream_position'(Offset, Line, Column, Skipped),
        Bytes is Offset + Skipped,
        Fields = [char_count-Bytes, line_count-Line, line_position-Column, byte_count-Bytes],
        (   var(Field)
        ->  member(Field-Value, Fields)
        ;   memberchk(Field-Value, Fields)
        )
    ;   must_be(nonvar, Position),
        type_error(stream_position, Position)
    ).

%! byte_count(+Stream, -Count) is det.
%  Count bytes of Stream have been read or written.
byte_count(Stream, Count) :-
    position(Stream, Position),
    stream_position_data(byte_count, Position, Count).

%! character_count(+Stream, -Count) is det.
%  The same as byte_count/2.
character_count(Stream, Count) :-
    byte_count(Stream, Count).

position(Stream, Position) :-
    must_be(nonvar, Stream),
    (   atom(Stream),
        stream_property(Named, alias(Stream))
    ->  once(stream_property(Named, position(Position)))
    ;   once(stream_property(Stream, position(Position)))
    ).

%! tmp_file_stream(+Encoding, -File, -Stream) is det.
%! tmp_file_stream(-File, -Stream, +Options) is det.
%  Opens a new temporary file for writing. The options are encoding(Encoding) and extension(Text).
tmp_file_stream(First, Second, Third) :-
    (   var(First)
    ->  option(encoding(Encoding), Third, text),
        option(extension(Extension), Third, ''),
        open_temporary(Encoding, Extension, First, Second)
    ;   open_temporary(First, '', Second, Third)
    ).

open_temporary(Encoding, Extension, File, Stream) :-
    tmp_file(stream, Base),
    file_name_extension(Base, Extension, File),
    (   Encoding == binary
    ->  Options = [type(binary)]
    ;   Encoding == text
    ->  Options = []
    ;   Options = [encoding(Encoding)]
    ),
    open(File, write, Stream, Options),
    '$set_file_mode'(File, 0o600).

%! open_null_stream(-Stream) is det.
%  Opens a stream that counts what is written to it, and keeps none of it. It needs Unix.
open_null_stream(Stream) :-
    open('/dev/null', write, Stream).

%! write_length(@Term, -Length, +Options) is semidet.
%  write_term/2 would write Length characters. It fails if that is more than max_length(Max) allows.
write_length(Term, Length, Options) :-
    select_option(max_length(Max), Options, Others, none),
    format(codes(Codes), '~W', [Term, Others]),
    length(Codes, Length),
    ( Max == none -> true ; Length =< Max ).

%! prompt1(+Text) is det.
%  Writes Text as the prompt for the next line of standard input, in the dialect `swi` only at a terminal.
prompt1(Text) :-
    (   ( \+ current_prolog_flag(dialect, swi) ; stream_property(user_input, tty(true)) )
    ->  write(user_output, Text),
        flush_output(user_output)
    ;   true
    ).
