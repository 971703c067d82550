% Other programs: their arguments, pipes, environment and status.

:- include('../common/checks.pl').

output(Program, Arguments, Options, Expected) :-
    process_create(Program, Arguments, [stdout(pipe(Stream))|Options]),
    call_cleanup(read_stream_to_codes(Stream, Codes), close(Stream)),
    atom_codes(Text, Codes),
    Text == Expected.

test(no_shell_sees_the_arguments) :-
    output(path(printf), ['%s|', 'a b', '$HOME; *', [x, 1], file(y), 2.5], [], 'a b|$HOME; *|x1|y|2.5|').

test(a_pipe_leads_to_the_input) :-
    process_create(path(sort), [], [stdin(pipe(In)), stdout(pipe(Out)), process(Id)]),
    format(In, 'b~na~n', []),
    close(In),
    read_line_to_codes(Out, First),
    process_wait(Id, Status),
    close(Out),
    First-Status == [0'a]-exit(0).

test(output_and_errors_may_share_a_pipe) :-
    process_create(path(sh), ['-c', 'echo a; echo b >&2'], [stdout(pipe(Both)), stderr(pipe(Both))]),
    call_cleanup(read_stream_to_codes(Both, Codes), close(Both)),
    atom_codes('a\nb\n', Codes).

test(the_environment_and_the_directory_can_be_set) :-
    output(path(env), [], [env(['A' = 1])], 'A=1\n'),
    output(path(sh), ['-c', 'echo $B; pwd'], [environment(['B' = b]), cwd(/)], 'b\n/\n').

test(a_bad_status_is_an_error_unless_the_caller_waits) :-
    raises(process_create(path(false), [], []), process_error(_, exit(1))),
    process_create(path(false), [], [stdout(pipe(Stream))]),
    raises(close(Stream), process_error(_, exit(1))).

test(a_process_can_be_polled_and_killed) :-
    process_create(path(sleep), [60], [process(Id)]),
    process_wait(Id, Early, [timeout(0)]),
    process_kill(Id, kill),
    process_wait(Id, Late),
    Early-Late == timeout-killed(9).

test(mistakes_are_found_before_anything_runs) :-
    raises(process_create(path(no_such_program), [], []), existence_error(source_sink, path(_))),
    raises(process_create(path(echo), [f(x)], []), type_error(atomic, f(x))),
    raises(process_create(path(echo), ['a\0\'], []), domain_error(process_argument, 'a\0\')),
    raises(( Cycle = [Cycle], process_create(path(echo), Cycle, []) ), domain_error(acyclic_term, _)),
    raises(process_create(path(echo), [], [stdout(odd)]), domain_error(process_stream, odd)).

test(a_shell_gives_its_status) :-
    shell('exit 3', 3),
    \+ shell('exit 1').

test(a_variable_that_is_set_reaches_other_programs) :-
    setenv('AIPL_SET', 7),
    getenv('AIPL_SET', '7'),
    shell('test "$AIPL_SET" = 7'),
    unsetenv('AIPL_SET'),
    \+ getenv('AIPL_SET', _),
    shell('test -z "$AIPL_SET"'),
    raises(setenv('A=B', c), domain_error(variable_name, _)).

test(one_program_reads_what_another_writes) :-
    process_create(path(echo), [abc], [stdout(pipe(Between))]),
    output(path(tr), [b, x], [stdin(stream(Between))], 'axc\n'),
    close(Between).

test(a_program_writes_to_a_file_after_us) :-
    open(log, write, Stream),
    write(Stream, a),
    process_create(path(printf), [b], [stdout(stream(Stream))]),
    close(Stream),
    read_file_to_codes(log, "ab", []).

test(a_time_limit_ends_a_wait_and_a_process_is_waited_for_once) :-
    process_create(path(sleep), [60], [process(Id), detached(true)]),
    catch(call_with_time_limit(0.01, process_wait(Id, _)), time_limit_exceeded, true),
    process_group_kill(Id, 'SIGTERM'),
    process_wait(Id, killed(15)),
    raises(process_wait(Id, _), existence_error(process, Id)).
