//! Builds terms on the heap, and unifies, compares and assigns to them.

use std::cmp::Ordering;

use aipsim::{Atom, Cell, Functor, Number, Tag, Terms, Trial};

use super::Heap;
use crate::error::Error;

impl Heap {
    #[inline]
    pub fn variable(&mut self) -> Result<Cell, Error> {
        Ok(self.reserve(1)?.variable())
    }

    #[inline]
    pub fn new_number(&mut self, number: &Number) -> Result<Cell, Error> {
        match number.unboxed() {
            Some(cell) => Ok(cell),
            None => Ok(self.reserve(number.box_cells())?.number(number)),
        }
    }

    /// The dereferenced term, in a form that the heap may refer to.
    #[inline]
    pub(crate) fn globalise(&mut self, term: Cell) -> Result<Cell, Error> {
        Ok(self.reserve(1)?.globalise(term))
    }

    /// `name(arguments...)`, which with no arguments is the atom.
    #[inline]
    pub fn compound(&mut self, name: Atom, arguments: &[Cell]) -> Result<Cell, Error> {
        if arguments.len() > Functor::MAX_ARITY {
            return Err(Error::Representation("max_arity"));
        }
        Ok(self.reserve(1 + arguments.len())?.compound(name, arguments))
    }

    /// Like [`Heap::compound`], for a name that is not well known.
    pub fn structure(&mut self, name: &str, arguments: &[Cell]) -> Result<Cell, Error> {
        let name = self.atoms.intern(name);
        self.compound(name, arguments)
    }

    /// A compound whose arguments are new variables.
    pub fn skeleton(&mut self, functor: Functor) -> Result<Cell, Error> {
        Ok(self.reserve(functor.cells())?.skeleton(functor))
    }

    #[inline]
    pub fn list<I>(&mut self, items: I) -> Result<Cell, Error>
    where
        I: IntoIterator<Item = Cell, IntoIter: ExactSizeIterator>,
    {
        self.list_with_tail(items, Cell::NIL)
    }

    #[inline]
    pub fn list_with_tail<I>(&mut self, items: I, tail: Cell) -> Result<Cell, Error>
    where
        I: IntoIterator<Item = Cell, IntoIter: ExactSizeIterator>,
    {
        let items = items.into_iter();
        Ok(self.reserve(2 * items.len())?.list(items, tail))
    }

    /// The goals joined by commas; `true` if there are none.
    pub(crate) fn conjunction(&mut self, goals: &[Cell]) -> Result<Cell, Error> {
        let Some((&last, earlier)) = goals.split_last() else {
            return Ok(Atom::TRUE.into());
        };
        let mut writer = self.reserve(3 * earlier.len())?;
        let join = |rest: Cell, &goal: &Cell| writer.compound(Atom::COMMA, &[goal, rest]);
        Ok(earlier.iter().rev().fold(last, join))
    }

    /// `Name/Arity`.
    pub fn indicator(&mut self, functor: Functor) -> Result<Cell, Error> {
        let arity = Cell::integer(functor.arity() as i64);
        self.compound(Atom::SLASH, &[functor.name().into(), arity])
    }

    /// `Module:Term`, unless the term names a module already.
    pub(crate) fn qualify(&mut self, module: Atom, term: Cell) -> Result<Cell, Error> {
        if self.parts(term, Atom::COLON).is_some_and(|[_, _]| true) {
            return Ok(term);
        }
        self.compound(Atom::COLON, &[module.into(), term])
    }

    #[inline]
    pub fn unify(&mut self, left: Cell, right: Cell) -> bool {
        if self.checks_occurs && !self.unify_finitely(left, right) {
            return false;
        }
        let (unified, words) = self.memory.unify(left, right);
        self.charge(1 + words as usize / 2);
        unified
    }

    #[inline]
    pub(crate) fn unify_count(&mut self, term: Cell, count: usize) -> bool {
        self.unify(term, Cell::integer(count as i64))
    }

    /// Does what ISO's `arg/3` does with its dereferenced arguments.
    pub(crate) fn unify_argument(&mut self, args: &[Cell]) -> Result<bool, Error> {
        if args[0].is(Tag::Ref) || args[1].is(Tag::Ref) {
            return Err(Error::Instantiation);
        }
        self.integer_argument(args[0])?;
        if !args[1].is_compound() {
            return Err(Error::Type("compound", args[1]));
        }
        let index = self.count_argument(args[0])?.wrapping_sub(1);
        let argument = self.arguments(args[1]).get(index).copied();
        Ok(argument.is_some_and(|argument| self.unify(args[2], argument)))
    }

    /// Binds an unbound variable to a term of the heap, whichever of the two is the older.
    #[inline]
    pub(crate) fn bind(&mut self, variable: Cell, value: Cell) {
        self.memory.bind(variable, value);
    }

    /// Runs `action` and then undoes every binding that it made. No goal is woken.
    pub(crate) fn undoing<T>(&mut self, action: impl FnOnce(&mut Heap) -> T) -> T {
        let trial = self.memory.begin_trial();
        let result = action(self);
        self.memory.undo(trial);
        result
    }

    /// As [`Heap::undoing`], but the terms that `action` built are discarded too, unless it ends in
    /// an error, which may refer to them.
    pub(crate) fn discarding<T>(
        &mut self,
        action: impl FnOnce(&mut Heap) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let trial = self.memory.begin_trial();
        let result = action(self);
        self.end_discarding(trial, &result);
        result
    }

    /// Ends a trial as [`Heap::discarding`] does.
    pub(crate) fn end_discarding<T>(&mut self, trial: Trial, result: &Result<T, Error>) {
        match result {
            Ok(_) => self.memory.discard(trial),
            Err(_) => self.memory.undo(trial),
        }
    }

    /// Whether two terms unify, and whether that binds an attributed variable. Nothing stays bound.
    pub(crate) fn would_unify(&mut self, left: Cell, right: Cell) -> (bool, bool) {
        let trial = self.memory.begin_trial();
        let outcome = (self.unify(left, right), self.memory.trial_wakes(&trial));
        self.memory.undo(trial);
        outcome
    }

    /// Each variable and value that unifying two terms would bind, newest first; `None` if they do
    /// not unify.
    pub(crate) fn unifier(
        &mut self,
        left: Cell,
        right: Cell,
    ) -> Result<Option<Vec<[Cell; 2]>>, Error> {
        let trial = self.memory.begin_trial();
        let bindings = self.unify(left, right).then(|| {
            let bindings = self.memory.trial_bindings(&trial);
            Heap::check_system(bindings.len() * size_of::<[Cell; 2]>())?;
            Ok(bindings.collect())
        });
        self.memory.undo(trial);
        bindings.transpose()
    }

    /// The standard order of two terms.
    #[inline]
    pub fn compare(&mut self, left: Cell, right: Cell) -> Ordering {
        let (order, words) = self.memory.compare(&self.atoms, left, right);
        self.charge(1 + words as usize / 2);
        order
    }

    /// The order of the modes `min` and `max`. Numbers go by value at any depth, since ISO's order
    /// would have a cost of 2.5 beat one of 0.
    #[inline]
    pub(crate) fn compare_by_value(&mut self, left: Cell, right: Cell) -> Ordering {
        let (order, words) = self.memory.compare_by_value(&self.atoms, left, right);
        self.charge(1 + words as usize / 2);
        order
    }

    fn check_assignable(&self, compound: Cell) -> Result<(), Error> {
        if self.memory.is_constant(compound) {
            let words = "a table shares this term, so assign to a copy from duplicate_term/2";
            return Err(Error::Permission("modify", "tabled_term", compound).explained(words));
        }
        Ok(())
    }

    /// Replaces an argument of a compound term, counting from 0, until backtracking.
    pub(crate) fn assign_argument(
        &mut self,
        compound: Cell,
        index: usize,
        value: Cell,
    ) -> Result<(), Error> {
        self.check_assignable(compound)?;
        let value = self.globalise(value)?;
        self.memory.assign_argument(compound, index, value);
        Ok(())
    }

    /// Replaces an argument by a term that backtracking does not discard, whatever backtracking does.
    pub(crate) fn link_argument(
        &mut self,
        compound: Cell,
        index: usize,
        kept: Cell,
    ) -> Result<(), Error> {
        self.check_assignable(compound)?;
        self.memory.overwrite_argument(compound, index, kept);
        Ok(())
    }

    /// Replaces an argument by a copy of a term, whatever backtracking does.
    pub(crate) fn overwrite_argument(
        &mut self,
        compound: Cell,
        index: usize,
        value: Cell,
    ) -> Result<(), Error> {
        let kept = self.lasting_copy(value)?;
        self.link_argument(compound, index, kept)
    }
}
