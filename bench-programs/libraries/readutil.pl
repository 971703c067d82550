% Reads a file of 50,000 lines as lines, as codes, as one string and as terms.

:- use_module(library(readutil)).

lines(In, Count0, Count) :-
    read_line_to_string(In, Line),
    (   Line == end_of_file
    ->  Count = Count0
    ;   Count1 is Count0 + 1,
        lines(In, Count1, Count)
    ).

bench :-
    tmp_file_stream(text, File, Out),
    forall(between(1, 50000, N), format(Out, 'line(~d, "of the file").~n', [N])),
    close(Out),
    setup_call_cleanup(open(File, read, In), lines(In, 0, Count), close(In)),
    read_file_to_codes(File, Codes, []),
    read_file_to_string(File, String, []),
    read_file_to_terms(File, Terms, []),
    delete_file(File),
    Count == 50000,
    length(Terms, Count),
    length(Codes, Length),
    string_length(String, Length).
