% Takes file names apart.

:- module(files, [file_base_name/2, file_directory_name/2, file_name_extension/3]).

%! file_base_name(+Path, -Name) is det.
%  Name is what follows the last slash of Path. Slashes at its end do not count.
file_base_name(Path, Name) :-
    without_final_slashes(Path, Bare),
    (   Bare \== (/),
        split_at_last(/, Bare, _, After)
    ->  Name = After
    ;   Name = Bare
    ).

% The root keeps its slash.
without_final_slashes(Path, Bare) :-
    (   string(Path)
    ->  atom_string(Atom, Path),
        without_final_slashes(Atom, Bare)
    ;   atom(Path),
        sub_atom(Path, Last, 1, 0, /)
    ->  once(( between(0, Last, Slashes),
               ( Slashes =:= Last ; \+ sub_atom(Path, _, 1, Slashes, /) )
             )),
        sub_atom(Path, 0, _, Slashes, Bare)
    ;   Bare = Path
    ).

%! file_directory_name(+Path, -Directory) is det.
%  Directory is what comes before the last slash of Path, or '.' if it has none. Slashes at its end
%  do not count.
file_directory_name(Path, Directory) :-
    without_final_slashes(Path, Bare),
    (   split_at_last(/, Bare, Before, _)
    ->  ( Before == '' -> Directory = (/) ; without_final_slashes(Before, Directory) )
    ;   Directory = '.'
    ).

%! file_name_extension(?Base, ?Extension, ?Path) is semidet.
%  Path is Base with a dot and Extension, which is not added twice.
file_name_extension(Base, Extension, Path) :-
    (   nonvar(Path)
    ->  (   split_at_last('.', Path, Before, After),
            \+ sub_atom(After, _, _, _, /)
        ->  same_text(Base, Before),
            ( same_text(Extension, After) -> true ; atom_concat('.', After, Extension) )
        ;   Base-Extension = Path-''
        )
    ;   must_be(atomic, Extension),
        (   atom_concat('.', _, Extension)
        ->  Suffix = Extension
        ;   atom_concat('.', Extension, Suffix)
        ),
        (   ( atom_length(Extension, 0) ; sub_atom(Base, _, _, 0, Suffix) )
        ->  Path = Base
        ;   atom_concat(Base, Suffix, Path)
        )
    ).

same_text(Text, Atom) :-
    (   string(Text)
    ->  atom_string(Atom, Text)
    ;   Text = Atom
    ).

split_at_last(Separator, Path, Before, After) :-
    atomic_list_concat(Parts, Separator, Path),
    append([First|Middle], [After], Parts),
    !,
    atomic_list_concat([First|Middle], Separator, Before).
