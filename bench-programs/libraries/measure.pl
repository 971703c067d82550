% Times each benchmark of this folder on aipl and on SWI-Prolog, and prints a table in Markdown.
%
%   aipl bench-programs/libraries/measure.pl -g main
%
% Both must be on the PATH. A time is that of the whole process, and the fastest of three counts.

:- dynamic folder/1.
:- prolog_load_context(directory, Folder), assertz(folder(Folder)).

command(aipl, File, ['--dialect', swi, File, '-g', bench]).
command(swipl, File, ['-O', '-g', bench, '-t', halt, File]).

main :-
    folder(Folder),
    directory_file_path(Folder, '*.pl', Pattern),
    expand_file_name(Pattern, Files),
    format('| Library | `aipl` | `swipl -O` | Its time |~n|---|--:|--:|--:|~n'),
    forall(( member(File, Files), file_base_name(File, Base), Base \== 'measure.pl' ),
           print_row(Base, File)).

print_row(Base, File) :-
    file_name_extension(Name, _, Base),
    maplist(fastest(File), [aipl, swipl], [Own, Peer]),
    Ratio is Peer / Own,
    format('| `~a` | ~0f ms | ~0f ms | ~1f× |~n', [Name, Own, Peer, Ratio]).

fastest(File, System, Milliseconds) :-
    aggregate_all(min(Time), ( between(1, 3, _), run(System, File, Time) ), Milliseconds).

run(System, File, Milliseconds) :-
    command(System, File, Arguments),
    get_time(Start),
    process_create(path(System), Arguments, [stdin(null), stderr(null)]),
    get_time(End),
    Milliseconds is (End - Start) * 1000.
