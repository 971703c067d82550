% Reads from lists of codes and writes to them, by the names of Quintus Prolog, whose chars are codes.

:- module(charsio,
          [ format_to_chars/3, format_to_chars/4, write_to_chars/2, write_to_chars/3,
            atom_to_chars/2, atom_to_chars/3, number_to_chars/2, number_to_chars/3,
            read_from_chars/2, read_term_from_chars/3, open_chars_stream/2,
            with_output_to_chars/2, with_output_to_chars/3, with_output_to_chars/4
          ]).

:- meta_predicate
    format_to_chars(+, :, -),
    format_to_chars(+, :, -, ?),
    with_output_to_chars(0, -),
    with_output_to_chars(0, -, ?),
    with_output_to_chars(0, -, -, ?).

%! format_to_chars(+Format, :Arguments, -Codes) is det.
%! format_to_chars(+Format, :Arguments, -Codes, ?Tail) is det.
%  Codes, up to Tail, is what format/2 would write.
format_to_chars(Format, Arguments, Codes) :-
    format_to_chars(Format, Arguments, Codes, []).

format_to_chars(Format, Qualified, Codes, Tail) :-
    strip_module(Qualified, Module, Arguments),
    Module:format(codes(Codes, Tail), Format, Arguments).

%! write_to_chars(@Term, -Codes) is det.
%! write_to_chars(@Term, -Codes, ?Tail) is det.
%  Codes, up to Tail, is what write/1 would write.
write_to_chars(Term, Codes) :-
    write_to_chars(Term, Codes, []).

write_to_chars(Term, Codes, Tail) :-
    format(codes(Codes, Tail), '~w', [Term]).

%! atom_to_chars(+Atom, -Codes) is det.
%! atom_to_chars(+Atom, -Codes, ?Tail) is det.
%  Codes, up to Tail, spells Atom.
atom_to_chars(Atom, Codes) :-
    atom_to_chars(Atom, Codes, []).

atom_to_chars(Atom, Codes, Tail) :-
    format(codes(Codes, Tail), '~a', [Atom]).

%! number_to_chars(+Number, -Codes) is det.
%! number_to_chars(+Number, -Codes, ?Tail) is det.
%  Codes, up to Tail, spells Number.
number_to_chars(Number, Codes) :-
    number_to_chars(Number, Codes, []).

number_to_chars(Number, Codes, Tail) :-
    must_be(number, Number),
    write_to_chars(Number, Codes, Tail).

%! read_from_chars(+Codes, -Term) is det.
%! read_term_from_chars(+Codes, -Term, +Options) is det.
%  Term is read from Codes, which need no full stop, with the Options of read_term/2.
read_from_chars(Codes, Term) :-
    read_term_from_chars(Codes, Term, []).

read_term_from_chars(Codes, Term, Options) :-
    (   Codes == []
    ->  Term = end_of_file
    ;   read_term_from_atom(Codes, Term, Options)
    ).

%! open_chars_stream(+Codes, -Stream) is det.
%  Opens a stream that reads Codes.
open_chars_stream(Codes, Stream) :-
    open_string(Codes, Stream).

%! with_output_to_chars(:Goal, -Codes) is semidet.
%! with_output_to_chars(:Goal, -Codes, ?Tail) is semidet.
%! with_output_to_chars(:Goal, -Stream, -Codes, ?Tail) is semidet.
%  Calls Goal once. Codes, up to Tail, is what it wrote to the current output, which is Stream.
with_output_to_chars(Goal, Codes) :-
    with_output_to(codes(Codes), Goal).

with_output_to_chars(Goal, Codes, Tail) :-
    with_output_to(codes(Codes, Tail), Goal).

with_output_to_chars(Goal, Stream, Codes, Tail) :-
    with_output_to(codes(Codes, Tail), ( current_output(Stream), Goal )).
