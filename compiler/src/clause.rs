//! A clause between source and code: goals with their control made explicit.

use aipsim::{
    Address, BoxHeader, CELL_BYTES, Cell, Condition, ProcedureKey, Record, Tag, Tags, Terms,
};

use crate::occurrences::Occurrences;

/// The number of a variable in its [`Store`].
pub type Variable = usize;

/// The terms of one clause, and of the clauses that were unfolded into it.
#[derive(Default)]
pub struct Store {
    pub record: Record,
    /// What unfolding has put in place of a callee's variables.
    substitutes: Vec<Option<Cell>>,
}

impl Store {
    /// Copies a record in, with new variables. The function that is returned translates its terms.
    pub fn import(&mut self, record: &Record) -> impl Fn(Cell) -> Cell + use<> {
        let (cells, variables) = (self.record.end().0, self.record.variables * CELL_BYTES);
        let translate = move |cell: Cell| match cell.tag() {
            Tag::Ref => Cell(cell.0 + variables as u64),
            _ if cell.is_pointer() => Cell(cell.0 + cells as u64),
            _ => cell,
        };
        let mut raw_words = 0;
        self.record.cells.extend(record.cells.iter().map(|&cell| {
            if raw_words > 0 {
                raw_words -= 1;
                return cell;
            }
            if cell.is(Tag::BoxHeader) {
                raw_words = BoxHeader(cell).words();
            }
            translate(cell)
        }));
        self.record.variables += record.variables;
        translate
    }

    pub fn substitute(&mut self, variable: Variable, term: Cell) {
        self.substitutes.resize(self.record.variables, None);
        self.substitutes[variable] = Some(term);
    }

    pub fn variable(&self, term: Cell) -> Option<Variable> {
        let term = self.deref(term);
        term.is(Tag::Ref).then(|| self.variable_number(term))
    }

    /// Whether two terms that are not variables agree at their top.
    pub fn same_top(&self, left: Cell, right: Cell) -> bool {
        match (left.tag(), right.tag()) {
            (Tag::Boxed, Tag::Boxed) => self.boxed(left) == self.boxed(right),
            _ if left.is_compound() => self.functor(left) == self.functor(right),
            _ => left == right,
        }
    }

    /// Each variable occurrence of a term, among its first `limit` subterms.
    pub fn first_variables(&self, term: Cell, limit: usize) -> impl Iterator<Item = Variable> {
        let mut pending = vec![term];
        let subterms = std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(self.arguments(term).iter().take(limit));
            Some(term)
        });
        subterms.take(limit).filter_map(|term| self.variable(term))
    }
}

impl Terms for Store {
    fn cells(&self, address: Address, count: usize) -> &[Cell] {
        self.record.cells(address, count)
    }

    fn deref(&self, mut term: Cell) -> Cell {
        while term.is(Tag::Ref)
            && let Some(&Some(substitute)) = self.substitutes.get(self.variable_number(term))
        {
            term = substitute;
        }
        term
    }

    fn variable_number(&self, variable: Cell) -> usize {
        self.record.variable_number(variable)
    }
}

/// A goal that binds nothing, on operands of type `T`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test<T> {
    Tags(Tags, T),
    Numbers(Condition, T, T),
    Order(Condition, T, T),
}

impl<T> Test<T> {
    /// The same test on other operands, if each has one.
    pub fn try_map<U>(self, mut map: impl FnMut(T) -> Option<U>) -> Option<Test<U>> {
        Some(match self {
            Test::Tags(tags, of) => Test::Tags(tags, map(of)?),
            Test::Numbers(condition, a, b) => Test::Numbers(condition, map(a)?, map(b)?),
            Test::Order(condition, a, b) => Test::Order(condition, map(a)?, map(b)?),
        })
    }
}

/// An instruction whose operands have been checked, and whose result goes to a new variable.
#[derive(Clone, Copy, Debug)]
pub enum Primitive {
    Name(Cell),
    Arity(Cell),
    Make {
        name: Cell,
        arity: Cell,
    },
    /// Fails if there is no such argument.
    Argument {
        index: Cell,
        of: Cell,
    },
    Compare(Cell, Cell),
}

#[derive(Clone, Debug)]
pub enum Goal {
    Call {
        key: ProcedureKey,
        arguments: Vec<Cell>,
        /// Whether it is sure to reach the code that is being compiled.
        recursive: bool,
    },
    /// Unifies each pair. Like a head, it wakes no goal before the last is done.
    Unify(Vec<(Cell, Cell)>),
    Is(Cell, Cell),
    Test(Test<Cell>),
    Primitive(Primitive, Variable),
    AskHost(ProcedureKey, [Cell; 3]),
    /// Notes the newest choice point in a variable.
    Mark(Variable),
    Cut(Variable),
    Fail,
    /// Counts a call that was unfolded.
    Inference(aipsim::ProcedureKey),
    /// Alternatives, of which the last has no condition.
    Choice(Vec<Branch>),
}

/// What the success of a condition does to the branches after it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Commit {
    /// There is no condition.
    None,
    /// `->`
    Hard,
    /// `*->`
    Soft,
}

#[derive(Clone, Debug)]
pub struct Branch {
    pub commit: Commit,
    pub condition: Vec<Goal>,
    pub body: Vec<Goal>,
    /// How many positions its goals take.
    pub positions: u32,
    /// Whether it handles odd cases only, so that its code is kept out of the way.
    pub rare: bool,
}

impl Branch {
    pub fn new(commit: Commit, condition: Vec<Goal>, body: Vec<Goal>) -> Branch {
        Branch {
            positions: positions(&condition) + positions(&body),
            rare: false,
            commit,
            condition,
            body,
        }
    }

    pub fn rarely(self) -> Branch {
        Branch { rare: true, ..self }
    }

    pub fn when(condition: Vec<Goal>, body: Vec<Goal>) -> Branch {
        Branch::new(Commit::Hard, condition, body)
    }

    pub fn plain(body: Vec<Goal>) -> Branch {
        Branch::new(Commit::None, Vec::new(), body)
    }
}

impl Goal {
    pub fn negation(goals: Vec<Goal>) -> Goal {
        Goal::Choice(vec![
            Branch::when(goals, vec![Goal::Fail]),
            Branch::plain(Vec::new()),
        ])
    }

    /// Goals are numbered in the order of the text, a choice before the goals inside it.
    pub fn positions(&self) -> u32 {
        match self {
            Goal::Choice(branches) => 1 + branches.iter().map(|it| it.positions).sum::<u32>(),
            _ => 1,
        }
    }
}

pub fn positions(goals: &[Goal]) -> u32 {
    goals.iter().map(Goal::positions).sum()
}

#[derive(Default)]
pub struct Clause {
    pub store: Store,
    /// The arguments of the head, which has position 0.
    pub head: Vec<Cell>,
    pub body: Vec<Goal>,
    /// Stands for the choice point at the predicate's entry, to which the clause's cuts go back.
    pub level: Variable,
    pub occurrences: Occurrences,
}
