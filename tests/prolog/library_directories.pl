% Paths, and whole directories.

saved(File, Text) :-
    setup_call_cleanup(open(File, write, Stream), write(Stream, Text), close(Stream)).

tree(Top) :-
    directory_file_path(Top, 'a/b', Inner),
    make_directory_path(Inner),
    forall(member(Name, ['.hidden', 'x.pl', 'a/y.txt']),
           ( directory_file_path(Top, Name, File), saved(File, Name) )).

members(Top, Options, Expected) :-
    findall(Path, directory_member(Top, Path, Options), Paths),
    msort(Paths, Expected).

test(a_path_is_put_together_and_taken_apart) :-
    forall(member(Directory-File-Path, [a-b-'a/b', 'a/'-b-'a/b', '.'-b-b, a-'/b'-'/b']),
           directory_file_path(Directory, File, Path)),
    directory_file_path(Above, Last, 'a/b/c'),
    directory_file_path(a, Below, 'a/b/c'),
    Above-Last-Below == 'a/b'-c-'b/c'.

test(a_relative_name_starts_beside_a_file) :-
    relative_file_name('/a/nice', '/a/deep/dir/file', '../../nice'),
    relative_file_name('/a/b/c', '/a/', 'b/c'),
    relative_file_name(Path, '/a/deep/dir/file', '../../nice'),
    Path == '/a/nice'.

test(members_are_chosen_by_options) :-
    tree(m),
    members(m, [hidden(false)], ['m/a', 'm/x.pl']),
    members(m, [recursive(true), extensions([txt])], ['m/a/y.txt']),
    members(m, [recursive(true), file_type(directory)], ['m/a', 'm/a/b']),
    members(m, [recursive(true), exclude_directory(a), matches('*.{pl,txt}')], ['m/x.pl']).

test(a_directory_is_copied_and_deleted) :-
    tree(from),
    copy_directory(from, to),
    delete_directory_and_contents(from),
    \+ exists_directory(from),
    read_file_to_codes('to/a/y.txt', "a/y.txt", []).

test(a_file_is_not_copied_onto_itself) :-
    saved(only, text),
    catch(copy_file(only, '.'), error(permission_error(copy, file, only), _), true),
    size_file(only, 4).

test(a_link_is_neither_searched_in_a_circle_nor_emptied) :-
    tree(kept),
    make_directory(links),
    link_file('../kept', 'links/out', symbolic),
    link_file('.', 'links/self', symbolic),
    members(links, [recursive(true), extensions([pl])], ['links/out/x.pl']),
    members(links, [recursive(true), follow_links(false)], ['links/out', 'links/self']),
    delete_directory_and_contents(links),
    exists_file('kept/x.pl').

test(permissions_are_added_and_removed) :-
    saved(script, ''),
    chmod(script, +ux),
    access_file(script, execute),
    chmod(script, -x),
    \+ access_file(script, execute).
