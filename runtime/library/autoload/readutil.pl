% Reads the whole of a file or of a stream. The predicates that read one line are built in.

:- module(readutil,
          [ read_stream_to_codes/2, read_stream_to_codes/3, read_file_to_codes/3,
            read_file_to_string/3, read_file_to_terms/3
          ]).

%! read_stream_to_codes(+Stream, -Codes) is det.
%! read_stream_to_codes(+Stream, -Codes, ?Tail) is det.
%  Codes, up to Tail, is all that is left of Stream.
read_stream_to_codes(Stream, Codes) :-
    read_stream_to_codes(Stream, Codes, []).

read_stream_to_codes(Stream, Codes, Tail) :-
    (   is_stream(Stream),
        stream_property(Stream, type(binary))
    ->  get_byte(Stream, Byte),
        bytes(Byte, Stream, Read, Tail)
    ;   lines(Stream, Read, Tail)
    ),
    Codes = Read.

bytes(Byte, Stream, Bytes, Tail) :-
    (   Byte < 0
    ->  Bytes = Tail
    ;   Bytes = [Byte|Rest],
        get_byte(Stream, Next),
        bytes(Next, Stream, Rest, Tail)
    ).

% The last line comes as a closed list, so it alone is copied.
lines(Stream, Codes, Tail) :-
    read_line_to_codes(Stream, Line, Rest),
    (   var(Rest)
    ->  Codes = Line,
        lines(Stream, Rest, Tail)
    ;   Tail == []
    ->  Codes = Line
    ;   append(Line, Tail, Codes)
    ).

%! read_file_to_codes(+File, -Codes, +Options) is det.
%  Codes is the content of File. Options are tail(Tail), and those of open/4 and absolute_file_name/3.
read_file_to_codes(File, Codes, Options) :-
    option(tail(Tail), Options, []),
    with_file(File, Options, Stream, read_stream_to_codes(Stream, Codes, Tail)).

%! read_file_to_string(+File, -String, +Options) is det.
%  String is the content of File. Options are those of open/4 and absolute_file_name/3.
read_file_to_string(File, String, Options) :-
    with_file(File, Options, Stream, read_string(Stream, _, String)).

%! read_file_to_terms(+File, -Terms, +Options) is det.
%  Terms are the terms in File. Options are those of read_file_to_codes/3 and of read_term/3.
read_file_to_terms(File, Terms, Options) :-
    option(tail(Tail), Options, []),
    include(is_for(read_term), Options, Reading),
    with_file(File, Options, Stream, terms(Stream, Reading, Read, Tail)),
    Terms = Read.

terms(Stream, Options, Terms, Tail) :-
    read_term(Stream, Term, Options),
    (   Term == end_of_file
    ->  Terms = Tail
    ;   Terms = [Term|Rest],
        terms(Stream, Options, Rest, Tail)
    ).

with_file(File, Options, Stream, Goal) :-
    include(is_for(absolute_file_name), Options, Finding),
    exclude(is_for(_), Options, Opening),
    (   ( Finding = [_|_] ; compound(File), File \= [_|_] )
    ->  absolute_file_name(File, Path, [access(read)|Finding])
    ;   Path = File
    ),
    setup_call_cleanup(open(Path, read, Stream, Opening), Goal, close(Stream)).

% Any option that is not listed goes to open/4, which reports it if it is wrong.
is_for(Taker, Option) :-
    \+ \+ taker(Option, Taker).

taker(tail(_), readutil).
taker(access(_), absolute_file_name).
taker(expand(_), absolute_file_name).
taker(extensions(_), absolute_file_name).
taker(file_errors(_), absolute_file_name).
taker(file_type(_), absolute_file_name).
taker(relative_to(_), absolute_file_name).
taker(back_quotes(_), read_term).
taker(double_quotes(_), read_term).
taker(module(_), read_term).
taker(syntax_errors(_), read_term).
