% Works on paths and on whole directories.

:- module(filesex,
          [ directory_file_path/3, relative_file_name/3, directory_member/3, copy_file/2,
            copy_directory/2, make_directory_path/1, delete_directory_and_contents/1,
            delete_directory_contents/1, chmod/2
          ]).

%! directory_file_path(?Directory, ?File, ?Path) is semidet.
%  Path is File within Directory, or File itself if that starts at the root.
directory_file_path(Directory, File, Path) :-
    (   nonvar(Directory),
        nonvar(File)
    ->  maplist(name_atom, [Directory, File], [Folder, Name]),
        joined(Folder, Name, Path)
    ;   name_atom(Path, Whole),
        (   nonvar(Directory)
        ->  name_atom(Directory, Folder),
            with_slash(Folder, Prefix),
            atom_concat(Prefix, File, Whole)
        ;   nonvar(File)
        ->  name_atom(File, Name),
            atom_concat(/, Name, Suffix),
            atom_concat(Front, Suffix, Whole),
            ( Front == '' -> Directory = (/) ; Directory = Front )
        ;   file_directory_name(Whole, Directory),
            file_base_name(Whole, File)
        )
    ).

name_atom(Text, Atom) :-
    (   atom(Text)
    ->  Atom = Text
    ;   must_be(nonvar, Text),
        atom_string(Atom, Text)
    ).

joined(Directory, Name, Path) :-
    (   ( Directory == '.' ; sub_atom(Name, 0, 1, _, /) )
    ->  Path = Name
    ;   with_slash(Directory, Prefix),
        atom_concat(Prefix, Name, Path)
    ).

with_slash(Directory, Prefix) :-
    (   sub_atom(Directory, _, 1, 0, /)
    ->  Prefix = Directory
    ;   atom_concat(Directory, /, Prefix)
    ).

%! relative_file_name(?Path, +Origin, ?Relative) is det.
%  Relative leads to Path from the directory of the file Origin, or from Origin if it ends in a slash.
relative_file_name(Path, Origin, Relative) :-
    name_atom(Origin, Name),
    absolute_file_name(Name, Absolute),
    (   sub_atom(Name, _, 1, 0, /)
    ->  Directory = Absolute
    ;   file_directory_name(Absolute, Directory)
    ),
    (   nonvar(Path)
    ->  absolute_file_name(Path, Target),
        (   Target == Absolute
        ->  Relative = '.'
        ;   maplist(path_steps, [Directory, Target], [From, To]),
            route(From, To, Steps),
            ( Steps == [] -> Relative = '.' ; atomic_list_concat(Steps, /, Relative) )
        )
    ;   directory_file_path(Directory, Relative, Joined),
        absolute_file_name(Joined, Path)
    ).

path_steps(Path, Steps) :-
    atomic_list_concat(Names, /, Path),
    delete(Names, '', Steps).

route(From, To, Steps) :-
    (   From = [Same|Below],
        To = [Same|Rest]
    ->  route(Below, Rest, Steps)
    ;   findall(.., member(_, From), Steps, To)
    ).

%! directory_member(+Directory, -Path, +Options) is nondet.
%  Path is in Directory. Options are recursive, follow_links, hidden, extensions, file_type, access,
%  matches, exclude, exclude_directory and file_errors.
directory_member(Directory, Path, Options) :-
    must_be(list, Options),
    name_atom(Directory, Top),
    member_below(Top, [], Options, Path).

member_below(Directory, Above, Options, Path) :-
    catch(entries(Directory, Names), error(Formal, Context),
          unreadable(error(Formal, Context), Options)),
    member(Name, Names),
    \+ ( option(hidden(false), Options), sub_atom(Name, 0, 1, _, '.') ),
    joined(Directory, Name, Entry),
    (   forall(member(Option, Options), \+ rejects(Option, Name, Entry)),
        Path = Entry
    ;   is_entered(Name, Entry, [Directory|Above], Options),
        member_below(Entry, [Directory|Above], Options, Path)
    ).

entries(Directory, Names) :-
    directory_files(Directory, All),
    subtract(All, ['.', ..], Names).

unreadable(Error, Options) :-
    option(file_errors(Action), Options, warning),
    (   Action == error
    ->  throw(Error)
    ;   Action == warning,
        print_message(warning, Error),
        fail
    ).

rejects(matches(Pattern), Name, _) :-
    \+ wildcard_match(Pattern, Name).
rejects(exclude(Pattern), Name, _) :-
    wildcard_match(Pattern, Name).
rejects(extensions(Extensions), Name, _) :-
    \+ ( member(Extension, Extensions), file_name_extension(_, Extension, Name) ).
rejects(access(Mode), _, Path) :-
    \+ access_file(Path, Mode).
rejects(file_type(directory), _, Path) :-
    \+ exists_directory(Path).
rejects(file_type(regular), _, Path) :-
    \+ exists_file(Path).
rejects(file_type(Type), Name, Path) :-
    memberchk(Type, [prolog, source]),
    rejects(extensions([pl, prolog]), Name, Path).

% A link to a directory that is being searched already would lead round in a circle.
is_entered(Name, Path, Above, Options) :-
    option(recursive(true), Options),
    exists_directory(Path),
    \+ ( option(exclude_directory(Pattern), Options), wildcard_match(Pattern, Name) ),
    (   is_link(Path)
    ->  \+ option(follow_links(false), Options),
        \+ ( member(Outer, Above), same_file(Outer, Path) )
    ;   true
    ).

%! copy_file(+From, +To) is det.
%  Copies the bytes of a file to the file To, or into the directory To.
copy_file(From, To) :-
    (   exists_directory(To)
    ->  name_atom(From, Source),
        file_base_name(Source, Name),
        directory_file_path(To, Name, Target)
    ;   Target = To
    ),
    (   same_file(From, Target)
    ->  throw(error(permission_error(copy, file, From), context(copy_file/2, 'it is the target too')))
    ;   with_binary(From, read, In, with_binary(Target, write, Out, copy_stream_data(In, Out)))
    ).

with_binary(File, Mode, Stream, Goal) :-
    setup_call_cleanup(open(File, Mode, Stream, [type(binary)]), Goal, close(Stream)).

%! copy_directory(+From, +To) is det.
%  Copies all that is in From into To, which is made if it does not exist.
copy_directory(From, To) :-
    copy_tree(From, To, []).

% Above has the sources and the targets of the outer directories, to which a link may lead back.
copy_tree(From, To, Above) :-
    entries(From, Names),
    maplist(absolute_file_name, [From, To], [Source, Target]),
    (   (   directory_file_path(Source, _, Target)
        ;   member(Outer, Above),
            ( same_file(Outer, From) ; same_file(Outer, To) )
        )
    ->  throw(error(permission_error(copy, directory, From),
                    context(copy_directory/2, 'the target lies within it')))
    ;   exists_directory(To)
    ->  true
    ;   make_directory(To)
    ),
    forall(member(Name, Names), copy_entry(From, To, Name, [From, To|Above])).

copy_entry(From, To, Name, Above) :-
    directory_file_path(From, Name, Source),
    directory_file_path(To, Name, Target),
    (   exists_directory(Source)
    ->  copy_tree(Source, Target, Above)
    ;   copy_file(Source, Target)
    ).

%! make_directory_path(+Directory) is det.
%  Makes Directory and those above it, as far as they do not exist.
make_directory_path(Directory) :-
    (   exists_directory(Directory)
    ->  true
    ;   name_atom(Directory, Path),
        file_directory_name(Path, Parent),
        ( Parent == Path -> true ; make_directory_path(Parent) ),
        ( exists_directory(Path) -> true ; make_directory(Path) )
    ).

%! delete_directory_and_contents(+Directory) is det.
%  Removes Directory and all that is in it. Of a symbolic link, only the link is removed.
delete_directory_and_contents(Directory) :-
    name_atom(Directory, Written),
    % With a final slash, the name of a link would stand for the directory that it leads to.
    (   atom_concat(Bare, /, Written),
        Bare \== ''
    ->  delete_directory_and_contents(Bare)
    ;   is_link(Written)
    ->  delete_file(Written)
    ;   delete_directory_contents(Written),
        delete_directory(Written)
    ).

% A link may lead round in a circle.
is_link(Path) :-
    catch(read_link(Path, _, _), error(permission_error(dereference, _, _), _), true).

%! delete_directory_contents(+Directory) is det.
%  Removes all that is in Directory.
delete_directory_contents(Directory) :-
    entries(Directory, Names),
    forall(member(Name, Names), delete_entry(Directory, Name)).

delete_entry(Directory, Name) :-
    directory_file_path(Directory, Name, Path),
    (   exists_directory(Path)
    ->  delete_directory_and_contents(Path)
    ;   delete_file(Path)
    ).

%! chmod(+File, +Change) is det.
%  Sets the permissions of File to Mode, or adds +Mode, or removes -Mode. A Mode is an integer, a name
%  such as `ugx`, `w` or `suid`, or a list of them.
chmod(File, Change) :-
    must_be(ground, Change),
    '$file_mode'(File, Old),
    (   Change = +Mode
    ->  mode_bits(Mode, 0, Bits),
        New is Old \/ Bits
    ;   Change = -Mode
    ->  mode_bits(Mode, 0, Bits),
        New is Old /\ \Bits
    ;   mode_bits(Change, 0, New)
    ),
    '$set_file_mode'(File, New).

mode_bits(Mode, Before, After) :-
    (   is_list(Mode)
    ->  foldl(mode_bits, Mode, Before, After)
    ;   integer(Mode)
    ->  After is Before \/ Mode
    ;   atom(Mode),
        named_bits(Mode, Bits)
    ->  After is Before \/ Bits
    ;   domain_error(chmod, Mode)
    ).

named_bits(suid, 0o4000).
named_bits(sgid, 0o2000).
named_bits(svtx, 0o1000).
named_bits(Name, Bits) :-
    atom_chars(Name, Letters),
    foldl(letter_masks, Letters, 0-0, Who-What),
    (   Who =:= 0
    ->  Bits = What
    ;   Bits is Who /\ What
    ).

letter_masks(Letter, Who0-What0, Who-What) :-
    (   memberchk(Letter-Mask, [u-0o700, g-0o070, o-0o007])
    ->  Who is Who0 \/ Mask,
        What = What0
    ;   memberchk(Letter-Mask, [r-0o444, w-0o222, x-0o111]),
        What is What0 \/ Mask,
        Who = Who0
    ).
