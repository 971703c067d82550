% Comma-separated values: fields, options, writing, and files as people save them.

:- dynamic warned/1.

message_hook(format(Format, Arguments), warning, _) :-
    format(atom(Text), Format, Arguments),
    assertz(warned(Text)).

parses(Text, Options, Expected) :-
    atom_codes(Text, Codes),
    call_det(phrase(csv(Rows, Options), Codes), true),
    Rows == Expected.

spells(Rows, Options, Text) :-
    phrase(csv(Rows, Options), Codes),
    atom_codes(Text, Codes).

saved(File, Text) :-
    setup_call_cleanup(open(File, write, Stream), write(Stream, Text), close(Stream)).

reads(Text, Options, Expected) :-
    saved('data.csv', Text),
    call_det(csv_read_file('data.csv', Rows, Options), true),
    Rows == Expected,
    findall(Row, csv_read_file_row('data.csv', Row, Options), Expected).

rejected(Text, Formal, Place) :-
    saved('data.csv', Text),
    catch(csv_read_file('data.csv', _), error(Found, context(_, Words)), true),
    subsumes_term(Formal, Found),
    sub_atom(Words, _, _, _, Place).

test(fields_become_numbers_where_they_can) :-
    parses('"1",-3,007,2.5,1e3,0x1A, 2,1.,a,', [], [row(1, -3, 7, 2.5, 1000.0, 26, ' 2', '1.', a, '')]),
    parses('123456789012345678901234567890', [], [row(123456789012345678901234567890)]).

test(quotes_hold_separators_quotes_and_line_ends) :-
    parses('"a,b","c""d","e\nf",g"h\n', [], [row('a,b', 'c"d', 'e\nf', 'g"h')]).

test(any_line_end_ends_a_record) :-
    parses('a\rb\r\nc\nd', [], [row(a), row(b), row(c), row(d)]),
    parses('', [], []).

test(options_change_the_reading) :-
    parses('a;1', [separator(0';), functor(t), convert(false)], [t(a, '1')]),
    parses(' a b ,\t1 ," c "', [strip(true)], [row('a b', 1, ' c ')]),
    parses('Ab,"Cd"', [case(down)], [row(ab, cd)]),
    parses('"a,b"', [ignore_quotes(true)], [row('"a', 'b"')]),
    parses('#x\n#y\n\na\n#b', [skip_header(#)], [row(a), row('#b')]),
    parses('a,b\n\nc', [match_arity(false)], [row(a, b), row(''), row(c)]).

test(the_grammar_fails_on_bad_quotes) :-
    \+ parses('"a"b', [], _),
    \+ phrase(csv(_), "\"a").

test(only_fields_that_need_quotes_get_them) :-
    spells([row(a, 'b c', 2.5, 'x,y', 'q"r', 'l\nm', '')], [], 'a,b c,2.5,"x,y","q""r","l\nm",\r\n'),
    spells([r('b;', ',')], [separator(0';)], '"b;";,\r\n').

test(what_is_written_reads_back) :-
    forall(member(File-Rows, ['t.tsv'-[row('a\tb', 1), row('"', '')], 't.csv'-[row(a), row('')]]),
           ( csv_write_file(File, Rows), csv_read_file(File, Read), Read == Rows )).

test(files_read_alike_however_they_were_saved) :-
    forall(member(Text, ['a,b\n"1\n2",3', '\xfeff\a,b\r\n"1\r\n2",3\r\n', 'a,b\n"1\n2",3\n\n\n']),
           reads(Text, [], [row(a, b), row('1\n2', 3)])).

test(a_fault_in_a_file_names_its_line) :-
    rejected('a,b\n"1\n",2\n3\n', domain_error(row_arity(2), 1), 'line 4 of'),
    rejected('a,b\n\n1,2\n', domain_error(row_arity(2), 1), 'line 2 of'),
    rejected('a\n"b\nc\n', syntax_error(_), 'line 2 of'),
    rejected('a\n"b"c\n', syntax_error(_), 'line 2 of').

test(another_separator_is_pointed_out) :-
    reads('a;b\n', [], [row('a;b')]),
    once(warned(Text)),
    sub_atom(Text, _, _, _, 'separator(59)').

test(rows_one_at_a_time_are_numbered_and_may_differ) :-
    saved('data.csv', 'a,b\n"c\nd"\ne\n'),
    findall(Line-Row, csv_read_file_row('data.csv', Row, [line(Line)]), Rows),
    Rows == [1-row(a, b), 2-row('c\nd'), 3-row(e)].

test(a_stream_gives_a_row_at_each_call) :-
    open_string('a,b\n1,2\n\n', Stream),
    csv_options(Options, []),
    csv_read_row(Stream, row(a, b), Options),
    csv_read_row(Stream, row(1, 2), Options),
    csv_read_row(Stream, end_of_file, Options).

test(the_grammar_reads_a_lazy_list) :-
    saved('data.csv', 'a,"b"\n1,2\n'),
    call_det(phrase_from_file(csv(Rows), 'data.csv'), true),
    Rows == [row(a, b), row(1, 2)].
