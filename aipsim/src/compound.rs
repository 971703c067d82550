//! The two instructions that handle a compound of any size, in a form that both engines call.

use crate::state::keep_scalar;
use crate::{Atom, Cell, Functor, MAX_PREDICATE_ARITY, ProcedureKey, State, Tag};

impl State {
    /// Puts the arguments of `execute_goal` in their registers, unless there are too many. Gives
    /// what to call and the words handled: the functor of a structure, and each argument.
    #[inline(always)]
    pub(crate) fn spread_goal(&mut self, extra: usize) -> Option<(ProcedureKey, u64)> {
        let goal = self.x[0];
        let own = match goal.as_atom() {
            Some(name) => Functor::new(name, 0),
            None if goal.is(Tag::Structure) => Functor::from_cell(self.load(goal.address())),
            None => Functor::LIST,
        };
        let arity = own.arity() + extra;
        if arity > MAX_PREDICATE_ARITY {
            return None;
        }
        let module = self.x[extra + 1].as_atom().unwrap_or(Atom::USER);
        // So few registers move that `copy_within` would spend its time on the call.
        match own.arity() {
            0 => (0..extra).for_each(|to| self.move_register(to + 1, to)),
            1 => {}
            first => (0..extra)
                .rev()
                .for_each(|to| self.move_register(to + 1, first + to)),
        }
        let skipped = usize::from(goal.is(Tag::Structure));
        for position in 0..own.arity() {
            self.x[position] = self.load(goal.address().plus(skipped + position));
        }
        let functor = Functor::new(own.name(), arity);
        Some((ProcedureKey { module, functor }, (skipped + arity) as u64))
    }

    #[inline(always)]
    fn move_register(&mut self, from: usize, to: usize) {
        self.x[to] = self.x[from];
        keep_scalar();
    }

    /// Writes a compound whose arguments are new variables. Gives it and the words written.
    #[inline(always)]
    pub(crate) fn put_functor(&mut self, name: Cell, arity: Cell) -> (Cell, u64) {
        let arity = arity.as_integer().unwrap_or(1) as usize;
        let functor = Functor::new(name.as_atom().unwrap_or(Atom::NIL), arity);
        let (start, mut tag) = (self.h, Tag::List);
        if functor != Functor::LIST {
            tag = Tag::Structure;
            self.push_heap(functor.cell());
        }
        for _ in 0..arity {
            self.new_variable();
        }
        (Cell::pointer(tag, start), self.h.cells_from(start) as u64)
    }
}
