% The input and output of Prolog before the standard, in which a file's name stands for its stream,
% and the old forms of some other predicates.

:- module(edinburgh,
          [ see/1, seeing/1, seen/0, tell/1, append/1, telling/1, told/0, get0/1, get/1, skip/1,
            put/1, display/1, ttyflush/0, get_single_char/1, reconsult/1, abolish/2, get0/2, get/2,
            skip/2, put/2, display/2, unknown/2
          ]).

:- meta_predicate
    reconsult(:),
    abolish(:, +).

% opened(File, Direction, Stream, Before): Before was the current stream when File was opened.
:- dynamic opened/4.

%! see(+Source) is det.
%  Makes a stream or a file the current input, opening the file unless see/1 has already.
see(Source) :-
    switch(input, read, Source).

%! seeing(?Stream) is semidet.
%  Stream is the current input, or user for standard input.
seeing(Stream) :-
    named(input, Stream).

%! seen is det.
%  Closes the current input, and goes back to the one that was current when it was opened.
seen :-
    finish(input).

%! tell(+Sink) is det.
%  Makes a stream or a file the current output, opening the file unless tell/1 has already.
tell(Sink) :-
    switch(output, write, Sink).

%! append(+Sink) is det.
%  As tell/1, but keeps what the file holds.
append(Sink) :-
    switch(output, append, Sink).

%! telling(?Stream) is semidet.
%  Stream is the current output, or user for standard output.
telling(Stream) :-
    named(output, Stream).

%! told is det.
%  Closes the current output, and goes back to the one that was current when it was opened.
told :-
    finish(output).

switch(Direction, Mode, Name) :-
    must_be(nonvar, Name),
    (   Name == user
    ->  standard(Direction, Stream)
    ;   is_stream(Name)
    ->  Stream = Name
    ;   opened(Name, Direction, Stream, _),
        is_stream(Stream)
    ->  true
    ;   open(Name, Mode, Stream),
        current(Direction, Before),
        assertz(opened(Name, Direction, Stream, Before))
    ),
    choose(Direction, Stream).

named(Direction, Name) :-
    current(Direction, Stream),
    standard(Direction, Alias),
    (   stream_property(Stream, alias(Alias))
    ->  Name = user
    ;   Name = Stream
    ).

finish(Direction) :-
    current(Direction, Stream),
    (   retract(opened(_, _, Stream, Before)),
        is_stream(Before)
    ->  choose(Direction, Before)
    ;   true
    ),
    close(Stream).

standard(input, user_input).
standard(output, user_output).

current(input, Stream) :- current_input(Stream).
current(output, Stream) :- current_output(Stream).

choose(input, Stream) :- set_input(Stream).
choose(output, Stream) :- set_output(Stream).

%! get0(?Code) is semidet.
%  Reads the code of a character, or -1 at the end.
get0(Code) :-
    get_code(Code).

%! get(?Code) is semidet.
%  Reads the code of the next character that is not blank, or -1 at the end.
get(Code) :-
    current_input(Stream),
    get(Stream, Code).

%! skip(+Char) is det.
%  Reads up to and with a character, given as itself or by its code, or else to the end.
skip(Char) :-
    current_input(Stream),
    skip(Stream, Char).

%! put(+Char) is det.
%  Writes a character, given as itself or by its code.
put(Char) :-
    code(Char, Code),
    put_code(Code).

code(Char, Code) :-
    (   atom(Char)
    ->  char_code(Char, Code)
    ;   Code is Char
    ).

%! display(@Term) is det.
%  Writes Term without operators, and in the dialect `swi` with quotes.
display(Term) :-
    current_output(Stream),
    display(Stream, Term).

%! ttyflush is det.
%  Sends on what was written to standard output.
ttyflush :-
    flush_output(user_output).

%! get_single_char(?Code) is semidet.
%  Reads a line of standard input. Code is that of its first visible character, 13 if it has none,
%  or -1 at the end.
get_single_char(Code) :-
    read_line_to_codes(user_input, Line),
    (   Line == end_of_file
    ->  Code = -1
    ;   member(First, Line),
        First > 32
    ->  Code = First
    ;   Code = 13
    ).

%! reconsult(:Files) is det.
%  The same as consult/1.
reconsult(Files) :-
    consult(Files).

%! abolish(:Name, +Arity) is det.
%  The same as abolish(Name/Arity).
abolish(Module:Name, Arity) :-
    abolish(Module:Name/Arity).

%! get0(+Stream, ?Code) is semidet.
%! get(+Stream, ?Code) is semidet.
%! skip(+Stream, +Char) is det.
%! put(+Stream, +Char) is det.
%! display(+Stream, @Term) is det.
%  As the predicate without Stream, on that stream.
get0(Stream, Code) :-
    get_code(Stream, Code).

get(Stream, Code) :-
    get_code(Stream, Next),
    (   Next >= 0,
        Next =< 32
    ->  get(Stream, Code)
    ;   Code = Next
    ).

skip(Stream, Char) :-
    code(Char, Code),
    repeat,
    get_code(Stream, Next),
    ( Next =:= Code ; Next < 0 ),
    !.

put(Stream, Char) :-
    code(Char, Code),
    put_code(Stream, Code).

display(Stream, Term) :-
    ( current_prolog_flag(dialect, swi) -> Quoted = true ; Quoted = false ),
    write_term(Stream, Term, [ignore_ops(true), quoted(Quoted)]).

%! unknown(-Old, +New) is det.
%  Swaps what a call of an unknown predicate does: `fail`, or `trace` for an error.
unknown(Old, New) :-
    (   current_prolog_flag(unknown, fail)
    ->  Old = fail
    ;   Old = trace
    ),
    (   New == trace
    ->  set_prolog_flag(unknown, error)
    ;   set_prolog_flag(unknown, New)
    ).
