% Streams, characters, bytes and files.

:- include('../common/checks.pl').

% Runs Goal with In reading a temporary file that holds Bytes.
reading(Bytes, Options, In, Goal) :-
    tmp_file(test, File),
    open(File, write, Out, [type(binary)]),
    forall(member(Byte, Bytes), put_byte(Out, Byte)),
    close(Out),
    open(File, read, In, Options),
    call_cleanup(once(Goal), ( close(In), delete_file(File) )).

% Bytes is what Goal writes to Out.
written(Options, Out, Goal, Bytes) :-
    tmp_file(test, File),
    open(File, write, Out, Options),
    call_cleanup(once(Goal), close(Out)),
    read_file_to_codes(File, Bytes, [type(binary)]),
    delete_file(File).

test(peeking_leaves_a_character_unread) :-
    reading("ab", [], In,
            ( peek_char(In, a), get_char(In, a), peek_code(In, 0'b), get_code(In, 0'b),
              peek_char(In, end_of_file), get_code(In, -1) )).
test(bytes_pass_unchanged) :-
    reading([239, 187, 191, 13, 10], [type(binary)], In,
            ( peek_byte(In, 239), findall(B, ( between(1, 6, _), get_byte(In, B) ), Bytes) )),
    Bytes == [239, 187, 191, 13, 10, -1].
test(the_end_is_reached_and_then_passed) :-
    reading("a", [eof_action(error)], In,
            ( stream_property(In, end_of_stream(not)), \+ at_end_of_stream(In), get_char(In, a),
              stream_property(In, end_of_stream(at)), at_end_of_stream(In),
              get_char(In, end_of_file), stream_property(In, end_of_stream(past)),
              raises(get_char(In, _), permission_error(input, past_end_of_stream, In)) )).
test(eof_code_repeats_the_end) :-
    reading([], [eof_action(eof_code)], In, ( get_code(In, -1), read(In, end_of_file) )).
test(text_and_bytes_do_not_mix) :-
    reading([], [], Text, raises(get_byte(Text, _), permission_error(input, text_stream, Text))),
    reading([], [type(binary), alias(raw)], _,
            raises(peek_char(raw, _), permission_error(input, binary_stream, raw))).
test(directions_do_not_mix) :-
    raises(get_char(user_output, _), permission_error(input, stream, user_output)),
    raises(nl(user_input), permission_error(output, stream, user_input)),
    raises(set_output(user_input), permission_error(output, stream, user_input)).
test(items_are_checked) :-
    raises(get_char(user_input, 1), type_error(in_character, 1)),
    raises(get_code(user_input, p), type_error(integer, p)),
    raises(peek_code(user_input, -2), representation_error(in_character_code)),
    raises(get_byte(user_input, 256), type_error(in_byte, 256)),
    raises(put_char(_), instantiation_error),
    raises(put_char(ab), type_error(character, ab)),
    raises(put_code(-1), representation_error(character_code)),
    raises(put_byte(user_output, -1), type_error(byte, -1)).
test(a_closed_stream_and_its_alias_are_gone) :-
    reading([], [alias(brief)], In, true),
    raises(get_char(In, _), existence_error(stream, In)),
    raises(close(brief), existence_error(stream, brief)),
    raises(close(1), domain_error(stream_or_alias, 1)),
    raises(current_input(In), domain_error(stream, In)).
test(closing_the_current_stream_restores_the_standard_one) :-
    reading("a", [], In, ( set_input(In), get_char(a) )),
    current_input(Now),
    stream_property(Now, alias(user_input)).
test(open_checks_its_arguments) :-
    raises(open(_, read, _), instantiation_error),
    raises(open(f, 1, _), type_error(atom, 1)),
    raises(open(f, red, _), domain_error(io_mode, red)),
    raises(open(f, read, s), uninstantiation_error(s)),
    raises(open(f(x), read, _), domain_error(source_sink, f(x))),
    raises(open(f, read, _, [bar]), domain_error(stream_option, bar)),
    raises(open(f, read, _, [type(_)]), instantiation_error),
    raises(open(f, read, _, [alias(user_input)]),
           permission_error(open, source_sink, alias(user_input))),
    raises(open('no such file', read, _), existence_error(source_sink, 'no such file')),
    raises(open('.', read, _), permission_error(open, source_sink, '.')).
test(properties_are_enumerated) :-
    reading([], [alias(mine)], In, findall(P, stream_property(In, P), Properties)),
    subtract([input, mode(read), alias(mine), type(text), file_name(_)], Properties, []),
    \+ memberchk(output, Properties),
    raises(stream_property(_, foo), domain_error(stream_property, foo)).
test(input_goes_back_to_a_position) :-
    reading("a. b.\nc.", [reposition(true)], In,
            ( read(In, a), stream_property(In, position(P)), read(In, b), read(In, c),
              read(In, end_of_file), set_stream_position(In, P), read(In, b), line_count(In, 1),
              raises(set_stream_position(user_input, P), permission_error(reposition, _, _)),
              raises(set_stream_position(In, x), domain_error(stream_position, x)) )).
test(output_goes_back_to_a_position) :-
    written([reposition(true)], Out,
            ( write(Out, a), stream_property(Out, position(P)), write(Out, bcd),
              set_stream_position(Out, P), write(Out, x) ), "axcd").
test(encodings_are_read_and_written) :-
    forall(member(Encoding-Char-Bytes,
                  [ utf8-é-[195, 169], iso_latin_1-é-[233], windows_1252-'€'-[128],
                    shift_jis-表-[149, 92], euc_jp-表-[201, 189], utf16be-é-[0, 233]
                  ]),
           ( written([encoding(Encoding)], Out, put_char(Out, Char), Bytes),
             reading(Bytes, [encoding(Encoding)], In, get_char(In, Char)) )).
test(what_an_encoding_lacks_is_an_error) :-
    reading([233, 10], [], In, raises(get_char(In, _), representation_error(character))),
    written([encoding(ascii)], Out, raises(write(Out, é), representation_error(character)), []).
test(lines_are_read_without_their_ends) :-
    reading("ab\r\n\nc", [], In,
            ( read_line_to_codes(In, "ab"), read_line_to_string(In, ''),
              read_line_to_codes(In, "c"), read_line_to_codes(In, end_of_file) )).
test(tell_and_see_return_to_the_stream_before) :-
    tmp_file(test, File),
    with_output_to(atom(Text), ( write(a), tell(File), write('b. '), told, write(c) )),
    Text == ac,
    append(File), put(0'x), told,
    see(File), read(b), get(0'x), get0(-1), seen,
    seeing(user),
    delete_file(File).
test(output_is_restored_after_an_exception) :-
    current_output(Before),
    catch(with_output_to(atom(_), throw(oops)), oops, true),
    current_output(Before).
test(files_are_made_listed_and_removed) :-
    tmp_file(test, Directory),
    make_directory(Directory),
    atom_concat(Directory, '/a', Old),
    atom_concat(Directory, '/b', New),
    open(Old, write, Out), tab(Out, 1 + 2), close(Out),
    rename_file(Old, New),
    size_file(New, 3),
    directory_files(Directory, ['.', '..', b]),
    raises(delete_file(Old), existence_error(file, Old)),
    delete_file(New),
    delete_directory(Directory),
    \+ exists_directory(Directory).
test(file_names_come_apart) :-
    file_base_name('/a/b.pl', 'b.pl'),
    file_directory_name('/a/b.pl', '/a'),
    file_name_extension(Base, Extension, 'a.b/c.d.pl'),
    Base-Extension == 'a.b/c.d'-pl,
    file_name_extension(a, pl, Name),
    Name == 'a.pl',
    absolute_file_name('/a/./b/../c', '/a/c').
test(text_in_pieces_reads_back_in_every_encoding) :-
    atom_chars('日本a語\n本日\n語', Chars),
    forall(member(Name, [iso_2022_jp, shift_jis, euc_jp, gb18030, big5, euc_kr, utf16le, utf8]),
           ( written([encoding(Name)], Out, maplist(put_char(Out), Chars), Bytes),
             written([encoding(Name)], Whole, format(Whole, '~s', [Chars]), Bytes),
             append(Bytes, Bytes, Twice),
             append(Chars, Chars, Expected),
             reading(Twice, [encoding(Name)], In,
                     forall(member(C, Expected), ( peek_char(In, C), get_char(In, C) ))) )).
test(iso_2022_jp_shifts_only_where_it_must_and_ends_in_ascii) :-
    written([encoding(iso_2022_jp)], Out,
            ( write(Out, 日), flush_output(Out), raises(write(Out, 'a😀'), _), write(Out, 本) ),
            Bytes),
    Bytes == "\e$BF|K\\\e(B".
test(iso_2022_jp_keeps_its_state_across_lines_and_positions) :-
    reading("\e(J\\\n\\\n\e(B\\\n", [encoding(iso_2022_jp)], In,
            ( get_char(In, '¥'), get_char(In, '\n'), peek_char(In, '¥'),
              stream_property(In, position(Position)),
              forall(between(1, 2, _),
                     ( maplist(get_char(In), ['¥', '\n', \, '\n']),
                       set_stream_position(In, Position) )) )).
test(iso_2022_jp_is_written_over_from_a_position) :-
    written([encoding(iso_2022_jp)], Out,
            ( write(Out, 日), stream_property(Out, position(Position)), write(Out, 本),
              set_stream_position(Out, Position), write(Out, abcdef) ),
            Bytes),
    reading(Bytes, [encoding(iso_2022_jp)], In, read_line_to_string(In, '日abcdef')).
