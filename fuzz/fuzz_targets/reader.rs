//! No text makes the reader panic or stall, and whatever it reads is written so as to read back.

#![no_main]

use aip_compiler::syntax::{
    DoubleQuotes, EndFinder, Operators, ReadOptions, Specifier, WriteOptions, parse_number,
    read_term, write_term,
};
use aipsim::{Atoms, Dialect, Term};

fn written(term: &Term, atoms: &Atoms, operators: &Operators, ignore_ops: bool) -> String {
    let options = WriteOptions {
        quoted: true,
        ignore_ops,
        ..WriteOptions::default()
    };
    let (mut text, record) = (String::new(), &term.record);
    write_term(&mut text, record, term.root, atoms, operators, &options);
    text
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let mut atoms = Atoms::default();
    let (dialect, double_quotes) = match bytes.len() % 5 {
        0 | 1 => (Dialect::Swi, DoubleQuotes::String),
        _ => (Dialect::Iso, DoubleQuotes::Codes),
    };
    let mut operators = Operators::of_dialect(&mut atoms, dialect);
    for (specifier, name) in Specifier::ALL.into_iter().zip("pqrstuv".chars()) {
        let name = atoms.intern(&name.to_string());
        operators.define(&mut atoms, 200, specifier, name);
    }
    let options = ReadOptions {
        strict: bytes.len().is_multiple_of(2),
        char_conversion: bytes.len().is_multiple_of(3),
        conversions: [('z', 'é'), ('~', '\'')].into(),
        double_quotes,
    };
    let strict = ReadOptions {
        // SWI-Prolog's writer counts on its own reader.
        strict: dialect == Dialect::Iso,
        double_quotes,
        ..ReadOptions::default()
    };
    _ = parse_number(&text, false);
    EndFinder::default().is_complete(&text, &options);
    let mut start = 0;
    loop {
        let reading = read_term(&text, start, &mut atoms, &operators, &options);
        match reading.outcome {
            Ok(None) => break,
            Ok(Some(read)) => {
                let quoted = written(&read.term, &atoms, &operators, false) + " .";
                // ISO has no syntax for `name()`.
                let strict = ReadOptions {
                    strict: strict.strict && !quoted.contains("()"),
                    ..strict.clone()
                };
                let again = read_term(&quoted, 0, &mut atoms, &operators, &strict).outcome;
                let again = again.expect(&quoted).expect(&quoted);
                let canonical = |term| written(term, &atoms, &operators, true);
                assert_eq!(canonical(&again.term), canonical(&read.term), "{quoted}");
            }
            Err(error) => assert!(text.get(error.span).is_some()),
        }
        assert!(reading.end > start);
        start = reading.end;
    }
});
