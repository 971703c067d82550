% Joins and splits 20,000 paths, and searches a tree of 400 folders ten times.

:- use_module(library(filesex)).

path(N) :-
    atom_concat(file, N, Base),
    file_name_extension(Base, txt, Name),
    directory_file_path('/srv/shop/data', Name, Path),
    directory_file_path(Folder, Last, Path),
    file_name_extension(Stem, _, Last),
    Folder-Stem == '/srv/shop/data'-Base.

bench :-
    forall(between(1, 20000, N), path(N)),
    tmp_file(tree, Top),
    forall(( between(1, 20, A), between(1, 19, B) ),
           ( atomic_list_concat([Top, A, B], /, Leaf), make_directory_path(Leaf) )),
    aggregate_all(count, ( between(1, 10, _), directory_member(Top, _, [recursive(true)]) ), Count),
    delete_directory_and_contents(Top),
    Count == 4000.
