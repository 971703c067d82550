% The database in an SQLite file: all the SQL of library(ddb).
%
% A table of the file's own is described as table(Name, Columns) or view(Name, Columns). What
% fits no such table is kept as canonical text in aipl_ddb_clauses, whose layout has the version
% in aipl_ddb_format. Both are made at the first write that needs them.
%
% Values reach SQL only as parameters, and names only through quoted/2.

:- module(ddb_file,
          [ connect/2, disconnect/1, check_format/1, begin/3, commit/1, roll_back/1,
            find_table/4, table_fact/3, kept_clause/4,
            insert_clause/5, delete_clause/4, delete_all_clauses/1
          ]).

format_version(1).

sql(connection(Handle, _), Statement, Parameters, Rows) :-
    on_host('$sqlite_run'(Handle, Statement, Parameters, Rows)).

sql(Connection, Statement) :-
    sql(Connection, Statement, [], _).

% The name of an internal builtin would tell the user nothing.
on_host(Goal) :-
    catch(Goal, error(Formal, context(_, Words)), throw(error(Formal, context(_, Words)))).

quoted(Name, Quoted) :-
    atomic_list_concat(Parts, '"', Name),
    atomic_list_concat(Parts, '""', Escaped),
    atomic_list_concat(['"', Escaped, '"'], Quoted).

%! connect(+File, -Connection) is det.
%  Opens File, and checks that it is a database in a format that we know.
connect(File, Connection) :-
    on_host('$sqlite_open'(File, Handle)),
    Connection = connection(Handle, File),
    catch(check_format(Connection), Error, ( disconnect(Connection), throw(Error) )).

%! disconnect(+Connection) is det.
%  Closes the file.
disconnect(connection(Handle, _)) :-
    '$sqlite_close'(Handle).

%! check_format(+Connection) is det.
%  Raises an error if the file's clauses are kept in a format that we do not know.
check_format(Connection) :-
    (   keeps_clauses(Connection)
    ->  sql(Connection, 'SELECT version FROM aipl_ddb_format', [], Rows),
        format_version(Known),
        (   Rows == [[Known]]
        ->  true
        ;   append(Rows, Versions),
            Connection = connection(_, File),
            format(atom(Words), 'it is in format ~w, and this aipl reads format ~w',
                   [Versions, [Known]]),
            throw(error(domain_error(ddb_format_version, File), context(ddb_open/1, Words)))
        )
    ;   true
    ).

keeps_clauses(Connection) :-
    kind_of_table(Connection, aipl_ddb_format, _).

kind_of_table(Connection, Name, Kind) :-
    sql(Connection,
        'SELECT type FROM sqlite_schema WHERE name = ? AND type IN (''table'', ''view'')',
        [Name], [[Kind]]).

%! begin(+Connection, +Mode, -Version) is det.
%  Starts a transaction to `read` or `write`. Version changes when another process has written.
begin(Connection, Mode, Version) :-
    (   Mode == write
    ->  sql(Connection, 'BEGIN IMMEDIATE')
    ;   sql(Connection, 'BEGIN')
    ),
    sql(Connection, 'PRAGMA data_version', [], [[Version]]).

%! commit(+Connection) is det.
%  Ends the transaction, and keeps its changes.
commit(Connection) :-
    sql(Connection, 'COMMIT').

%! roll_back(+Connection) is det.
%  Undoes the transaction, unless the error that stopped it has done so already.
roll_back(Connection) :-
    catch(sql(Connection, 'ROLLBACK'), error(_, _), true).

%! find_table(+Connection, +Name, +Arity, -Table) is det.
%  Table describes the table or view with this name and number of columns, or is `none`.
find_table(Connection, Name, Arity, Table) :-
    (   \+ memberchk(Name, [aipl_ddb_format, aipl_ddb_clauses]),
        kind_of_table(Connection, Name, Kind),
        sql(Connection, 'SELECT name FROM pragma_table_xinfo(?) WHERE hidden <> 1', [Name], Rows),
        length(Rows, Arity)
    ->  append(Rows, Names),
        maplist(quoted, Names, Columns),
        Table =.. [Kind, Name, Columns]
    ;   Table = none
    ).

table_sql(Table, Name, Quoted, Columns) :-
    arg(1, Table, Name),
    arg(2, Table, List),
    quoted(Name, Quoted),
    atomic_list_concat(List, ', ', Columns).

%! table_fact(+Connection, +Table, -Fact) is nondet.
%  Fact is a row of Table.
table_fact(Connection, Table, Fact) :-
    table_sql(Table, Name, Quoted, Columns),
    atomic_list_concat(['SELECT ', Columns, ' FROM ', Quoted], Statement),
    sql(Connection, Statement, [], Rows),
    member(Row, Rows),
    Fact =.. [Name|Row].

%! kept_clause(+Connection, +Name, +Arity, -Clause) is nondet.
%  Clause is one of the predicate's clauses that are kept as text.
kept_clause(Connection, Name, Arity, (Head :- Body)) :-
    keeps_clauses(Connection),
    sql(Connection, 'SELECT clause FROM aipl_ddb_clauses WHERE name = ? AND arity = ?',
        [Name, Arity], Rows),
    member([Text], Rows),
    (   atom(Text),
        catch(term_to_atom(Term, Text), error(syntax_error(_), _), fail),
        nonvar(Term),
        Term = (Head :- Body),
        callable(Head),
        functor(Head, Name, Arity)
    ->  ddb_clauses:check_body(Body, context(ddb_open/1, _))
    ;   Connection = connection(_, File),
        format(atom(Words), 'a clause of ~q is damaged: ~q', [Name/Arity, Text]),
        throw(error(domain_error(ddb_database, File), context(_, Words)))
    ).

% Variants get the same text, which reads back under any operator table.
clause_key(Clause, [Name, Arity, Text]) :-
    Clause = (Head :- _),
    functor(Head, Name, Arity),
    copy_term_nat(Clause, Plain),
    term_variables(Plain, Variables),
    foldl(variable_name, Variables, Names, 0, _),
    format(atom(Text), '~W', [Plain, [quoted(true), ignore_ops(true), variable_names(Names)]]).

variable_name(Variable, Name = Variable, Number, Next) :-
    atomic_list_concat(['V', Number], Name),
    Next is Number + 1.

% The clause is a fact whose arguments are all values that SQL has.
row_of(Table, (Fact :- Body), Row) :-
    Table \== none,
    Body == true,
    Fact =.. [_|Row],
    maplist('$sqlite_value', Row).

%! insert_clause(+Connection, +Table, +Clause, -Kept, -Effect) is det.
%  Stores Clause, which the column types may convert to Kept. Effect says what else may have
%  changed: `nothing`, `views` or `everything`.
insert_clause(Connection, Table, Clause, Kept, Effect) :-
    (   row_of(Table, Clause, Row)
    ->  table_sql(Table, Name, Quoted, Columns),
        findall(?, member(_, Row), Marks),
        atomic_list_concat(Marks, ', ', Values),
        atomic_list_concat(['INSERT OR ABORT INTO ', Quoted, ' (', Columns, ') VALUES (', Values,
                            ') RETURNING ', Columns], Statement),
        change_rows(Connection, Statement, Row, Inserted, Effect0),
        (   Inserted = [Stored]
        ->  Effect = Effect0
        ;   Stored = Row,
            Effect = everything
        ),
        Fact =.. [Name|Stored],
        Kept = (Fact :- true)
    ;   make_own_tables(Connection),
        clause_key(Clause, Key),
        sql(Connection, 'INSERT OR IGNORE INTO aipl_ddb_clauses VALUES (?, ?, ?)', Key, _),
        Kept = Clause,
        Effect = nothing
    ).

% More changes than rows mean that a trigger or a foreign key has changed other rows too.
change_rows(Connection, Statement, Parameters, Rows, Effect) :-
    sql(Connection, 'SELECT total_changes()', [], [[Before]]),
    sql(Connection, Statement, Parameters, Rows),
    sql(Connection, 'SELECT total_changes()', [], [[After]]),
    length(Rows, Count),
    (   After - Before =:= Count
    ->  Effect = views
    ;   Effect = everything
    ).

make_own_tables(Connection) :-
    (   keeps_clauses(Connection)
    ->  true
    ;   format_version(Version),
        sql(Connection, 'CREATE TABLE aipl_ddb_format (version INTEGER NOT NULL)'),
        sql(Connection, 'INSERT INTO aipl_ddb_format VALUES (?)', [Version], _),
        sql(Connection, 'CREATE TABLE aipl_ddb_clauses (name TEXT, arity INTEGER, clause TEXT, \
PRIMARY KEY (name, arity, clause)) WITHOUT ROWID')
    ).

%! delete_clause(+Connection, +Table, +Clause, -Effect) is det.
%  Deletes Clause, and every row that is equal to it. Effect is as for insert_clause/5.
delete_clause(Connection, Table, Clause, Effect) :-
    (   row_of(Table, Clause, Row)
    ->  Table =.. [_, Name, Columns],
        quoted(Name, Quoted),
        foldl(same_value, Columns, Tests, 1, _),
        atomic_list_concat(Tests, ' AND ', Condition),
        atomic_list_concat(['DELETE FROM ', Quoted, ' WHERE ', Condition, ' RETURNING 1'], Delete),
        change_rows(Connection, Delete, Row, Rows, Effect)
    ;   Rows = [],
        Effect = nothing
    ),
    (   keeps_clauses(Connection)
    ->  clause_key(Clause, Key),
        sql(Connection, 'DELETE FROM aipl_ddb_clauses \
WHERE name = ? AND arity = ? AND clause = ? RETURNING 1', Key, Texts)
    ;   Texts = []
    ),
    (   Rows-Texts == []-[]
    ->  throw(error(permission_error(delete, row, Clause),
                    context(ddb_retract/1, 'SQLite deleted no row with these values')))
    ;   true
    ).

% SQL's own equality takes 1 for 1.0, and may ignore case.
same_value(Column, Test, Number, Next) :-
    format(atom(Test), '~a IS ?~d COLLATE BINARY AND typeof(~a) = typeof(?~d)',
           [Column, Number, Column, Number]),
    Next is Number + 1.

%! delete_all_clauses(+Connection) is det.
%  Deletes every clause that is kept as text.
delete_all_clauses(Connection) :-
    (   keeps_clauses(Connection)
    ->  sql(Connection, 'DELETE FROM aipl_ddb_clauses')
    ;   true
    ).
