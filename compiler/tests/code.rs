//! What each pass makes of a small predicate, and that listings read back as the same code.

mod support;

use aip_compiler::{Passes, Program, TooLarge, assemble, compile, listing, routine};
use aipsim::{Atoms, Code, Functor, Object, ProcedureKey, verify};
use insta::assert_snapshot;
use support::Source;

fn compile_first(
    text: &str,
    passes: Passes,
    atoms: &mut Atoms,
) -> Result<(ProcedureKey, Code), TooLarge> {
    let source = Source::read(text, atoms);
    let key = source.first_key();
    Ok((
        key,
        compile(&source.unfoldable(key).unwrap(), &source, atoms, passes)?.code,
    ))
}

/// The listing of a text's first predicate, which must assemble to the same object code.
fn code(text: &str, passes: Passes) -> String {
    let mut atoms = Atoms::default();
    let (key, code) = compile_first(text, passes, &mut atoms).unwrap();
    let lines: Vec<String> = listing(&code, key, &atoms)
        .iter()
        .map(ToString::to_string)
        .collect();
    let assembled = assemble(&lines.join("\n"), &mut atoms).unwrap().remove(0);
    assert_eq!(
        (assembled.key, Object::encode(assembled.code)),
        (key, Object::encode(code))
    );
    lines[1..].join("\n")
}

/// The part of a listing that calls with the expected arguments run.
fn start(text: &str, passes: Passes, lines: usize) -> String {
    code(text, passes)
        .lines()
        .take(lines)
        .collect::<Vec<_>>()
        .join("\n")
}

const APPEND_STEP: &str = "app([H|T], L, [H|R]) :- app(T, L, R).";

#[test]
fn the_original_compiler_copies_each_temporary() {
    assert_snapshot!(code(APPEND_STEP, Passes::O0), @r"
    get_list        A1
    unify_variable  X4
    unify_variable  X5
    get_variable    X6, A2
    get_list        A3
    unify_value     X4
    unify_variable  X7
    put_value       X5, A1
    put_value       X6, A2
    put_value       X7, A3
    execute         app/3
    ");
}

#[test]
fn regalloc_puts_temporaries_where_they_are_needed() {
    assert_snapshot!(code(APPEND_STEP, Passes::REGALLOC), @r"
    get_list        A1
    unify_variable  X4
    unify_variable  A1
    get_list        A3
    unify_value     X4
    unify_variable  A3
    execute         app/3
    ");
}

#[test]
fn arguments_that_rotate_take_one_spare_register() {
    assert_snapshot!(code("p(A, B, C) :- q(B, C, A).", Passes::REGALLOC), @r"
    get_variable    X4, A1
    put_value       A2, A1
    put_value       A3, A2
    put_value       X4, A3
    execute         q/3
    ");
}

#[test]
fn index_chooses_the_argument_with_patterns() {
    let text = "not_member(_, []) :- !. not_member(A, [B|L]) :- A =\\= B, not_member(A, L).";
    assert_eq!(
        start(text, Passes::O1, 1).trim(),
        "switch_on_term  A2, L1, L2, L4, fail"
    );
}

#[test]
fn index_switches_again_on_the_head_of_a_list() {
    assert_snapshot!(start("tok([a|_]). tok([b|_]).", Passes::O1, 8), @r"
        switch_on_term  A1, L3, fail, L1, fail
    L1:
        load_field      A1, 0, X2
        switch_on_term  X2, L3, L2, fail, fail
    L2:
        switch_on_constant X2, fail
            case a, L4
            case b, L6
    ");
}

#[test]
fn inline_builds_no_expression() {
    assert_snapshot!(code("p(X, Y) :- X > 0, Y is X * 2 + floor(X).", Passes::O1), @r"
    load_number     A1, X3
    test_immediate  gt, X3, 0, fail
    load_number     A1, X3
    alu_immediate   '*', X3, 2, X3
    put_structure   floor/1, X4
    unify_local_value A1
    load_number     X4, X4
    add             X3, X4, X3
    get_value       A2, X3
    proceed
    ");
}

#[test]
fn shallow_needs_no_choice_point_for_a_guard_and_a_cut() {
    let text = "p(X, X) :- atom(X), !. p(_, other).";
    let code = code(text, Passes::O1 | Passes::SHALLOW);
    assert!(
        code.contains("attempt") && !code.contains("try") && !code.contains("trust"),
        "{code}"
    );
}

#[test]
fn guards_that_exclude_each_other_are_plain_branches() {
    let text = "p(X, Y) :- X < Y, less. p(X, Y) :- X >= Y, other.";
    assert_snapshot!(start(text, Passes::O2, 7), @r"
        switch_on_tag   number, A1, L2
        switch_on_tag   number, A2, L2
        test_numbers    lt, A1, A2, L1
        execute         less/0
    L1:
        test_numbers    ge, A1, A2, fail
        execute         other/0
    ");
}

#[test]
fn a_loop_checks_its_counter_once() {
    assert_snapshot!(start("count(0) :- !. count(N) :- M is N - 1, count(M).", Passes::O2, 7), @r"
        switch_on_tag   number, A1, L3
    L1:
        test_not_constant 0, A1, L2
        add_immediate   A1, -1, A1
        execute_local   count/1, L1
    L2:
        proceed
    ");
}

#[test]
fn unfold_copies_a_small_callee_and_folds_constants() {
    let text = "area(R, A) :- pi(P), A is P * 2 * R. pi(3).";
    assert_snapshot!(code(text, Passes::O2), @r"
    inference
    load_number     A1, X3
    alu_immediate   '*', X3, 6, X3
    get_value       A2, X3
    proceed
    ");
}

#[test]
fn odd_atoms_and_numbers_read_back() {
    let text =
        "'a b'('', 1.0e-300). 'a b'('\\n%''', -0.0). 'a b'(é, 123456789012345678901234567890).
                'a b'(fail, -1152921504606846976). 'a b'('X1'(_), 2.5) :- 'm n':'L1'(- 1, [], {}).";
    for passes in [Passes::O0, Passes::O1, Passes::O2] {
        assert!(code(text, passes).contains("123456789012345678901234567890"));
    }
}

#[test]
fn deeply_nested_control_is_left_to_the_interpreter() {
    let text = format!("p :- {}q{}.", "\\+ (q, ".repeat(200), ")".repeat(200));
    assert!(compile_first(&text, Passes::O2, &mut Atoms::default()).is_err());
}

#[test]
fn code_grows_in_proportion_to_the_clauses() {
    let size = |clauses: usize| {
        let clause = |n| format!("p({n}, X, _) :- X > {n}. p(_, f({n}), Y) :- Y < {n}, q. ");
        let text: String = (0..clauses).map(clause).collect();
        Object::encode(
            compile_first(&text, Passes::O2, &mut Atoms::default())
                .unwrap()
                .1,
        )
        .bytes()
    };
    assert!(size(1000) < 12 * size(100));
}

#[test]
fn every_routine_is_well_formed() {
    let mut atoms = Atoms::default();
    let names = [
        (
            1,
            "var nonvar atom number integer float atomic compound callable is_list",
        ),
        (
            2,
            "is < =< > >= =:= =\\= = \\= == \\== @< @=< @> @>= =.. call",
        ),
        (3, "evaluate functor arg compare call"),
        (13, "call"),
    ];
    for (arity, names) in names {
        for name in names.split(' ') {
            let code = routine(
                Functor::new(atoms.intern(name), arity),
                Passes::O2,
                &mut atoms,
            );
            assert_eq!(verify(&code.expect(name), arity), Ok(()), "{name}");
        }
    }
    assert_eq!(
        routine(
            Functor::new(atoms.intern("write"), 1),
            Passes::O2,
            &mut atoms
        ),
        None
    );
}

/// What the assembler or the verifier says of `p/1`, whose lines are separated by `;`.
fn fault(lines: &str) -> String {
    let text = format!("procedure p/1\n{}", lines.replace(';', "\n"));
    match assemble(&text, &mut Atoms::default()) {
        Err(error) => error.to_string(),
        Ok(assembled) => {
            let error = verify(&assembled[0].code, 1).unwrap_err();
            format!(
                "line {}: {}",
                assembled[0].lines[error.index], error.message
            )
        }
    }
}

#[test]
fn the_assembler_names_the_line_and_the_fault() {
    let faults = [
        "proceed; leap L1",
        "get_list Y1",
        "get_variable A1",
        "jump Away",
        "L:; L:",
        "get_constant 'a, A1",
        "case a, L",
        "switch_on_constant A1, fail; case f/1, fail",
        "get_list A0",
    ];
    assert_snapshot!(faults.map(fault).join("\n"), @r"
    line 3: unknown instruction leap
    line 2: get_list takes a register
    line 2: get_variable takes a register, a register; or a slot, a register
    line 2: label Away is not defined
    line 3: label L is defined twice
    line 2: syntax error in column 14
    line 2: a case must follow a switch
    line 3: a case takes a key of its switch's kind and a label
    line 2: get_list takes a register
    ");
}

#[test]
fn the_verifier_names_the_line_and_the_fault() {
    let faults = [
        "get_value A1, A2; proceed",
        "test_tag atom, A1, L; put_constant a, A2; L:; execute q/2",
        "allocate 0; call q/0; deallocate; execute q/1",
        "allocate 1; put_value Y1, A1; deallocate; proceed",
        "allocate 1; get_variable Y2, A1; deallocate; proceed",
        "allocate 0; proceed",
        "call q/0; proceed",
        "test_tag atom, A1, L; allocate 0; L:; fail",
        "get_list A1; unify_void 1; proceed",
        "unify_void 1; proceed",
        "try_me_else L, 1; proceed; L:; trust_me 0; proceed",
        "trust_me 1; proceed",
        "attempt L; execute q/0; L:; proceed",
        "commit; proceed",
        "allocate 0; call q/0; neck_cut; deallocate; proceed",
        "get_constant a, A1",
        "trap 0",
    ];
    assert_snapshot!(faults.map(fault).join("\n"), @r"
    line 2: register 2 is read before it is set
    line 5: register 2 is read before it is set
    line 5: register 1 is read before it is set
    line 3: slot Y1 is read before it is set
    line 3: slot Y2 is outside the environment
    line 3: the environment is not deallocated
    line 2: a call needs an environment
    line 3: paths with different environments or attempts meet
    line 4: a compound term still lacks arguments
    line 2: there is no argument left to unify
    line 2: an alternative must start by restoring the registers that were saved
    line 2: only backtracking may lead to a retry or a trust
    line 3: this instruction cannot stand in an attempt
    line 2: no attempt is under way
    line 4: B0 has been lost by a call or a disjunction
    line 2: the code runs past its end
    line 2: only the host may use this instruction
    ");
}
