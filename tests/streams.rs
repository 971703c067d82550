//! Input and output as a process meets them: standard streams, saved files, pipes and full disks.

mod common;

use std::io::Read;
use std::process::{Command, Stdio};

use common::{Folder, run};

#[test]
fn terms_and_lines_are_read_from_standard_input() {
    let goal = "read(T), get_char(_), read_line_to_string(user_input, L), read(E), print(T-L-E)";
    let output = Folder::new().run_with_input(&["-g", goal], "f(a,\n b).\r\nnext line\r\n");
    assert_eq!(output.printed(), "f(a,b)-'next line'-end_of_file");
}

#[test]
fn a_syntax_error_in_a_stream_names_its_file_and_line() {
    let folder = Folder::new().with("data.txt", "a.\n\nb c.\n");
    let output = folder.run(&["-g", "read_file_to_terms('data.txt', _, [])"]);
    assert!(output.err.contains("data.txt:3"), "{output:?}");
}

#[test]
fn undeclared_legacy_bytes_cost_one_clause_and_name_the_directive() {
    let folder = Folder::new().with("old.pl", b"% caf\xe9\nw(a).\nw('caf\xe9').\nw(b).\n");
    let output = folder.run(&["old.pl", "-g", "forall(w(X), write(X))"]);
    assert_eq!((output.status, output.out.as_str()), (2, "ab"));
    assert!(output.err.contains("old.pl:3") && output.err.contains(":- encoding("));
}

#[test]
fn a_declared_encoding_is_obeyed() {
    let folder = Folder::new().with("old.pl", b":- encoding(euc_jp).\nw(\xc9\xbd).\n");
    assert_eq!(
        folder.run(&["old.pl", "-g", "w(X), write(X)"]).printed(),
        "表"
    );
}

#[test]
fn a_closed_pipe_ends_the_process_quietly() {
    let mut child = Command::new(env!("CARGO_BIN_EXE_aipl"))
        .args(["-g", "repeat, catch(writeln(line), _, true), fail"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.code() == Some(2) && output.stderr.is_empty());
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error_whether_or_not_the_file_is_closed() {
    for end in ["close(S)", "true", "halt"] {
        let goal = format!("open('/dev/full', write, S), write(S, lost), {end}");
        let output = run("", &["-g", &goal]);
        assert!(
            output.status == 2 && output.err.contains("/dev/full"),
            "{output:?}"
        );
    }
}

#[test]
fn collected_output_counts_against_the_memory_limit_until_it_is_dropped() {
    let program = "fill(Lines) :- with_output_to(atom(_), (between(1, Lines, _), tab(1000), fail)).
                   main :- catch(fill(50000), error(resource_error(_), _), write(full)),
                           forall(between(1, 50, _), \\+ fill(1000)).";
    let output = run(program, &["--memory-limit", "16M", "-g", "main"]);
    assert_eq!(output.printed(), "full");
}
