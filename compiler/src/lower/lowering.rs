//! What is kept while one clause is lowered: its terms, and the limits on its growth.

use aipsim::{Atom, Cell, ProcedureKey, Terms};
use rustc_hash::FxHashSet;

use crate::ir::goal::Goal;
use crate::ir::source::{Setting, SourceClause, TooLarge};
use crate::ir::store::{Store, Variable};

/// Everything that works on goals recurses once per level of control, so this bounds the Rust stack.
const MAX_NESTING: usize = 100;

/// Where the goals of a body are looked up, and how far its cuts reach.
#[derive(Clone, Copy)]
pub struct Scope {
    pub module: Atom,
    pub level: Variable,
}

/// Lowers a body. The passes that replace a call by a body are handed the function that does it.
type LowerBody = fn(&mut Lowering, Cell, Scope) -> Result<Vec<Goal>, TooLarge>;

pub struct Lowering<'a> {
    pub setting: Setting<'a>,
    pub store: Store,
    /// The predicates whose bodies are being unfolded, the outermost first.
    pub unfolding: Vec<ProcedureKey>,
    /// How many cells unfolding has added to the clause.
    pub unfolded_cells: usize,
    /// Whether goals of other clauses can have run between the predicate's entry and the goal in hand:
    /// in a call, or before backtracking came here.
    pub is_resumed: bool,
    /// The levels that some cut goes back to.
    pub cut_levels: FxHashSet<Variable>,
    lower_body: LowerBody,
    nesting: usize,
    /// A body may share its subterms, and so stand for far more goals than it has cells.
    goals_left: usize,
}

impl<'a> Lowering<'a> {
    pub fn new(setting: Setting<'a>, source: &SourceClause, lower_body: LowerBody) -> Lowering<'a> {
        Lowering {
            setting,
            store: Store::default(),
            unfolding: Vec::new(),
            unfolded_cells: 0,
            is_resumed: false,
            cut_levels: FxHashSet::default(),
            lower_body,
            nesting: 0,
            goals_left: 4 * source.record.cells.len() + 100_000,
        }
    }

    /// The goals of a body.
    pub fn goals(&mut self, body: Cell, scope: Scope) -> Result<Vec<Goal>, TooLarge> {
        if body == Cell::atom(Atom::TRUE) {
            return Ok(Vec::new());
        }
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(TooLarge("control constructs are nested too deeply"));
        }
        let goals = (self.lower_body)(self, body, scope)?;
        self.nesting -= 1;
        Ok(goals)
    }

    /// A new variable, as a number and as a term.
    pub fn new_variable(&mut self) -> (Variable, Cell) {
        let term = self.store.record.new_variable();
        (self.store.variable_number(term), term)
    }

    /// Whether each predicate is sure to have the definition here that it had when the one being
    /// compiled was entered. Code that is running cannot be replaced.
    pub fn definitions_hold(&self) -> bool {
        let program = self.setting.program;
        !(self.is_resumed || program.may_wake()) || !program.may_reload()
    }

    pub fn count_goal(&mut self) -> Result<(), TooLarge> {
        let left = self.goals_left.checked_sub(1);
        self.goals_left = left.ok_or(TooLarge("a clause shares too many goals"))?;
        Ok(())
    }

    /// The two arguments of a control construct.
    pub fn sides(&self, term: Cell) -> (Cell, Cell) {
        (self.store.argument(term, 0), self.store.argument(term, 1))
    }
}
