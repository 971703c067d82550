% Finds files by names such as data('prices.csv'), where an alias stands for some folders.

:- module(search_paths,
          [ absolute_file_name/3, file_search_path/2, is_absolute_file_name/1,
            expand_file_search_path/2, exists_source/2, '$search_file'/2, '$search_source'/2,
            '$load_each'/2, '$source_path'/2
          ]).

%! file_search_path(?Alias, ?Folder) is nondet.
%  Alias(Name) is looked for in Folder, which may have an alias itself. These are the folders of the
%  option `-p`, of library_directory/1 and of PATH. The program's clauses in `user` add more.
file_search_path(Alias, Folder) :-
    '$search_path'(Alias, Folder).
file_search_path(library, Folder) :-
    current_predicate(user:library_directory/1),
    user:library_directory(Folder).
file_search_path(path, Folder) :-
    getenv('PATH', Listed),
    atomic_list_concat(Folders, :, Listed),
    member(Written, Folders),
    ( Written == '' -> Folder = '.' ; Folder = Written ).

alias_folder(Alias, Folder) :-
    file_search_path(Alias, Folder).
alias_folder(Alias, Folder) :-
    current_predicate(user:file_search_path/2),
    user:file_search_path(Alias, Folder).

%! expand_file_search_path(+Spec, -Path) is nondet.
%  Path is each path that Spec, a name or Alias(Name), stands for, whether or not it exists.
expand_file_search_path(Spec, Path) :-
    must_be(acyclic, Spec),
    spec_path(Spec, [], Path).

%! exists_source(+Spec, -Path) is semidet.
%  There is such a source to load, in the file Path. For a built-in library, Path is Spec.
exists_source(Spec, Path) :-
    exists_source(Spec),
    (   absolute_file_name(Spec, File, [file_type(prolog), access(read), file_errors(fail)])
    ->  Path = File
    ;   Path = Spec
    ).

% Path is each path that Spec stands for. An alias among Outer would lead round in a circle.
spec_path(Spec, Outer, Path) :-
    (   aliased(Spec, Alias, Inner)
    ->  \+ memberchk(Alias, Outer),
        plain_path(Inner, Name),
        alias_folder(Alias, Folder),
        spec_path(Folder, [Alias|Outer], Directory),
        within(Directory, Name, Path)
    ;   plain_path(Spec, Path)
    ).

aliased(Spec, Alias, Inner) :-
    compound(Spec),
    compound_name_arguments(Spec, Alias, [Inner]).

plain_path(Spec, Path) :-
    (   var(Spec)
    ->  instantiation_error(Spec)
    ;   Spec = Folder/Name
    ->  plain_path(Folder, Above),
        plain_path(Name, Below),
        atomic_list_concat([Above, /, Below], Path)
    ;   ( atomic(Spec) ; is_list(Spec) )
    ->  atom_string(Path, Spec)
    ;   domain_error(source_sink, Spec)
    ).

within(Directory, Name, Path) :-
    (   is_absolute_file_name(Name)
    ->  Path = Name
    ;   atomic_list_concat([Directory, /, Name], Path)
    ).

%! is_absolute_file_name(@Name) is semidet.
%  Name is an atom that starts at the root.
is_absolute_file_name(Name) :-
    ( atom(Name) -> true ; string(Name) ),
    sub_atom(Name, 0, _, _, /).

%! absolute_file_name(+Spec, -Path, +Options) is nondet.
%  Path is the first file that Spec, a name or Alias(Name), stands for and that meets the Options:
%  extensions, file_type, access, relative_to, expand, file_errors and solutions. While a file is
%  being loaded, a name is looked for beside it first.
absolute_file_name(Spec, Path, Options) :-
    (   is_list(Path),
        \+ is_list(Options)
    ->  absolute_file_name(Spec, Options, Path)
    ;   must_be(acyclic, Spec),
        option(solutions(Solutions), Options, first),
        option(file_errors(Errors), Options, error),
        must_be(oneof([first, all]), Solutions),
        must_be(oneof([error, fail]), Errors),
        findall(Candidate, candidate(Spec, Options, Candidate), Candidates),
        fitting(Candidates, Options, Found),
        (   Found == []
        ->  Errors == error,
            not_found(Spec, absolute_file_name/3, '')
        ;   Solutions == all
        ->  member(Path, Found)
        ;   Found = [Path|_]
        )
    ).

candidate(Spec, Options, Path) :-
    spec_path(Spec, [], Pattern),
    (   option(expand(true), Options)
    ->  expand_file_name(Pattern, Names),
        member(Name, Names)
    ;   Name = Pattern
    ),
    origin(Spec, Options, Directory),
    within(Directory, Name, Base),
    extension(Options, Extension),
    file_name_extension(Base, Extension, Extended),
    absolute_file_name(Extended, Path).

origin(Spec, Options, Directory) :-
    (   option(relative_to(Given), Options)
    ->  plain_path(Given, Origin),
        (   exists_directory(Origin)
        ->  Directory = Origin
        ;   file_directory_name(Origin, Directory)
        )
    ;   \+ aliased(Spec, path, _),
        prolog_load_context(directory, Directory)
    ;   Directory = '.'
    ).

extension(Options, Extension) :-
    (   option(extensions(Extensions), Options)
    ->  must_be(list(atom), Extensions)
    ;   option(file_type(Type), Options),
        memberchk(Type, [prolog, source])
    ->  Extensions = [pl, prolog, '']
    ;   Extensions = ['']
    ),
    member(Extension, Extensions).

% If no access is asked for, a file need not exist.
fitting(Candidates, Options, Found) :-
    list_to_set(Candidates, Distinct),
    findall(Mode, ( member(Option, Options), option(access(Mode), [Option]), Mode \== none ), Modes),
    (   option(file_type(directory), Options)
    ->  include(exists_directory, Distinct, Directories),
        include(allows(Modes), Directories, Found)
    ;   Modes == []
    ->  Found = Distinct
    ;   exclude(exists_directory, Distinct, Files),
        include(allows(Modes), Files, Found)
    ).

allows(Modes, Path) :-
    maplist(access_file(Path), Modes).

% The error tells where an alias has led. Start comes before those words.
not_found(Spec, Caller, Start) :-
    (   aliased(Spec, Alias, _)
    ->  Top =.. [Alias, '.'],
        findall(Folder, ( spec_path(Top, [], Path), absolute_file_name(Path, Folder) ), Folders),
        (   Folders == []
        ->  format(atom(Words), '~wneither -p nor file_search_path/2 gives a folder for ~q',
                   [Start, Alias])
        ;   atomic_list_concat(Folders, ', ', Listed),
            format(atom(Words), '~wit is not in ~w', [Start, Listed])
        )
    ;   true
    ),
    throw(error(existence_error(source_sink, Spec), context(Caller, Words))).

% For absolute_file_name/2, Spec stands for the first of its paths that exists, or else for the first.
'$search_file'(Spec, Path) :-
    (   absolute_file_name(Spec, Found, [solutions(all)]),
        access_file(Found, exist)
    ->  Path = Found
    ;   absolute_file_name(Spec, Path, [])
    ).

% The loader decides whether a source exists, since an object file may have brought it along.
'$source_path'(Spec, Path) :-
    must_be(acyclic, Spec),
    spec_path(Spec, [], Path),
    exists_source(Path),
    !.

% Loads a list of files one by one, or one file if it can be found.
'$load_each'(Qualified, Options) :-
    strip_module(Qualified, Module, Files),
    exclude(==(if(exists)), Options, Others),
    (   is_list(Files)
    ->  forall(member(File, Files), load_files(Module:File, Options))
    ;   '$source_path'(Files, Path)
    ->  load_files(Module:Path, Others)
    ;   true
    ).

% Calls a goal of the loader's again, with a path in place of the Spec that it could not find.
'$search_source'(Spec, Module:Goal) :-
    (   '$source_path'(Spec, Path)
    ->  mapsubterms(replaced(Spec, Path), Goal, Again),
        call(Module:Again)
    ;   functor(Goal, Name, Arity),
        (   Spec = library(_)
        ->  not_found(Spec, Name/Arity, 'aipl has no such library, and ')
        ;   not_found(Spec, Name/Arity, '')
        )
    ).

replaced(Spec, Path, Term, Path) :-
    Term == Spec.
