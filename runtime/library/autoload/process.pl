% Starts other programs, talks to them through pipes, and waits for them.

:- module(process,
          [ process_create/3, process_wait/2, process_wait/3, process_release/1, process_kill/1,
            process_kill/2, process_group_kill/1, process_group_kill/2, process_id/1, process_id/2,
            is_process/1, process_set_method/1, shell/1, shell/2
          ]).

%! process_create(+Program, +Arguments, +Options) is det.
%  Runs a file, or path(Name), with Arguments that no shell sees. Options are stdin, stdout and stderr
%  (each std, null, pipe(Stream) or stream(Stream)), cwd, env, environment, detached and process(Id).
%  Without process(Id), any status but 0 raises process_error/2, at the latest as the last pipe closes.
process_create(Program, Arguments, Options) :-
    must_be(list, Arguments),
    must_be(list, Options),
    must_be(acyclic, Arguments-Options),
    absolute_file_name(Program, Path, [access(execute)]),
    maplist(argument, Arguments, Words),
    connections(Options, Connections, Pipes),
    (   option(cwd(Spec), Options)
    ->  directory(Spec, Directory)
    ;   Directory = '.'
    ),
    environment(Options, Environment),
    option(detached(Detached), Options, false),
    must_be(boolean, Detached),
    waiter(Options, Pipes, Waiter, Id),
    '$process_create'(Path, Words, Connections, how(Directory, Environment, Detached, Waiter), Id),
    forall(( member(Stream-Properties, Pipes), member(Property, Properties) ),
           set_stream(Stream, Property)),
    (   Waiter == now
    ->  process_wait(Id, Status),
        ( Status == exit(0) -> true ; throw(error(process_error(Path, Status), _)) )
    ;   true
    ).

file_spec(Spec, Options, File) :-
    (   compound(Spec),
        Spec \= [_|_]
    ->  absolute_file_name(Spec, File, Options)
    ;   atom_string(File, Spec)
    ).

directory(Spec, Directory) :-
    file_spec(Spec, [file_type(directory)], Directory),
    (   exists_directory(Directory)
    ->  true
    ;   existence_error(directory, Spec)
    ).

% The parts of a list make one argument. In the standard dialect, text in double quotes is a list
% of codes, which is taken as that text.
argument(Argument, Word) :-
    (   is_of_type(codes, Argument),
        \+ current_prolog_flag(dialect, swi)
    ->  atom_codes(Word, Argument)
    ;   is_list(Argument)
    ->  maplist(argument, Argument, Parts),
        atomic_list_concat(Parts, Word)
    ;   nonvar(Argument),
        Argument = file(Spec)
    ->  file_spec(Spec, [], Word)
    ;   must_be(atomic, Argument),
        atomic_list_concat([Argument], Word)
    ).

% Pipes has Stream-Properties for each pipe. Standard error may share the pipe of standard output.
connections(Options, streams(Input, Output, Error), Pipes) :-
    connection(stdin, Options, Input, Pipes, Pipes1),
    connection(stdout, Options, Output, Pipes1, Pipes2),
    connection(stderr, Options, Asked, Pipes2, []),
    (   Asked = pipe(_),
        Asked == Output
    ->  Error = stdout
    ;   Error = Asked
    ).

connection(Name, Options, Connection, Pipes, Others) :-
    Option =.. [Name, Spec],
    option(Option, Options, std),
    must_be(nonvar, Spec),
    (   ( Spec = pipe(Stream), Properties = [] ; Spec = pipe(Stream, Properties) )
    ->  must_be(var, Stream),
        must_be(list, Properties),
        Connection = pipe(Stream),
        Pipes = [Stream-Properties|Others]
    ;   memberchk(Spec, [std, null, stream(_)])
    ->  Connection = Spec,
        Pipes = Others
    ;   domain_error(process_stream, Spec)
    ).

environment(Options, Environment) :-
    (   option(env(Variables), Options)
    ->  (   option(environment(More), Options)
        ->  permission_error(redefine, environment, environment(More))
        ;   Environment = only(Pairs)
        )
    ;   option(environment(Variables), Options, []),
        Environment = also(Pairs)
    ),
    must_be(list, Variables),
    maplist(variable, Variables, Pairs).

variable(Variable, Name-Value) :-
    (   Variable = (Written = Given)
    ->  argument(Written, Name),
        argument(Given, Value)
    ;   type_error(env_variable, Variable)
    ).

waiter(Options, Pipes, Waiter, Id) :-
    (   option(process(Id), Options)
    ->  must_be(var, Id),
        Waiter = caller
    ;   Pipes == []
    ->  Waiter = now
    ;   Waiter = last_pipe
    ).

%! process_wait(+Id, -Status) is det.
%! process_wait(+Id, -Status, +Options) is det.
%  Waits for a process. Status is exit(Code), killed(Signal), or `timeout` after timeout(Seconds).
process_wait(Id, Status) :-
    process_wait(Id, Status, []).

process_wait(Id, Status, Options) :-
    option(timeout(Seconds), Options, infinite),
    ( Seconds == infinite -> true ; must_be(number, Seconds) ),
    '$process_wait'(Id, Seconds, Found),
    Status = Found.

%! process_release(+Id) is det.
%  Waits for a process, whatever its status.
process_release(Id) :-
    process_wait(Id, _).

%! process_kill(+Id) is det.
%! process_kill(+Id, +Signal) is det.
%  Sends the signal `term`, or one given by its number or a name such as `kill` or 'SIGINT', to a
%  process that this program has started and not yet waited for.
process_kill(Id) :-
    process_kill(Id, term).

process_kill(Id, Signal) :-
    signal(process, Id, Signal).

%! process_group_kill(+Id) is det.
%! process_group_kill(+Id, +Signal) is det.
%  The same for the group of a process that was started with detached(true).
process_group_kill(Id) :-
    process_group_kill(Id, term).

process_group_kill(Id, Signal) :-
    signal(group, Id, Signal).

signal(Reach, Id, Signal) :-
    (   integer(Signal)
    ->  Plain = Signal
    ;   must_be(atom, Signal),
        downcase_atom(Signal, Lower),
        ( atom_concat(sig, Plain, Lower) -> true ; Plain = Lower )
    ),
    '$process_kill'(Reach, Id, Plain).

%! process_id(-Id) is det.
%! process_id(+Process, -Id) is det.
%  Id is the number of this process, or of one that process_create/3 has started.
process_id(Id) :-
    current_prolog_flag(pid, Id).

process_id(Id, Id).

%! is_process(@Term) is semidet.
%  Term could be the number of a process.
is_process(Term) :-
    is_of_type(positive_integer, Term).

%! process_set_method(+Method) is det.
%  Accepts spawn, fork or vfork. The system chooses for itself.
process_set_method(Method) :-
    must_be(oneof([spawn, fork, vfork]), Method).

%! shell(+Command) is semidet.
%! shell(+Command, -Status) is semidet.
%  Has /bin/sh run Command, which ends with Status, by default 0.
shell(Command) :-
    shell(Command, 0).

shell(Command, Status) :-
    atom_string(Text, Command),
    process_create('/bin/sh', ['-c', Text], [process(Id)]),
    process_wait(Id, Ending),
    (   Ending = exit(Code)
    ->  Status = Code
    ;   Ending = killed(Signal),
        throw(error(shell(Command, signal(Signal)), context(shell/2, _)))
    ).
