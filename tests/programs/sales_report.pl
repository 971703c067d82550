% A script over files: writes a CSV file, reads it by lines, saves it as clauses and reports.

main :-
    write_csv('sales.csv'),
    read_csv('sales.csv', Sales),
    setup_call_cleanup(open('sales.db', write, Out),
                       forall(member(Sale, Sales), portray_clause(Out, Sale)),
                       close(Out)),
    see('sales.db'),
    read_terms(Saved),
    seen,
    report(Saved),
    catch(open('no such file.csv', read, _), error(Error, _), (print(Error), nl)),
    maplist(delete_file, ['sales.csv', 'sales.db']).

write_csv(File) :-
    open(File, write, Out),
    forall(member(Row, [[north, 'Green tea', 1200, 2.5], [south, coffee, 30, 4.25],
                        [north, coffee, 7, 4.25], [east, 'O''Hara''s mix', 2500, 0.8]]),
           ( atomic_list_concat(Row, ',', Line), format(Out, "~a~n", [Line]) )),
    close(Out).

read_csv(File, Sales) :-
    setup_call_cleanup(open(File, read, In), read_rows(In, Sales), close(In)).

read_rows(In, Sales) :-
    read_line_to_codes(In, Codes),
    (   Codes == end_of_file
    ->  Sales = []
    ;   atom_codes(Line, Codes),
        atomic_list_concat([Region, Item|Fields], ',', Line),
        maplist(atom_number, Fields, [Count, Price]),
        Sales = [sale(Region, Item, Count, Price)|Rest],
        read_rows(In, Rest)
    ).

read_terms(Terms) :-
    read(Term),
    (   Term == end_of_file
    ->  Terms = []
    ;   Terms = [Term|Rest],
        read_terms(Rest)
    ).

report(Sales) :-
    forall(member(sale(Region, Item, Count, Price), Sales),
           ( upcase_atom(Region, Upper),
             format("~w~t~8|~w~t~24|~t~D~32|~t~2f~40|~n", [Upper, Item, Count, Price])
           )),
    format("~`-t~40|~n"),
    forall(aggregate(sum(C * P), I^member(sale(Region, I, C, P), Sales), Total),
           format("~w ~`.t ~2f~40|~n", [Region, Total])).
