% Adds up the 200,000 numbers of a file, with a grammar over a lazy list.

:- use_module(library(dcg/basics)).
:- use_module(library(pure_input)).

total(Sum0, Sum) -->
    (   integer(N)
    ->  blanks,
        { Sum1 is Sum0 + N },
        total(Sum1, Sum)
    ;   { Sum = Sum0 }
    ).

bench :-
    tmp_file_stream(text, File, Out),
    forall(between(1, 200000, N), format(Out, '~d~n', [N])),
    close(Out),
    phrase_from_file(total(0, Sum), File),
    delete_file(File),
    Sum == 20000100000.
