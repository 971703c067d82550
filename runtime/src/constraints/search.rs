//! Labelling.
//!
//! Each branch is a choice point of the engine's, so a program can backtrack into the search and cut
//! it. As long as a failure comes back to a choice point that the same call has pushed, the search
//! takes that up by itself.

use std::ops::Range;

use aipsim::{Atom, Cell, Tag, Terms};

use super::integer::{Int, ONE, Rounding};
use super::variable::{HUGE, Variable, is_wide};
use super::{Failed, Solver, Step, small};
use crate::error::Error;
use crate::heap::Trap;

// The options of each kind, in the order of their codes.
const SELECTIONS: [&str; 5] = ["leftmost", "ff", "ffc", "min", "max"];
const ORDERS: [&str; 2] = ["up", "down"];
const BRANCHINGS: [&str; 3] = ["step", "enum", "bisect"];

#[derive(Clone, Copy, PartialEq)]
enum Selection {
    Leftmost,
    FirstFail,
    MostConstrained,
    LeastBound,
    GreatestBound,
}

#[derive(Clone, Copy, PartialEq)]
enum Branching {
    Step,
    Enumerate,
    Bisect,
}

/// What does not change during a search. On the heap it is `$search(Variables, Selection, Order,
/// Branching, Goal, Best)`. If there is a goal, that variable must stay below the argument of Best.
#[derive(Clone, Copy)]
struct Strategy {
    term: Cell,
    variables: Cell,
    selection: Selection,
    is_down: bool,
    branching: Branching,
}

/// Where a search has got to.
#[derive(Clone, Copy)]
struct Position {
    /// The variables before this one are fixed.
    start: usize,
    /// The variable that comes next, whatever the selection would say.
    forced: Option<Variable>,
}

/// The first terms of a choice point, which lead the engine to [`Solver::retry_search`].
pub(crate) type RetryHeader = [Cell; 2];

impl Solver<'_> {
    #[inline(always)]
    fn strategy(&self, term: Cell) -> Strategy {
        use Selection::{FirstFail, GreatestBound, LeastBound, Leftmost, MostConstrained};
        let [variables, selection, order, branching] = self.heap.memory.fields(term, 0);
        let selections = [
            Leftmost,
            FirstFail,
            MostConstrained,
            LeastBound,
            GreatestBound,
        ];
        let branchings = [Branching::Step, Branching::Enumerate, Branching::Bisect];
        Strategy {
            term,
            variables,
            selection: selections[small(selection) as usize],
            is_down: small(order) == 1,
            branching: branchings[small(branching) as usize],
        }
    }

    fn option_code(&mut self, option: Cell, names: &[&str]) -> Step<Cell> {
        let name = option.as_atom().map(|it| self.heap.text(it));
        let code = names.iter().position(|&it| Some(it) == name);
        let code = code.ok_or_else(|| self.raise(Error::Domain("labeling_option", option)))?;
        Ok(Cell::integer(code as i64))
    }

    /// Starts a search. The objective is `[]`, or `Goal-Best`, where the program keeps the best value
    /// so far as the argument of Best.
    pub(crate) fn label(&mut self, header: RetryHeader, arguments: [Cell; 5]) -> Step {
        let [list, selection, order, branching, objective] = arguments;
        let mut variables = Vec::new();
        for item in self.list_argument(list)? {
            if !item.is(Tag::Ref) {
                self.integer_argument(item)?;
                continue;
            }
            let x = self.attached(item).filter(|&x| {
                let (low, high) = self.exact_bounds(x);
                low.is_finite() && high.is_finite()
            });
            variables.push(x.ok_or_else(|| self.raise(Error::Instantiation))?.0);
        }
        let [goal, best] = match self.heap.parts(objective, Atom::MINUS) {
            Some([goal, best]) if best.is(Tag::Structure) => {
                [self.variable_argument(goal)?.0, best]
            }
            _ => [Cell::NIL; 2],
        };
        let fields = [
            self.compound(self.space.names.array, &variables)?,
            self.option_code(selection, &SELECTIONS)?,
            self.option_code(order, &ORDERS)?,
            self.option_code(branching, &BRANCHINGS)?,
            goal,
            best,
        ];
        let search = self.compound(self.space.names.search, &fields)?;
        self.continue_search(header, [search, Cell::integer(0), Cell::NIL])
    }

    /// Goes on with a search after the engine has had its turn.
    pub(crate) fn continue_search(
        &mut self,
        header: RetryHeader,
        [search, start, forced]: [Cell; 3],
    ) -> Step {
        let search = self.own_argument(search, self.space.names.search)?;
        let position = Position {
            start: self.on_heap(|heap| heap.count_argument(start))?,
            forced: self
                .is_named(forced, self.space.names.variable)
                .then_some(Variable(forced)),
        };
        self.search(header, self.strategy(search), position)
    }

    /// Takes the other branch of a choice point that the engine has popped.
    #[inline]
    pub(crate) fn retry_search(
        &mut self,
        header: RetryHeader,
        [search, branch @ ..]: [Cell; 4],
    ) -> Step {
        let strategy = self.strategy(search);
        let position = self.take_second_branch(strategy, branch)?;
        self.search(header, strategy, position)
    }

    fn search(&mut self, header: RetryHeader, strategy: Strategy, start: Position) -> Step {
        let (mut reached, mut own_choices) = (Ok(start), 0_usize);
        loop {
            let Ok(mut position) = reached.and_then(|it| self.propagate().map(|()| it)) else {
                if own_choices == 0 || self.error.is_some() {
                    return Err(Failed);
                }
                self.clear_agenda();
                own_choices -= 1;
                let [_, _, _, branch @ ..] = self.heap.memory.pop_alternative::<6>();
                reached = self.take_second_branch(strategy, branch);
                continue;
            };
            let has_goals = self.heap.memory.has_woken() || !self.space.agenda.goals.is_empty();
            if has_goals || self.is_due_to_pause() {
                return self.suspend_search(strategy, position);
            }
            let Some(x) = self.select(strategy, &mut position) else {
                return Ok(());
            };
            let (start, pivot) = (
                Cell::integer(position.start as i64),
                self.pivot(strategy, x)?,
            );
            let cells = [header[0], header[1], strategy.term, start, x.0, pivot];
            self.heap
                .memory
                .push_alternative(Trap::Retry.code(), &cells, 0);
            self.words += 2 * cells.len();
            own_choices += 1;
            reached = self
                .take_branch::<true>(strategy, x, pivot)
                .map(|()| position);
        }
    }

    #[cold]
    fn suspend_search(&mut self, strategy: Strategy, position: Position) -> Step {
        let forced = position.forced.map_or(Cell::NIL, |x| x.0);
        let arguments = [strategy.term, Cell::integer(position.start as i64), forced];
        let goal = self.structure("$fd_search", &arguments)?;
        self.space.agenda.goals.push(goal);
        self.heap.request_pause();
        Ok(())
    }

    #[inline(always)]
    fn take_second_branch(
        &mut self,
        strategy: Strategy,
        [start, x, pivot]: [Cell; 3],
    ) -> Step<Position> {
        let x = Variable(x);
        let [goal, best] = self.heap.memory.fields(strategy.term, 4);
        if goal != Cell::NIL
            && let Some(best) = Int::of_term(self.heap, self.heap.argument(best, 0))
        {
            self.set_exact_bounds(self.resolved(Variable(goal)), &Int::Bottom, &(&best - &ONE))?;
        }
        self.take_branch::<false>(strategy, x, pivot)?;
        Ok(Position {
            start: small(start) as usize,
            forced: (strategy.branching == Branching::Enumerate).then_some(x),
        })
    }

    /// Narrows a variable to one side of a choice.
    #[inline(always)]
    fn take_branch<const IS_FIRST: bool>(
        &mut self,
        strategy: Strategy,
        x: Variable,
        pivot: Cell,
    ) -> Step {
        let is_plain = |value: &i64| value.abs() < HUGE && strategy.branching != Branching::Bisect;
        match pivot.as_integer().filter(is_plain) {
            Some(value) if IS_FIRST => self.fix(x, value),
            Some(value) => self.remove(x, value),
            None => self.take_any_branch(strategy, x, pivot, IS_FIRST),
        }
    }

    #[inline(never)]
    fn take_any_branch(
        &mut self,
        strategy: Strategy,
        x: Variable,
        pivot: Cell,
        is_first: bool,
    ) -> Step {
        let pivot = self.integer_argument(pivot)?;
        match strategy.branching {
            Branching::Bisect if is_first == strategy.is_down => {
                self.set_exact_bounds(x, &(&pivot + &ONE), &Int::Top)
            }
            Branching::Bisect => self.set_exact_bounds(x, &Int::Bottom, &pivot),
            _ if is_first => self.set_exact_bounds(x, &pivot, &pivot),
            _ => self.remove_exactly(x, &pivot),
        }
    }

    /// The value to try, or the last one of the lower half.
    #[inline(always)]
    fn pivot(&mut self, strategy: Strategy, x: Variable) -> Step<Cell> {
        let (low, high) = self.bounds(x);
        if strategy.branching == Branching::Bisect || is_wide((low, high)) {
            return self.any_pivot(strategy, x);
        }
        Ok(Cell::integer(if strategy.is_down { high } else { low }))
    }

    #[inline(never)]
    fn any_pivot(&mut self, strategy: Strategy, x: Variable) -> Step<Cell> {
        let (low, high) = self.exact_bounds(x);
        self.integer_term(&match strategy.branching {
            Branching::Bisect => {
                let middle = (&low + &high).divided(&Int::Small(2), Rounding::TowardZero);
                middle.min(&high - &ONE)
            }
            _ if strategy.is_down => high,
            _ => low,
        })
    }

    /// The variable at an index, unless it is fixed. One that has been replaced never is.
    #[inline(always)]
    fn open_at(&self, strategy: Strategy, index: usize) -> Option<Variable> {
        let listed = Variable(self.field(strategy.variables, index));
        if self.is_fixed(listed) {
            return None;
        }
        let x = self.resolved(listed);
        (x == listed || !self.is_fixed(x)).then_some(x)
    }

    /// The next variable to branch on, unless all are fixed.
    #[inline(always)]
    fn select(&mut self, strategy: Strategy, position: &mut Position) -> Option<Variable> {
        let forced = position.forced.take().map(|x| self.resolved(x));
        if let Some(x) = forced.filter(|&x| !self.is_fixed(x)) {
            return Some(x);
        }
        let count = self.arity(strategy.variables);
        while position.start < count {
            self.words += 1;
            match self.open_at(strategy, position.start) {
                None => position.start += 1,
                first if strategy.selection == Selection::Leftmost => return first,
                Some(_) => return self.choose(strategy, position.start..count),
            }
        }
        None
    }

    /// The variable that a selection prefers among those at some indexes.
    #[inline(never)]
    fn choose(&mut self, strategy: Strategy, indexes: Range<usize>) -> Option<Variable> {
        self.words += indexes.len();
        let mut candidates = indexes.filter_map(
            #[inline(always)]
            |index| self.open_at(strategy, index),
        );
        // Of several that tie, `min_by_key` gives the first.
        match strategy.selection {
            Selection::Leftmost => candidates.next(),
            Selection::FirstFail => self.smallest(candidates),
            Selection::MostConstrained => {
                let least = self.smallest(candidates.clone()).map(|x| self.size(x));
                let smallest = candidates.filter(|&x| Some(self.size(x)) == least);
                smallest.min_by_key(|&x| std::cmp::Reverse(self.degree(x)))
            }
            Selection::LeastBound => candidates.min_by_key(|&x| self.exact_bounds(x).0),
            Selection::GreatestBound => candidates.min_by_key(|&x| -&self.exact_bounds(x).1),
        }
    }

    /// The first of the variables with the fewest values.
    #[inline]
    fn smallest(&self, mut candidates: impl Iterator<Item = Variable>) -> Option<Variable> {
        let mut best = candidates.next().map(|x| (x, self.size(x)))?;
        while best.1 > 2
            && let Some(x) = candidates.next()
        {
            let size = self.size(x);
            if size < best.1 {
                best = (x, size);
            }
        }
        Some(best.0)
    }
}
