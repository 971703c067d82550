% The string predicates that are no builtins.
%
% A text is an atom, a number, or a list of codes or characters. Where SWI-Prolog would give a
% string, these and the builtins give an atom, which write/1 and format/2 print alike.

:- module(strings, [string/1, normalize_space/2, term_string/2, concat_atom/2, concat_atom/3]).

%! string(@Term) is semidet.
%  Fails, since no term is a string.
string(_) :-
    fail.

%! normalize_space(+Sink, +Text) is det.
%  Writes the words of Text, one space apart, to a stream or to atom(A), codes(Cs) or chars(Cs).
normalize_space(Sink, Text) :-
    split_string(Text, " \t\n\v\f\r", " \t\n\v\f\r", Words),
    atomic_list_concat(Words, ' ', Normal),
    format(Sink, '~a', [Normal]).

%! term_string(?Term, ?Text) is semidet.
%  As term_to_atom/2, for any text.
term_string(Term, Text) :-
    (   var(Text)
    ->  term_to_atom(Term, Atom),
        text_to_string(Atom, Text)
    ;   term_to_atom(Term, Text)
    ).

%! concat_atom(+Parts, ?Atom) is semidet.
%! concat_atom(?Parts, +Separator, ?Atom) is semidet.
%  The older name of atomic_list_concat.
concat_atom(Parts, Atom) :-
    atomic_list_concat(Parts, Atom).

concat_atom(Parts, Separator, Atom) :-
    atomic_list_concat(Parts, Separator, Atom).
