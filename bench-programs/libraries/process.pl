% Starts 200 programs, and reads a line from each.

:- use_module(library(process)).

echoed(N) :-
    process_create(path(echo), [N], [stdout(pipe(Out))]),
    read_line_to_string(Out, Line),
    close(Out),
    number_string(N, Line).

bench :-
    forall(between(1, 200, N), echoed(N)).
