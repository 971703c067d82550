//! Builds terms on the heap, and unifies and compares them.
//!
//! Building never fails: the heap has slack beyond the memory limit. A builtin whose result is not
//! bounded by the size of its arguments calls [`Machine::reserve`] first.

use std::cmp::Ordering;

use aipsim::{Address, Atom, Cell, Functor, Number, Tag, Terms};

use crate::Machine;

impl Terms for Machine {
    #[inline(always)]
    fn cells(&self, address: Address, count: usize) -> &[Cell] {
        self.aip.state.cells(address, count)
    }

    #[inline(always)]
    fn deref(&self, term: Cell) -> Cell {
        self.aip.state.deref(term)
    }

    fn variable_number(&self, variable: Cell) -> usize {
        self.aip.state.variable_number(variable)
    }
}

impl Machine {
    #[inline]
    pub fn text(&self, atom: Atom) -> &str {
        self.aip.atoms.text(atom)
    }

    #[inline]
    pub fn atom(&mut self, text: &str) -> Cell {
        self.aip.atoms.intern(text).into()
    }

    #[inline]
    pub fn variable(&mut self) -> Cell {
        self.aip.state.new_variable()
    }

    #[inline]
    pub fn new_number(&mut self, number: &Number) -> Cell {
        number.unboxed().unwrap_or_else(|| {
            let term = Cell::pointer(Tag::Boxed, self.aip.state.h);
            number.write_box(|cell| self.aip.state.push_heap(cell));
            term
        })
    }

    /// Writes the next cell of a compound. The heap may not refer to the stack, so a variable that
    /// lives there is moved.
    #[inline(always)]
    pub(crate) fn push_argument(&mut self, term: Cell) {
        let state = &mut *self.aip.state;
        let term = state.deref(term);
        if term.is(Tag::Ref) && state.on_stack(term.address()) {
            let moved = state.new_variable();
            state.bind(term.address(), moved);
        } else {
            state.push_heap(term);
        }
    }

    /// The dereferenced term, in a form that may be stored on the heap.
    pub(crate) fn globalise(&mut self, term: Cell) -> Cell {
        let term = self.deref(term);
        if term.is(Tag::Ref) && self.aip.state.on_stack(term.address()) {
            self.push_argument(term);
        }
        self.deref(term)
    }

    /// Starts a compound, whose arguments must be pushed next. With arity 0 it is just the atom.
    #[inline(always)]
    pub(crate) fn start_compound(&mut self, functor: Functor) -> Cell {
        let start = self.aip.state.h;
        if functor.arity() == 0 {
            functor.name().into()
        } else if functor == Functor::LIST {
            Cell::pointer(Tag::List, start)
        } else {
            self.aip.state.push_heap(functor.cell());
            Cell::pointer(Tag::Structure, start)
        }
    }

    #[inline]
    pub fn compound(&mut self, name: Atom, arguments: &[Cell]) -> Cell {
        let term = self.start_compound(Functor::new(name, arguments.len()));
        arguments
            .iter()
            .for_each(|&argument| self.push_argument(argument));
        term
    }

    /// Like [`Machine::compound`], for a name that is not well known.
    pub fn structure(&mut self, name: &str, arguments: &[Cell]) -> Cell {
        let name = self.aip.atoms.intern(name);
        self.compound(name, arguments)
    }

    /// A compound whose arguments are new variables.
    pub fn skeleton(&mut self, functor: Functor) -> Cell {
        let term = self.start_compound(functor);
        for _ in 0..functor.arity() {
            self.variable();
        }
        term
    }

    #[inline]
    pub fn list(&mut self, items: impl IntoIterator<Item = Cell>) -> Cell {
        self.list_with_tail(items, Cell::NIL)
    }

    #[inline]
    pub fn list_with_tail(&mut self, items: impl IntoIterator<Item = Cell>, tail: Cell) -> Cell {
        let start = self.aip.state.h;
        for item in items {
            self.push_argument(item);
            let next = self.aip.state.h.plus(1);
            self.aip.state.push_heap(Cell::pointer(Tag::List, next));
        }
        if self.aip.state.h == start {
            return tail;
        }
        self.aip.state.h = self.aip.state.h.minus(1);
        self.push_argument(tail);
        Cell::pointer(Tag::List, start)
    }

    /// `Name/Arity`.
    pub fn indicator(&mut self, functor: Functor) -> Cell {
        let arity = Cell::integer(functor.arity() as i64);
        self.compound(Atom::SLASH, &[functor.name().into(), arity])
    }

    /// `Module:Term`, unless the term names a module already.
    pub(crate) fn qualify(&mut self, module: Atom, term: Cell) -> Cell {
        if self.parts(term, Atom::COLON).is_some_and(|[_, _]| true) {
            return term;
        }
        self.compound(Atom::COLON, &[module.into(), term])
    }

    #[inline]
    pub fn unify(&mut self, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.deref(left), self.deref(right));
        self.charge(1);
        if left.is(Tag::Ref) && !right.is(Tag::Ref) {
            self.aip.state.bind(left.address(), right);
            return true;
        }
        left == right || {
            let (unified, words) = self.aip.state.unify(left, right);
            self.charge(words as usize / 2);
            unified
        }
    }

    /// Runs `action` and then undoes every binding that it made. No goal is woken.
    pub(crate) fn undoing<T>(&mut self, action: impl FnOnce(&mut Machine) -> T) -> T {
        let state = &mut *self.aip.state;
        let (hb, tr, woken) = (state.hb, state.tr, state.woken.len());
        state.hb = aipsim::State::TRAIL_ALL;
        let result = action(self);
        let state = &mut *self.aip.state;
        state.untrail(tr);
        state.hb = hb;
        state.woken.truncate(woken);
        result
    }

    /// The standard order of two terms.
    #[inline]
    pub fn compare(&mut self, left: Cell, right: Cell) -> Ordering {
        let (order, words) = self.aip.state.compare(&self.aip.atoms, left, right);
        self.charge(1 + words as usize / 2);
        order
    }
}
