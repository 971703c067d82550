% Reads from lists of codes and writes to them. It is library(charsio) under newer names.

:- module(codesio,
          [ format_to_codes/3, format_to_codes/4, write_to_codes/2, write_to_codes/3,
            write_term_to_codes/3, write_term_to_codes/4, read_from_codes/2, read_term_from_codes/3,
            open_codes_stream/2, with_output_to_codes/2, with_output_to_codes/3,
            with_output_to_codes/4
          ]).

:- meta_predicate
    format_to_codes(+, :, -),
    format_to_codes(+, :, -, ?),
    with_output_to_codes(0, -),
    with_output_to_codes(0, -, ?),
    with_output_to_codes(0, -, -, ?).

%! format_to_codes(+Format, :Arguments, -Codes) is det.
%! format_to_codes(+Format, :Arguments, -Codes, ?Tail) is det.
%! write_to_codes(@Term, -Codes) is det.
%! write_to_codes(@Term, -Codes, ?Tail) is det.
%! read_from_codes(+Codes, -Term) is det.
%! read_term_from_codes(+Codes, -Term, +Options) is det.
%! open_codes_stream(+Codes, -Stream) is det.
%! with_output_to_codes(:Goal, -Codes) is semidet.
%! with_output_to_codes(:Goal, -Codes, ?Tail) is semidet.
%! with_output_to_codes(:Goal, -Stream, -Codes, ?Tail) is semidet.
%  The same as the predicate of library(charsio) that has `chars` in its name.
format_to_codes(Format, Arguments, Codes) :- format_to_chars(Format, Arguments, Codes).
format_to_codes(Format, Arguments, Codes, Tail) :- format_to_chars(Format, Arguments, Codes, Tail).
write_to_codes(Term, Codes) :- write_to_chars(Term, Codes).
write_to_codes(Term, Codes, Tail) :- write_to_chars(Term, Codes, Tail).
read_from_codes(Codes, Term) :- read_from_chars(Codes, Term).
read_term_from_codes(Codes, Term, Options) :- read_term_from_chars(Codes, Term, Options).
open_codes_stream(Codes, Stream) :- open_chars_stream(Codes, Stream).
with_output_to_codes(Goal, Codes) :- with_output_to_chars(Goal, Codes).
with_output_to_codes(Goal, Codes, Tail) :- with_output_to_chars(Goal, Codes, Tail).
with_output_to_codes(Goal, Stream, Codes, Tail) :- with_output_to_chars(Goal, Stream, Codes, Tail).

%! write_term_to_codes(@Term, -Codes, +Options) is det.
%! write_term_to_codes(@Term, -Codes, ?Tail, +Options) is det.
%  Codes, up to Tail, is what write_term/2 would write.
write_term_to_codes(Term, Codes, Options) :-
    write_term_to_codes(Term, Codes, [], Options).

write_term_to_codes(Term, Codes, Tail, Options) :-
    format(codes(Codes, Tail), '~W', [Term, Options]).
