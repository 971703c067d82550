% Finding files, their links and times, and copying between streams.

:- include('../common/checks.pl').

saved(File, Text) :-
    setup_call_cleanup(open(File, write, Stream), write(Stream, Text), close(Stream)).

found(Spec, Options, Names) :-
    findall(Name,
            ( absolute_file_name(Spec, Path, [file_errors(fail)|Options]),
              relative_file_name(Path, './', Name)
            ),
            Names).

file_search_path(data, first).
file_search_path(data, second).

test(a_file_is_found_by_alias_extension_and_access) :-
    maplist(make_directory, [first, second, 'first/a.pl']),
    saved('second/a.pl', ''),
    found(data(a), [file_type(prolog), access(read)], ['second/a.pl']),
    found(data('a.pl'), [file_type(directory)], ['first/a.pl']),
    found(data(new), [access(write), solutions(all)], ['first/new', 'second/new']),
    found(a, [extensions([txt, '.pl']), relative_to(second)], ['second/a.txt']),
    saved('second/b', ''),
    absolute_file_name(data(b), Existing),
    relative_file_name(Existing, './', 'second/b'),
    found(data(none), [access(exist)], []),
    raises(absolute_file_name(data(none), _, [access(read)]), existence_error(source_sink, _)).

test(a_name_needs_no_file_unless_access_is_asked_for) :-
    absolute_file_name(x/y, Path, [relative_to('/nowhere/file'), extensions([txt])]),
    Path == '/nowhere/x/y.txt'.

test(a_file_that_does_not_exist_can_be_written_if_its_folder_does) :-
    access_file(fresh, write),
    \+ access_file(fresh, read),
    \+ access_file('no/folder', write).

test(a_chain_of_links_leads_to_one_file) :-
    make_directory(chain),
    saved('chain/end', ''),
    link_file(end, 'chain/middle', symbolic),
    link_file('chain/middle', start, symbolic),
    link_file('chain/end', twin, hard),
    read_link(start, 'chain/middle', 'chain/end'),
    \+ read_link(twin, _, _),
    same_file(start, twin),
    \+ same_file(start, chain),
    raises(link_file(start, twin, symbolic), permission_error(create, file, twin)).

test(one_time_of_a_file_is_set_without_the_other) :-
    saved(dated, ''),
    set_time_file(dated, _, [modified(1000.5), access(7)]),
    set_time_file(dated, [modified(Old)], [modified(2000)]),
    set_time_file(dated, [access(Access)], []),
    time_file(dated, New),
    Old-New-Access == 1000.5-2000.0-7.0.

test(a_stream_is_copied_in_part_and_then_to_its_end) :-
    open_string('one\ntwo\nthree', Stream),
    with_output_to(atom(Start), copy_stream_data(Stream, current_output, 6)),
    with_output_to(atom(End), copy_stream_data(Stream, current_output)),
    close(Stream),
    Start-End == 'one\ntw'-'o\nthree'.

test(a_copy_keeps_every_byte) :-
    findall(Byte, ( between(1, 9000, N), Byte is N mod 256 ), Bytes),
    setup_call_cleanup(open(bytes, write, Stream, [type(binary)]),
                       maplist(put_byte(Stream), Bytes),
                       close(Stream)),
    copy_file(bytes, copy),
    read_file_to_codes(copy, Bytes, [type(binary)]).

test(a_directory_is_not_copied_into_itself) :-
    make_directory_path('outer/inner'),
    raises(copy_directory(outer, 'outer/inner/copy'), permission_error(copy, directory, outer)).

test(a_file_is_no_terminal) :-
    setup_call_cleanup(open(plain, write, Stream), \+ stream_property(Stream, tty(true)), close(Stream)).
