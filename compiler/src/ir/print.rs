//! Writes each form as text, for tests and for a reader who follows a predicate through the stages.

use aipsim::{Cell, Code, Functor, Label, Record, Reg, Tag};

use super::analysed::{AnalysedClause, AnalysedPredicate, Demands};
use super::block::{AllocatedBlock, Block, FIRST_VIRTUAL, Op};
use super::fact::Side;
use super::goal::{Branch, Commit, Goal, Primitive, Test};
use super::lowered::{Clause, LoweredPredicate};
use super::place::HeadPlace;
use super::plan::{Arm, Case, Plan, Tree};
use super::source::Setting;
use super::store::{Store, Variable};
use crate::assembly::{InstructionWriter, condition_name, tags_text};
use crate::syntax::{Operators, WriteOptions, write_term};

/// What a stage has made.
#[derive(Clone, Copy)]
pub enum Form<'a> {
    Lowered(&'a LoweredPredicate<'a>),
    Analysed(&'a AnalysedPredicate<'a>),
    Plan(&'a Plan),
    /// A block, with the pools that its instructions refer to.
    Generated(&'a Block, &'a Code),
    Allocated(&'a AllocatedBlock, &'a Code),
}

/// Collects the lines of a form.
pub struct Printer<'a> {
    setting: Setting<'a>,
    operators: &'a Operators,
    text: String,
    depth: usize,
}

impl<'a> Printer<'a> {
    pub fn print(form: Form, setting: Setting<'a>, operators: &'a Operators) -> String {
        let mut printer = Printer {
            setting,
            operators,
            text: String::new(),
            depth: 0,
        };
        match form {
            Form::Lowered(predicate) => predicate.clauses.iter().for_each(|it| printer.clause(it)),
            Form::Analysed(predicate) => printer.analysed(predicate),
            Form::Plan(plan) => printer.tree(&plan.tree),
            Form::Generated(block, pools) => printer.ops(&block.ops, pools),
            Form::Allocated(block, pools) => printer.ops(&block.ops, pools),
        }
        printer.text
    }

    fn line(&mut self, line: String) {
        self.text += &format!("{}{line}\n", "  ".repeat(self.depth));
    }

    /// Writes a heading, and indents what `inner` writes.
    fn section(&mut self, heading: String, inner: impl FnOnce(&mut Self)) {
        self.line(heading);
        self.depth += 1;
        inner(self);
        self.depth -= 1;
    }

    fn term(&self, store: &Store, term: Cell) -> String {
        let (mut text, atoms) = (String::new(), self.setting.atoms);
        let options = WriteOptions {
            quoted: true,
            ..WriteOptions::default()
        };
        write_term(&mut text, store, term, atoms, self.operators, &options);
        text
    }

    fn terms(&self, store: &Store, terms: &[Cell]) -> String {
        joined(terms.iter().map(|&it| self.term(store, it)))
    }

    fn variable(&self, store: &Store, variable: Variable) -> String {
        self.term(store, Record::variable(variable))
    }

    /// A [`switch_key`](aipsim::switch_key), or a constant.
    fn key(&self, key: Cell) -> String {
        match key.tag() {
            Tag::Functor => self.functor(Functor::from_cell(key)),
            Tag::Boxed => "a box".to_owned(),
            _ => self.term(&Store::default(), key),
        }
    }

    fn functor(&self, functor: Functor) -> String {
        format!("{}/{}", self.key(functor.name().into()), functor.arity())
    }

    fn clause(&mut self, clause: &Clause) {
        let head = self.terms(&clause.store, &clause.head);
        let level = self.variable(&clause.store, clause.level);
        self.section(format!("clause({head}) at level {level}"), |it| {
            it.goals(&clause.store, &clause.body)
        });
    }

    fn goals(&mut self, store: &Store, goals: &[Goal]) {
        goals.iter().for_each(|goal| self.goal(store, goal));
    }

    fn goal(&mut self, store: &Store, goal: &Goal) {
        let term = |term| self.term(store, term);
        let line = match *goal {
            Goal::Call {
                key,
                ref arguments,
                recursive,
            } => {
                let callee = if recursive {
                    "itself".to_owned()
                } else {
                    self.functor(key.functor)
                };
                format!("call {callee} ({})", self.terms(store, arguments))
            }
            Goal::Unify(ref pairs) => joined(
                pairs
                    .iter()
                    .map(|&(a, b)| format!("{} = {}", term(a), term(b))),
            ),
            Goal::Is(result, expression) => format!("{} is {}", term(result), term(expression)),
            Goal::Test(test) => test_text(test, term),
            Goal::Primitive(primitive, result) => {
                let (name, operands) = match primitive {
                    Primitive::Name(of) => ("name", vec![of]),
                    Primitive::Arity(of) => ("arity", vec![of]),
                    Primitive::Make { name, arity } => ("make", vec![name, arity]),
                    Primitive::Argument { index, of } => ("argument", vec![index, of]),
                    Primitive::Compare(left, right) => ("compare", vec![left, right]),
                };
                format!(
                    "{} := {name}({})",
                    self.variable(store, result),
                    self.terms(store, &operands)
                )
            }
            Goal::AskHost(key, ref arguments) => format!(
                "ask host {} ({})",
                self.functor(key.functor),
                self.terms(store, arguments)
            ),
            Goal::Mark(level) => format!("mark {}", self.variable(store, level)),
            Goal::Cut(level) => format!("cut {}", self.variable(store, level)),
            Goal::Fail => "fail".to_owned(),
            Goal::Inference(key) => format!("inference {}", self.functor(key.functor)),
            Goal::Choice(ref branches) => {
                return self.section("choice".to_owned(), |it| {
                    branches.iter().for_each(|branch| it.branch(store, branch))
                });
            }
        };
        self.line(line);
    }

    fn branch(&mut self, store: &Store, branch: &Branch) {
        let (condition, body) = match branch.commit {
            Commit::None => (None, "or"),
            Commit::Hard => (Some("if"), "then"),
            Commit::Soft => (Some("soft if"), "then"),
        };
        if let Some(heading) = condition {
            self.section(heading.to_owned(), |it| it.goals(store, &branch.condition));
        }
        self.section(body.to_owned(), |it| it.goals(store, &branch.body));
    }

    fn analysed(&mut self, predicate: &AnalysedPredicate) {
        for &argument in &predicate.numeric_arguments {
            self.line(format!(
                "{} is likely a number",
                HeadPlace::argument(argument)
            ));
        }
        for (number, (clause, demands)) in
            (1..).zip(predicate.clauses.iter().zip(&predicate.demands))
        {
            self.section(format!("clause {number}"), |it| {
                it.demands(demands);
                it.occurrences(clause);
            });
        }
    }

    fn demands(&mut self, demands: &Demands) {
        for &(place, key) in &demands.keys {
            self.line(format!("needs {} at {place}", self.key(key)));
        }
        for (first, other) in &demands.repeats {
            self.line(format!("unifies {first} with {other}"));
        }
        for &test in &demands.tests {
            self.line(self.place_test(test));
        }
        if let Some(length) = demands.guard {
            self.line(format!("cuts after position {length}"));
        }
    }

    fn occurrences(&mut self, clause: &AnalysedClause) {
        let (store, occurrences) = (&clause.lowered.store, &clause.occurrences);
        for own in occurrences.all.chunk_by(|a, b| a.0 == b.0) {
            let positions = joined(own.iter().map(|it| it.1));
            self.line(format!(
                "{} occurs at {positions}",
                self.variable(store, own[0].0 as Variable)
            ));
        }
        if !occurrences.barriers.is_empty() {
            self.line(format!(
                "loses registers at {}",
                joined(&occurrences.barriers)
            ));
        }
    }

    fn place_test(&self, test: Test<Side<HeadPlace>>) -> String {
        test_text(test, |side| match side {
            Side::Value(place) => place.to_string(),
            Side::Constant(constant) => self.key(constant),
        })
    }

    fn tree(&mut self, tree: &Tree) {
        match tree {
            Tree::Shared(clauses) if clauses.is_empty() => self.line("fail".to_owned()),
            Tree::Shared(clauses) => {
                self.line(format!("try {}", joined(clauses.iter().map(|it| it + 1))))
            }
            Tree::Specialised(clauses) => {
                let clauses = clauses
                    .iter()
                    .map(|(number, version)| format!("{} ({version:?})", number + 1));
                self.line(format!("try {}", joined(clauses)));
            }
            Tree::Numbers(check) => self.fork(
                format!("numbers at {}", joined(&check.places)),
                &check.numbers,
                &check.otherwise,
            ),
            Tree::Guard(guard) => {
                self.fork(self.place_test(guard.test), &guard.passed, &guard.failed)
            }
            Tree::Switch(switch) => {
                let heading = format!("switch on {} ({:?})", switch.place, switch.method);
                self.section(heading, |it| switch.arms().for_each(|arm| it.arm(arm)));
            }
        }
    }

    fn fork(&mut self, condition: String, passed: &Tree, failed: &Tree) {
        self.section(format!("if {condition}"), |it| it.tree(passed));
        self.section("else".to_owned(), |it| it.tree(failed));
    }

    fn arm(&mut self, arm: &Arm) {
        let heading = match arm.case {
            Case::Variable => "variable".to_owned(),
            Case::Key(key) => format!("case {}", self.key(key)),
            Case::Unchecked(tags) => format!("any {}", tags_text(tags)),
            Case::Other(_) => "other".to_owned(),
        };
        self.section(heading, |it| it.tree(&arm.tree));
    }

    fn ops(&mut self, ops: &[Op], pools: &Code) {
        let writer = InstructionWriter::new(pools, self.setting.key.module, self.setting.atoms);
        let register = |register: Reg| match register.0.checked_sub(FIRST_VIRTUAL) {
            Some(number) => format!("V{}", number + 1),
            None => format!("X{}", register.0 + 1),
        };
        let label = |label: Label| match label {
            Label::FAIL => "fail".to_owned(),
            _ => format!("L{}", label.0),
        };
        for &op in ops {
            self.line(match op {
                Op::Instr(instr) => format!("  {}", writer.instruction(instr, register, label)),
                Op::Label(own) => format!("{}:", label(own)),
                Op::Owner(Some(clause)) => format!("% clause {}", clause + 1),
                Op::Unfolded(callee) => format!("% of {}", self.functor(callee.functor)),
                Op::Rare(true) => "% rare".to_owned(),
                Op::Rare(false) => "% end of rare".to_owned(),
                Op::Keep(_) | Op::Owner(None) => continue,
            });
        }
    }
}

fn joined(items: impl IntoIterator<Item = impl ToString>) -> String {
    let items: Vec<String> = items.into_iter().map(|it| it.to_string()).collect();
    items.join(", ")
}

fn test_text<T>(test: Test<T>, operand: impl Fn(T) -> String) -> String {
    let (kind, condition, left, right) = match test {
        Test::Tags(tags, of) => return format!("test {}({})", tags_text(tags), operand(of)),
        Test::Numbers(condition, left, right) => ("numbers", condition, left, right),
        Test::Order(condition, left, right) => ("order", condition, left, right),
    };
    format!(
        "test {kind} {}({}, {})",
        condition_name(condition),
        operand(left),
        operand(right)
    )
}
