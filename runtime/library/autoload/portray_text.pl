% Has print/1 and the toplevel show a list of codes as the text that it spells.

:- module(portray_text, [portray_text/1]).

:- multifile user:portray/1.
:- dynamic user:portray/1.

%! portray_text(+Bool) is det.
%  Switches on or off that a list of three or more printable codes is portrayed in back quotes.
portray_text(On) :-
    must_be(boolean, On),
    Hook = (user:portray(Term) :- portray_text:write_text(Term)),
    ignore(retract(Hook)),
    (   On == true
    ->  assertz(Hook)
    ;   true
    ).

write_text(Codes) :-
    is_list(Codes),
    Codes = [_, _, _|_],
    maplist(is_printable, Codes),
    put_char('`'),
    maplist(write_code, Codes),
    put_char('`').

is_printable(Code) :-
    integer(Code),
    ( between(32, 126, Code) -> true ; escape(Code, _) ).

write_code(Code) :-
    (   escape(Code, Letter)
    ->  format('\\~a', [Letter])
    ;   put_code(Code)
    ).

escape(0'\n, n).
escape(0'\t, t).
escape(0'\r, r).
escape(0'\\, \).
escape(0'`, '`').
