//! The reader and the writer, case by case and against each other.

use aip_compiler::syntax::{
    EndFinder, Operators, ReadOptions, Specifier, SyntaxError, WriteOptions, parse_number,
    read_term, write_term,
};
use aipsim::{Atom, Atoms, Cell, Number, Record, Term};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

struct Syntax {
    atoms: Atoms,
    operators: Operators,
    options: ReadOptions,
}

impl Syntax {
    fn new(strict: bool) -> Syntax {
        let mut atoms = Atoms::default();
        Syntax {
            operators: Operators::standard(&mut atoms),
            atoms,
            options: ReadOptions {
                strict,
                ..ReadOptions::default()
            },
        }
    }

    fn define(&mut self, priority: u16, specifier: Specifier, name: &str) {
        let name = self.atoms.intern(name);
        let operators = &mut self.operators;
        operators.define(&mut self.atoms, priority, specifier, name);
    }

    fn read_all(&mut self, text: &str) -> Vec<Result<Term, SyntaxError>> {
        let mut start = 0;
        std::iter::from_fn(|| {
            let reading = read_term(text, start, &mut self.atoms, &self.operators, &self.options);
            start = reading.end;
            Some(reading.outcome.transpose()?.map(|read| read.term))
        })
        .collect()
    }

    fn write(&self, term: &Term, options: &WriteOptions) -> String {
        let (mut out, atoms, operators) = (String::new(), &self.atoms, &self.operators);
        write_term(&mut out, &term.record, term.root, atoms, operators, options);
        out
    }

    /// Each clause of a text as `options` writes it, or its error.
    fn rewrite(&mut self, text: &str, options: &WriteOptions) -> String {
        let clauses = self.read_all(&format!("{text} ."));
        let shown = clauses.iter().map(|clause| match clause {
            Ok(term) => self.write(term, options),
            Err(error) => format!("<{error}>"),
        });
        shown.collect::<Vec<_>>().join(" ")
    }

    /// Checks a table whose lines are `TEXT  ==>  WRITTEN`, or one text that stands for both.
    fn check(&mut self, options: &WriteOptions, table: &str) {
        for line in table.trim().lines().map(str::trim) {
            let (text, expected) = line.split_once("  ==>  ").unwrap_or((line, line));
            assert_eq!(self.rewrite(text, options), expected, "reading {text}");
        }
    }
}

fn canonical() -> WriteOptions {
    WriteOptions {
        quoted: true,
        ignore_ops: true,
        ..WriteOptions::default()
    }
}

#[test]
fn operators_group_by_priority_and_associativity() {
    let table = r"
        1 - 2 - 3 ^ 4 ^ 5  ==>  -(-(1,2),^(3,^(4,5)))
        \+ - - a = b  ==>  \+(=(-(-(a)),b))
        a-(b,c)  ==>  -(a,','(b,c))
        - (1,2)  ==>  -(','(1,2))
        5 -1 - -1  ==>  -(-(5,1),-1)
        - 1 ^ 2  ==>  ^(-1,2)
        - (1)  ==>  -(1)
        \+ =(a,b)  ==>  \+(=(a,b))
        (a|b)  ==>  '|'(a,b)
        f(+, :-, [-|-], {*}, (;))  ==>  f(+,:-,'.'(-,-),{}(*),;)
        [ ](a) = { }(b,c)  ==>  =([](a),{}(b,c))
        :- dynamic a/1, b/2  ==>  :-(dynamic(','(/(a,1),/(b,2))))
        f(table-1, X = dynamic)  ==>  f(-(table,1),=(_0,dynamic))
        dynamic >>(a, b)  ==>  dynamic(>>(a,b))
        a = b = c  ==>  <operator priority clash>
        [a|b,c]  ==>  <`]` expected after the tail>
        [a,|b]  ==>  <term expected>
        f(g(a)]  ==>  <missing `)`>
        [f(a))  ==>  <missing `]`>
        f (a)  ==>  <operator expected>
        X(a)  ==>  <operator expected>";
    for strict in [false, true] {
        Syntax::new(strict).check(&canonical(), table);
    }
}

#[test]
fn tokens_follow_the_standard() {
    let table = r#"
        [0'a, 0''', 0' , 0'\n, 0'\x41\, 0xfF, 0o17, 0b101, -0'a]  ==>  [97,39,32,10,65,255,15,5,-97]
        [1.5e3, 25.0E-1, 1.0e100, 1.0e-7, -0.0]  ==>  [1500.0,2.5,1.0e+100,1.0e-7,-0.0]
        [-9223372036854775808,123456789012345678901234567890]
        [1.0Inf,-1.0Inf,1.5NaN]
        0xmod 2  ==>  <operator expected>
        1.0e999  ==>  <float out of range>
        'it\'s \102\\x1\'  ==>  'it''s B\x1\'
        '\xD800\'  ==>  <illegal character code>
        '\q'  ==>  <undefined escape sequence>
        "a""b"  ==>  [97,34,98]
        /*/ a. */ b/* c */  ==>  b
        [été,日本語,'Été',→]
        f(Été, Été, _, _)  ==>  f(_0,_0,_1,_2)
        f(‘a’)  ==>  <curly quote>"#;
    for strict in [false, true] {
        Syntax::new(strict).check(&WriteOptions::writeq(), table);
    }
}

#[test]
fn only_strict_reading_refuses_common_extensions() {
    for (text, meaning) in [
        ("f(a :- b, c)", "f((a:-b),c)"),
        (r"x = \+ a, b", r"x=(\+a),b"),
        ("'a\nb'", r"'a\nb'"),
        ("a ',' b", "a,b"),
        ("f()", "f()"),
        ("dynamic ','/2", "dynamic (',')/2"),
        ("- = -", "(-)=(-)"),
        (r"'\e\s\u00e9'", r"'\x1b\ é'"),
        ("[1e3, 1_000, 16'ff, `a`]", "[1000.0,1000,255,[97]]"),
    ] {
        let rewrite = |strict| Syntax::new(strict).rewrite(text, &WriteOptions::writeq());
        assert_eq!(rewrite(false), meaning);
        assert!(rewrite(true).starts_with('<'), "{text}");
    }
}

#[test]
fn writeq_adds_only_what_is_needed() {
    let table = r"
        [1-(2-3),1-2-3,(2^3)^4,a- -1,a* -b,- -1,- (1),- -a,- (-),- (1^2),-1^2,(- (1))^2]
        [\+ (a,b),- (a+b),(-a)^2,-a^2,a=(\+b),a mod b rem c,(*)=(*),+(a,b,c),-[1],\+{a}]
        f((a,b),(c:-d),[(a,b)|e],{a,b},{}(a,b))
        [[],{},!,;,',','|','','A','a b','.',..,'/*',+*+,'a\nb\\']
        ['$VAR'(1),'$VAR'(27),'$VAR'(-1),'$VAR'(a)]  ==>  [B,B1,'$VAR'(-1),'$VAR'(a)]";
    Syntax::new(true).check(&WriteOptions::writeq(), table);
}

#[test]
fn reading_goes_on_after_an_error() {
    let text = "a(x. b. c)). 'd. \ne. f g. [h";
    assert_eq!(
        Syntax::new(false).rewrite(text, &canonical()),
        "<missing `)`> b <closing bracket without an opening one> <missing closing quote> e \
         <operator expected> <missing `]`>"
    );
}

#[test]
fn an_unclosed_quote_is_scanned_once() {
    let text = format!("{}.\na", r"\'. ".repeat(200_000));
    let written = Syntax::new(false).rewrite(&text, &canonical());
    assert_eq!(written, "<missing closing quote> a");
}

#[test]
fn conversion_spares_quoted_characters() {
    let mut syntax = Syntax::new(true);
    syntax.options.char_conversion = true;
    syntax.options.conversions = [('＆', ','), ('a', 'b')].into();
    syntax.check(&canonical(), "f(a＆'a'＆0'a). a  ==>  f(b,a,97) b");
}

#[test]
fn a_number_stands_alone() {
    assert_eq!(parse_number(" /**/ -0x10", true), Ok(Number::Integer(-16)));
    for text in ["", "1 ", "1.", "a", "--1", "1e5", "0'", "1.0e999"] {
        assert!(parse_number(text, true).is_err(), "{text}");
    }
}

#[test]
fn the_end_is_found_only_outside_quotes_and_comments() {
    let (mut finder, mut text) = (EndFinder::default(), String::new());
    let lines = [
        "f(/* a.\n",
        "b.\n",
        "*/ 'c. \\\n",
        "d. \\\n",
        "', 0'. )\n",
        ".\n",
    ];
    let complete = lines.map(|line| {
        text.push_str(line);
        finder.is_complete(&text, &ReadOptions::default())
    });
    assert_eq!(complete, [false, false, false, false, false, true]);
}

#[test]
fn depth_needs_no_stack() {
    for (before, after) in [("f(", ",y)"), ("[", "]"), ("a^", ""), ("", "-a")] {
        let text = format!("{}x{}", before.repeat(200_000), after.repeat(200_000));
        assert!(Syntax::new(true).rewrite(&text, &WriteOptions::writeq()) == text);
    }
}

#[test]
fn cycles_are_cut_short_but_sharing_is_not() {
    let syntax = Syntax::new(true);
    let written = |record, root| syntax.write(&Term { record, root }, &WriteOptions::write());
    let mut record = Record::default();
    let list = record.add_list(&[Cell::integer(1)], Cell::NIL);
    let pair = record.add_compound(Atom::MINUS, &[list, list]);
    assert_eq!(written(record.clone(), pair), "[1]-[1]");
    record.cells[1] = list;
    assert_eq!(written(record, list), "[1|...]");
}

const NAMES: &[&str] = &[
    "a", "e", "-", "+", "*", ".", "\\", "x y", "", "table", "xor", ";", "[]", "{}", ",", "|",
];

/// Builds a term from a postfix program: each step adds a leaf or joins the latest terms.
fn build(atoms: &mut Atoms, steps: &[(usize, usize)]) -> Term {
    let (mut record, mut stack) = (Record::default(), Vec::new());
    for &(choice, kind) in steps {
        let term = match kind {
            0 => Cell::integer(choice as i64 % 3 - 1),
            1 => record.add_number(&Number::Float(choice as f64 - 7.0)),
            _ => {
                let arity = [0, 0, 1, 1, 2, 2, 2, 3][kind - 2].min(stack.len());
                let arguments = stack.split_off(stack.len() - arity);
                record.add_compound(atoms.intern(NAMES[choice]), &arguments)
            }
        };
        stack.push(term);
    }
    let root = record.add_list(&stack, Cell::NIL);
    Term { record, root }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 5000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn writeq_reads_back_under_any_operator_table(
        table in prop::collection::vec((0..NAMES.len() - 4, 0..7usize, 0..6usize), 0..12),
        steps in prop::collection::vec((0..NAMES.len(), 0..10usize), 1..24),
        strict: bool,
    ) {
        let mut syntax = Syntax::new(strict);
        for (name, specifier, priority) in table {
            let specifier = Specifier::ALL[specifier];
            // No name may be both an infix and a postfix operator.
            syntax.define(0, Specifier::Xfx, NAMES[name]);
            syntax.define(0, Specifier::Xf, NAMES[name]);
            syntax.define([0, 200, 200, 999, 1000, 1200][priority], specifier, NAMES[name]);
        }
        let term = build(&mut syntax.atoms, &steps);
        let text = syntax.write(&term, &WriteOptions::writeq());
        let expected = syntax.write(&term, &canonical());
        prop_assert_eq!(syntax.rewrite(&text, &canonical()), expected, "{}", text);
    }
}
