% Writes 40,000 terms to lists of codes, and reads them back.

:- use_module(library(charsio)).

round_trip(Term) :-
    format_to_chars('~w', [Term], Codes),
    with_output_to_chars(write(Term), Codes),
    read_term_from_chars(Codes, Read, []),
    Read == Term.

bench :-
    forall(between(1, 40000, N), round_trip(item(N, [a, b]))).
