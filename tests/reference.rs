//! Keeps the generated pages of the manual equal to the tables that they come from.
//!
//! `UPDATE_DOCS=1 cargo test --test reference` writes them.

use std::fmt::Write;

use aipsim::{AipCosts, Flow, Opcode};

fn check(page: &str, expected: &str) {
    let path = format!("{}/docs/{page}", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&path, expected).unwrap();
    }
    let found = std::fs::read_to_string(path).unwrap_or_default();
    assert!(
        found == expected,
        "docs/{page} is out of date: run UPDATE_DOCS=1 cargo test --test reference"
    );
}

fn in_table(text: &str) -> String {
    text.trim().replace('|', "\\|")
}

#[test]
fn the_predicate_reference_is_current() {
    let mut page = "\
# Predicates

Generated from the builtin tables and the libraries' mode lines by
`UPDATE_DOCS=1 cargo test --test reference`. `help(Name)` shows the same at the prompt.

`+` marks an argument that must be bound, `-` a result, `?` either, `@` one that is left as it is, and
`:` one that is taken in the caller's module. A program may define for itself any predicate that is not
marked as reserved. Libraries load at first use, except `clpfd`, `dcg/basics`, `dcg/high_order`, `ddb`,
`http/json`, `lmntal`, `member_constraints`, `persistency`, `pio`, `production` and `settings`, which
need `use_module(library(Name))`.
"
    .to_owned();
    let mut topic = String::new();
    for entry in aip_runtime::builtins::help_entries() {
        assert!(
            !entry.summary.is_empty(),
            "{} has no description",
            entry.usage
        );
        if entry.topic != topic {
            write!(
                page,
                "\n## {}\n\n| Predicate | Description |\n|---|---|\n",
                entry.topic
            )
            .unwrap();
            topic = entry.topic;
        }
        let reserved = if entry.iso { " Reserved." } else { "" };
        writeln!(
            page,
            "| `{}` | {}{reserved} |",
            in_table(&entry.usage),
            in_table(&entry.summary)
        )
        .unwrap();
    }
    check("predicates.md", &page);
}

#[test]
fn the_instruction_reference_is_current() {
    let mut page = include_str!("common/instructions-introduction.md").to_owned();
    for opcode in Opcode::ALL
        .iter()
        .filter(|opcode| !matches!(opcode, Opcode::EnterHost | Opcode::Trap))
    {
        let row = opcode.description();
        let operand = |&(name, role): &(&str, &str)| match role {
            "Read" | "Write" | "Update" => format!("X{name}"),
            "ReadSlot" | "WriteSlot" => format!("Y{name}"),
            _ => name.to_owned(),
        };
        let operands: Vec<String> = row.operands.iter().map(operand).collect();
        let saves = row.operands.iter().any(|operand| operand.1 == "Saved");
        let words = u32::from(row.flow != Flow::Mark);
        let cycles = format!(
            "{}{}",
            AipCosts::default().fixed(opcode.blank(), words),
            if saves { " + saved" } else { "" }
        );
        let usage = format!("{} {}", row.mnemonic, operands.join(", "));
        writeln!(
            page,
            "| `{}` | {cycles} | {} |",
            usage.trim(),
            in_table(row.summary)
        )
        .unwrap();
    }
    check("instructions.md", &page);
}
