% library(ddb) on SQLite files. A second connection plays the part of another program.

:- use_module(library(ddb)).

:- include('../common/checks.pl').

:- if(predicate_property('$sqlite_run'(_, _, _, _), defined)).

sql(File, Statement, Rows) :-
    setup_call_cleanup('$sqlite_open'(File, Handle),
                       '$sqlite_run'(Handle, Statement, [], Rows),
                       '$sqlite_close'(Handle)).

% Runs Goal with File open, after Statements have filled it.
with_file(File, Statements, Goal) :-
    tmp_file(ddb, File),
    ddb_clear,
    call_cleanup(( forall(member(Statement, Statements), sql(File, Statement, _)),
                   ddb_open(File),
                   once(Goal)
                 ),
                 ( ddb_close, delete_file(File) )).

answers(Template, Goal, Expected) :-
    ddb_query(Template, Goal, Answers, []),
    Answers =@= Expected.

agrees_with_sql(File, Goal, Pair, Query) :-
    sql(File, Query, Rows),
    sort(Rows, Expected),
    Expected \== [],
    forall(member(Strategy, [relation, stack]),
           ddb_query(Pair, Goal, Expected, [strategy(Strategy)])).

random_graph_agrees(File) :-
    findall(edge(A, B), ( between(1, 24, _), random(1, 16, A), random(1, 16, B) ), Edges),
    ddb_assert([ (path(X, Y) :- edge(X, Y)),
                 (path(X, Y) :- path(X, Z), edge(Z, Y)),
                 (same(X, Y) :- edge(P, X), edge(P, Y)),
                 (same(X, Y) :- edge(P, X), same(P, Q), edge(Q, Y))
               | Edges ]),
    agrees_with_sql(File, path(X, Y), [X, Y],
        'WITH RECURSIVE path(x, y) AS (SELECT a, b FROM edge \
         UNION SELECT x, b FROM path JOIN edge ON a = y) SELECT * FROM path'),
    agrees_with_sql(File, same(X, Y), [X, Y],
        'WITH RECURSIVE same(x, y) AS (SELECT l.b, r.b FROM edge l JOIN edge r ON l.a = r.a \
         UNION SELECT l.b, r.b FROM same JOIN edge l ON l.a = x JOIN edge r ON r.a = y) \
         SELECT * FROM same').

test(recursion_agrees_with_sqlite_on_random_graphs) :-
    set_random(seed(8)),
    forall(between(1, 3, _),
           with_file(File, ['CREATE TABLE edge (a, b)'], random_graph_agrees(File))).
test(clauses_outlive_the_connection) :-
    Odd = f('it''s', - 1, -(1), 1.0e100, "ab", '$VAR'(1), {X}, (:-), 100000000000000000000),
    with_file(File, [],
              ( ddb_assert([odd(Odd, X), n(1), n(2), (m(N) :- n(N), \+ N = 2)]),
                ddb_close,
                answers(N, m(N), []),
                ddb_open(File),
                answers(N, m(N), [1]),
                answers(A-B, odd(A, B), [Odd-X]),
                ddb_retract(odd(_, _)),
                ddb_open(File),
                answers(A, odd(A, _), [])
              )).
test(clauses_in_memory_join_the_file_and_stay_out_of_it) :-
    with_file(File, ['CREATE TABLE n (v)', 'INSERT INTO n VALUES (1)'],
              ( ddb_close,
                ddb_assert([n(2), (m(X) :- n(X))]),
                ddb_open(File),
                answers(X, m(X), [1,2]),
                sql(File, 'SELECT name FROM sqlite_schema', [[n]]),
                ddb_close,
                answers(X, m(X), [2])
              )).
test(every_kind_of_value_goes_both_ways) :-
    Values = [2.5, 9223372036854775807, null, blob([0,255]), sql(inf), sql(null)],
    with_file(File, ['CREATE TABLE t (v)'],
              ( forall(member(V, Values), ddb_assert(t(V))),
                sql(File, 'SELECT typeof(v) FROM t', Types),
                Types == [[real], [integer], [text], [blob], [real], [null]],
                ddb_open(File),
                answers(V, t(V), Values),
                findall(V, ddb_retract(t(V)), Values),
                sql(File, 'SELECT * FROM t', [])
              )).
test(names_and_values_stay_text) :-
    Name = 'a "b"; --',
    Fact =.. [Name, 'x''); DROP TABLE keep; --'],
    with_file(File, ['CREATE TABLE "a ""b""; --" ("select ""c")', 'CREATE TABLE keep (v)'],
              ( ddb_assert(Fact),
                sql(File, 'SELECT count(*) FROM "a ""b""; --"', [[1]]),
                ddb_retract(Fact),
                sql(File, 'SELECT count(*) FROM sqlite_schema', [[2]])
              )).
test(retract_deletes_only_equal_rows) :-
    with_file(File, ['CREATE TABLE t (v COLLATE NOCASE)',
                     'INSERT INTO t VALUES (1), (1.0), (1), (''a''), (''A'')'],
              ( ddb_retract(t(1)),
                ddb_retract(t(a)),
                sql(File, 'SELECT v FROM t', [[1.0], ['A']])
              )).
test(a_query_sees_what_the_column_type_made_of_a_value) :-
    with_file(_, ['CREATE TABLE t (i INTEGER, r REAL)'],
              ( ddb_assert(t('7', 3)), answers(I-R, t(I, R), [7-3.0]) )).
test(a_refused_row_undoes_the_whole_change) :-
    with_file(File, ['CREATE TABLE t (v CHECK (v > 0))'],
              ( raises(ddb_assert([t(1), u(1), t(0)]), permission_error(modify, database, File)),
                answers(V, (t(V) ; u(V)), []),
                ddb_assert(t(2)),
                sql(File, 'SELECT v FROM t', [[2]])
              )).
test(changes_by_others_triggers_and_views_are_seen) :-
    with_file(File, ['CREATE TABLE t (v)', 'CREATE TABLE log (v)', 'CREATE TABLE u (v)',
                     'CREATE VIEW total AS SELECT count(*) FROM u',
                     'CREATE TRIGGER note AFTER INSERT ON t \
                      BEGIN INSERT INTO log VALUES (new.v); END'],
              ( answers(V, (log(V) ; total(V)), [0]),
                ddb_assert(u(a)),
                answers(V, total(V), [1]),
                ddb_assert(t(5)),
                answers(V, log(V), [5]),
                sql(File, 'INSERT INTO log VALUES (6)', _),
                answers(V, log(V), [5,6])
              )).
test(clear_leaves_the_rows_of_tables) :-
    with_file(_, ['CREATE TABLE t (v)'],
              ( ddb_assert([t(1), t(f(2))]), ddb_clear, answers(V, t(V), [1]) )).
test(a_later_format_is_refused) :-
    with_file(File, [],
              ( ddb_assert(n(1)),
                sql(File, 'UPDATE aipl_ddb_format SET version = 2', _),
                raises(ddb_open(File), domain_error(ddb_format_version, File)),
                raises(ddb_assert(n(2)), domain_error(ddb_format_version, File))
              )).
test(a_file_that_is_no_database_is_refused_and_the_open_one_kept) :-
    tmp_file(text, Text),
    setup_call_cleanup(open(Text, write, Out), format(Out, "~`xt~200|~n", []), close(Out)),
    with_file(_, [],
              ( ddb_assert(n(1)),
                raises(ddb_open(Text), domain_error(sqlite_database, Text)),
                answers(N, n(N), [1])
              )),
    delete_file(Text).

:- else.

test(a_build_without_sqlite_says_so) :-
    raises(ddb_open('any.db'), existence_error(feature, sqlite)).

:- endif.
