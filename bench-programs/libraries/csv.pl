% Writes a table of 20,000 rows to a file, and reads it back.

:- use_module(library(csv)).

bench :-
    findall(row(N, 'Smith, Jo', word, Price), ( between(1, 20000, N), Price is N / 4.0 ), Rows),
    tmp_file(csv, File),
    csv_write_file(File, Rows),
    csv_read_file(File, Read),
    delete_file(File),
    Read == Rows.
