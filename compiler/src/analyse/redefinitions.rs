//! Finds whether a program can replace a static predicate while it runs.
//!
//! Code that is running cannot be replaced, so `unfold` may copy a predicate's body to a place
//! after a call, or after a choice point, only if the predicate cannot change meanwhile. Static
//! predicates change only by loading and by declarations. So they are safe as long as every goal of
//! every clause and query is known to do neither. A goal that is made at run time is not known.
//!
//! ```text
//! main :- maplist(show, Xs), findall(X, p(X), Ps).     % every goal is known
//! main :- maplist(consult, Files).                     % loads
//! twice(G) :- call(G), call(G).                        % may do anything
//! ```

use aipsim::{Atom, Atoms, Cell, Functor, ProcedureKey, Record, Tag, Terms};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// What may change the meaning of a name, though its modes do not show it. Running tests calls the
/// goals in their options.
const REDEFINERS: [(&str, usize); 6] = [
    ("make", 0),
    ("set_module", 1),
    ("load_test_files", 1),
    ("run_tests", 0),
    ("run_tests", 1),
    ("run_tests", 2),
];

/// What a predicate of the system does with an argument.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Data,
    /// It calls it, perhaps with more arguments.
    Goal,
    /// It adds it to the database.
    Clause,
    /// It is a format, whose `~@` calls one of the arguments that follow.
    Format,
}

/// What a predicate of the system does, if it does more than handle data.
enum Signature {
    Redefines { arity: usize },
    Passes(Vec<Use>),
}

impl Signature {
    /// A `:` in a mode marks each argument that is looked up in a module, and its name says as what.
    fn of(name: &str, modes: &str) -> Option<Signature> {
        let modes: Vec<&str> = modes.split(',').map(str::trim).collect();
        let mut uses = vec![Use::Data; modes.len()];
        for (index, &mode) in modes.iter().enumerate() {
            match mode {
                ":File" | ":Files" | ":Indicators" | ":Heads" => {
                    return Some(Signature::Redefines { arity: modes.len() });
                }
                ":Clause" if name.starts_with("assert") => uses[index] = Use::Clause,
                ":Clause" | ":Head" | ":Indicator" | ":Name" | ":Term" | ":What" => {}
                ":Arguments" if index > 0 => uses[index - 1] = Use::Format,
                _ if mode.starts_with(':') => uses[index] = Use::Goal,
                _ => {}
            }
        }
        uses.iter()
            .any(|&it| it != Use::Data)
            .then_some(Signature::Passes(uses))
    }

    fn arity(&self) -> usize {
        match self {
            Signature::Redefines { arity } => *arity,
            Signature::Passes(uses) => uses.len(),
        }
    }
}

/// What the goals that have been noted so far may do to the program's definitions.
pub struct Redefinitions {
    signatures: FxHashMap<Atom, Vec<Signature>>,
    suspects: IndexSet<ProcedureKey, FxBuildHasher>,
    asserted: FxHashSet<Functor>,
}

impl Redefinitions {
    /// `system` gives the name of each builtin and library predicate, with its modes as the
    /// reference has them: `?Template, :Goal, ?List`.
    pub fn new<'a>(
        system: impl IntoIterator<Item = (&'a str, &'a str)>,
        atoms: &mut Atoms,
    ) -> Redefinitions {
        // `^` and `{}` hold goals inside other goals, and are no predicates of their own.
        let holders = [("^", "?Variables, :Goal"), ("{}", ":Goal")];
        let described = system
            .into_iter()
            .chain(holders)
            .filter(|it| it.1.contains(':'));
        let described =
            described.filter_map(|(name, modes)| Some((name, Signature::of(name, modes)?)));
        let mut signatures: FxHashMap<Atom, Vec<Signature>> = FxHashMap::default();
        let redefiners = REDEFINERS.map(|(name, arity)| (name, Signature::Redefines { arity }));
        for (name, signature) in described.chain(redefiners) {
            signatures
                .entry(atoms.intern_pinned(name))
                .or_default()
                .push(signature);
        }
        Redefinitions {
            signatures,
            suspects: IndexSet::default(),
            asserted: FxHashSet::default(),
        }
    }

    /// The predicates of which some call may redefine others, unless the program has its own
    /// predicate of that name. The clauses of its own are noted like any others.
    pub fn suspects(&self) -> impl Iterator<Item = ProcedureKey> {
        self.suspects.iter().copied()
    }

    /// Whether some goal asserts a clause that would hide a builtin which takes goals.
    pub fn may_hide(&self, functor: Functor) -> bool {
        self.asserted.contains(&functor)
    }

    /// Notes the goals of a clause's body. Tells whether that has changed any answer.
    pub fn note_body(&mut self, record: &Record, body: Cell, module: Atom, atoms: &Atoms) -> bool {
        let before = self.suspects.len() + self.asserted.len();
        let mut search = Search {
            record,
            atoms,
            steps_left: 16 * record.cells.len() + 100,
        };
        let mut pending = vec![(module, body)];
        while let Some((module, goal)) = pending.pop() {
            let functor = record.functor(goal).unwrap_or(Functor::new(Atom::CALL, 1));
            let is_in_budget = search.take_step();
            match (functor.name(), record.arguments(goal)) {
                (
                    Atom::COMMA | Atom::SEMICOLON | Atom::ARROW | Atom::SOFT_ARROW,
                    &[left, right],
                ) if is_in_budget => {
                    pending.extend([(module, left), (module, right)]);
                }
                (Atom::COLON, &[qualifier, inner])
                    if is_in_budget && let Some(module) = qualifier.as_atom() =>
                {
                    pending.push((module, inner))
                }
                _ if self.may_redefine(goal, &mut search) => {
                    _ = self.suspects.insert(ProcedureKey { module, functor })
                }
                _ => {}
            }
        }
        self.suspects.len() + self.asserted.len() > before
    }

    /// Notes the goals of a query or a directive. Those with which it starts may load and declare
    /// freely, since none of the query's code is running yet.
    pub fn note_query(
        &mut self,
        record: &Record,
        mut goal: Cell,
        module: Atom,
        atoms: &Atoms,
    ) -> bool {
        for _ in 0..=record.cells.len() {
            match (
                record.functor(goal).map(Functor::name),
                record.arguments(goal),
            ) {
                (Some(Atom::COMMA), &[first, rest]) if self.only_redefines(record, first) => {
                    goal = rest
                }
                _ if self.only_redefines(record, goal) => return false,
                _ => break,
            }
        }
        self.note_body(record, goal, module, atoms)
    }

    fn only_redefines(&self, record: &Record, goal: Cell) -> bool {
        record.functor(goal).is_some_and(|functor| {
            let mut signatures = self.signatures.get(&functor.name()).into_iter().flatten();
            signatures
                .any(|it| matches!(*it, Signature::Redefines { arity } if arity == functor.arity()))
        })
    }

    /// Whether a goal, or a goal inside it, loads, declares or is not known.
    fn may_redefine(&mut self, goal: Cell, search: &mut Search) -> bool {
        let record = search.record;
        // Each goal is paired with whether it may be called with more arguments.
        let (mut inner, mut found) = (Vec::new(), false);
        let mut outermost = Some((goal, false));
        while let Some((goal, is_closure)) = outermost.take().or_else(|| inner.pop()) {
            let Some(functor) = record.functor(goal) else {
                found |= goal.is(Tag::Ref);
                continue;
            };
            let fits = |it: &&Signature| {
                it.arity() == functor.arity() || is_closure && it.arity() > functor.arity()
            };
            let known = inner.len();
            for signature in self
                .signatures
                .get(&functor.name())
                .into_iter()
                .flatten()
                .filter(fits)
            {
                let Signature::Passes(uses) = signature else {
                    found = true;
                    continue;
                };
                if !search.take_step() {
                    return true;
                }
                for (index, &usage) in uses.iter().enumerate() {
                    match (usage, record.arguments(goal).get(index).copied()) {
                        (Use::Data, _) => {}
                        (_, None) => found = true,
                        (Use::Goal, Some(closure)) => inner.push((closure, true)),
                        (Use::Format, Some(format)) => found |= !search.is_plain_format(format),
                        (Use::Clause, Some(clause)) => match clause_parts(record, clause) {
                            Some((head, body)) => {
                                self.asserted.extend(
                                    self.signatures.contains_key(&head.name()).then_some(head),
                                );
                                inner.extend(body.map(|it| (it, false)));
                            }
                            None => found = true,
                        },
                    }
                }
            }
            // Several signatures of one name have the same goal arguments.
            let mut added = inner.split_off(known);
            added.sort_unstable_by_key(|it| it.0.0);
            added.dedup();
            inner.append(&mut added);
        }
        found
    }
}

/// The search through one record.
struct Search<'a> {
    record: &'a Record,
    atoms: &'a Atoms,
    /// A term may share its parts, or be cyclic. One that takes too long counts as not known.
    steps_left: usize,
}

impl Search<'_> {
    fn take_step(&mut self) -> bool {
        self.steps_left = self.steps_left.saturating_sub(1);
        self.steps_left > 0
    }

    /// Whether a format is written out, and has no `@`.
    fn is_plain_format(&mut self, mut text: Cell) -> bool {
        let (record, atoms) = (self.record, self.atoms);
        let has_at = |part: Cell| match part.as_atom() {
            Some(atom) => atoms.text(atom).contains('@'),
            None => part.as_integer() == Some(b'@'.into()),
        };
        while record.functor(text) == Some(Functor::LIST) {
            if has_at(record.argument(text, 0)) || !self.take_step() {
                return false;
            }
            text = record.argument(text, 1);
        }
        text.is(Tag::Atom) && !has_at(text)
    }
}

/// The predicate and the body of a clause, if its head is written out.
fn clause_parts(record: &Record, clause: Cell) -> Option<(Functor, Option<Cell>)> {
    let unqualified = |term| match record.functor(term) == Some(Functor::new(Atom::COLON, 2)) {
        true => record.argument(term, 1),
        false => term,
    };
    let clause = unqualified(clause);
    let (head, body) = match record.functor(clause)? == Functor::new(Atom::NECK, 2) {
        true => (
            unqualified(record.argument(clause, 0)),
            Some(record.argument(clause, 1)),
        ),
        false => (clause, None),
    };
    let head = record.functor(head).filter(|it| it.name() != Atom::COLON)?;
    Some((head, body))
}
