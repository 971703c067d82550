//! The instructions that read, build, unify and compare terms.

use std::cmp::Ordering;

use super::{Cpu, Outcome};
use crate::cell::TAG_MASK;
use crate::memory::environment;
use crate::profile::{Seen, Side};
use crate::{
    Address, Cell, Condition, Functor, Instr, Label, Literal, Reg, State, Tag, Tags, Terms,
};

impl Cpu<'_> {
    #[inline(always)]
    pub(super) fn deref(&mut self, term: Cell) -> Cell {
        self.deref_side(term, Side::First)
    }

    #[inline(always)]
    fn deref_side(&mut self, mut term: Cell, side: Side) -> Cell {
        while term.is(Tag::Ref) {
            let next = self.state.load(Address(term.0 as usize));
            self.charge(self.data_word);
            if next == term {
                self.note(Seen::UNBOUND.of(side));
                return term;
            }
            self.note(Seen::CHAIN.of(side));
            term = next;
        }
        self.note(Seen::BOUND.of(side));
        term
    }

    #[inline(always)]
    fn deref_both(&mut self, left: Cell, right: Cell) -> (Cell, Cell) {
        (self.deref(left), self.deref_side(right, Side::Second))
    }

    #[inline(always)]
    fn bind(&mut self, variable: Cell, value: Cell) {
        let words = self.state.bind(Address(variable.0 as usize), value);
        self.charge_binding(words);
    }

    #[inline(always)]
    fn charge_binding(&mut self, words: u64) {
        if words > 1 {
            self.note(Seen::TRAILED);
        }
        self.charge_words(words);
    }

    #[inline(always)]
    pub(super) fn push(&mut self, cell: Cell) {
        self.state.store(self.h, cell);
        self.h = self.h.plus(1);
    }

    #[inline(always)]
    pub(super) fn new_variable(&mut self) -> Cell {
        let variable = Cell::reference(self.h);
        self.push(variable);
        variable
    }

    #[inline(always)]
    pub(super) fn writing(&self) -> bool {
        self.s == State::WRITE_MODE
    }

    #[inline(always)]
    fn next_argument(&mut self) -> Cell {
        self.s = self.s.plus(1);
        self.state.load(self.s.minus(1))
    }

    /// Costs what [`State::unify`] does, and spares the call where no walk is needed.
    #[inline(always)]
    pub(super) fn unify(&mut self, left: Cell, right: Cell) -> Outcome {
        let (left, right) = self.deref_both(left, right);
        if left == right {
            return self.next();
        }
        if left.is(Tag::Ref) || right.is(Tag::Ref) {
            let words = self.state.bind_either(left, right);
            self.charge_binding(words);
            return self.next();
        }
        if left.tag() != right.tag() || !left.is_pointer() {
            return Outcome::Fail;
        }
        self.note(Seen::LONG_WAY);
        let (unified, words) = self.state.unify(left, right);
        self.charge_many_words(words);
        self.next_if(unified)
    }

    #[inline(always)]
    pub(super) fn get_constant(&mut self, constant: Cell, term: Cell) -> Outcome {
        let term = self.deref(term);
        if term.is(Tag::Ref) {
            self.bind(term, constant);
            return self.next();
        }
        self.next_if(term == constant)
    }

    /// Copies a literal to the heap: a read and a write for each word.
    #[inline(always)]
    pub(super) fn copy_literal(&mut self, literal: Literal) -> Cell {
        let cells = &self.around.code.literals[literal.0 as usize];
        let (start, count) = (self.h, cells.len());
        for (offset, &cell) in cells.iter().enumerate() {
            self.state.store(start.plus(offset), cell);
        }
        self.h = start.plus(count);
        self.charge_many_words(2 * count as u64);
        Cell::pointer(Tag::Boxed, start)
    }

    #[inline(always)]
    pub(super) fn get_literal(&mut self, literal: Literal, term: Cell) -> Outcome {
        let term = self.deref(term);
        if term.is(Tag::Ref) {
            let copy = self.copy_literal(literal);
            self.bind(term, copy);
            return self.next();
        }
        if !term.is(Tag::Boxed) {
            return Outcome::Fail;
        }
        let cells = &self.around.code.literals[literal.0 as usize];
        let (same, count) = (self.state.boxed(term) == &cells[..], cells.len());
        self.charge_many_words(2 * count as u64);
        self.next_if(same)
    }

    #[inline(always)]
    pub(super) fn start_list(&mut self) -> Cell {
        self.s = State::WRITE_MODE;
        Cell::pointer(Tag::List, self.h)
    }

    #[inline(always)]
    pub(super) fn start_structure(&mut self, functor: Functor) -> Cell {
        self.s = State::WRITE_MODE;
        self.push(functor.cell());
        Cell::pointer(Tag::Structure, self.h.minus(1))
    }

    #[inline(always)]
    pub(super) fn get_list(&mut self, term: Cell) -> Outcome {
        let term = self.deref(term);
        if term.is(Tag::List) {
            self.s = term.address();
        } else if term.is(Tag::Ref) {
            let list = self.start_list();
            self.bind(term, list);
        } else {
            return Outcome::Fail;
        }
        self.next()
    }

    #[inline(always)]
    pub(super) fn get_structure(&mut self, functor: Functor, term: Cell) -> Outcome {
        let term = self.deref(term);
        if term.is(Tag::Structure) && self.state.load(term.address()) == functor.cell() {
            self.s = term.address().plus(1);
        } else if term.is(Tag::Ref) {
            let structure = self.start_structure(functor);
            self.bind(term, structure);
        } else {
            return Outcome::Fail;
        }
        self.next()
    }

    #[inline(always)]
    pub(super) fn unify_list(&mut self) -> Outcome {
        if self.writing() {
            self.push(Cell::pointer(Tag::List, self.h.plus(1)));
            return self.next();
        }
        let argument = self.next_argument();
        self.get_list(argument)
    }

    #[inline(always)]
    pub(super) fn unify_structure(&mut self, functor: Functor) -> Outcome {
        if self.writing() {
            self.push(Cell::pointer(Tag::Structure, self.h.plus(1)));
            self.push(functor.cell());
            return self.next();
        }
        let argument = self.next_argument();
        self.get_structure(functor, argument)
    }

    #[inline(always)]
    pub(super) fn unify_variable(&mut self) -> Cell {
        if self.writing() {
            self.new_variable()
        } else {
            self.next_argument()
        }
    }

    #[inline(always)]
    pub(super) fn unify_value(&mut self, value: Cell) -> Outcome {
        if self.writing() {
            self.push(value);
            return self.next();
        }
        let argument = self.next_argument();
        self.unify(value, argument)
    }

    #[inline(always)]
    pub(super) fn unify_local_value(&mut self, value: Cell) -> Outcome {
        if !self.writing() {
            return self.unify_value(value);
        }
        let value = self.deref(value);
        if value.is(Tag::Ref) && self.state.on_stack(value.address()) {
            self.note(Seen::LONG_WAY);
            let global = self.new_variable();
            self.bind(value, global);
        } else {
            self.push(value);
        }
        self.next()
    }

    #[inline(always)]
    pub(super) fn unify_constant(&mut self, constant: Cell) -> Outcome {
        if self.writing() {
            self.push(constant);
            return self.next();
        }
        let argument = self.next_argument();
        self.get_constant(constant, argument)
    }

    #[inline(always)]
    pub(super) fn unify_void(&mut self, count: u32) -> Outcome {
        if self.writing() {
            for _ in 0..count {
                self.new_variable();
            }
            self.charge_words(count.into());
        } else {
            self.s = self.s.plus(count as usize);
        }
        self.next()
    }

    #[inline(always)]
    pub(super) fn unsafe_value(&mut self, value: Cell) -> Cell {
        let value = self.deref(value);
        // Nothing that is still referred to lies between an environment and its parent.
        let parent = self
            .state
            .load_address(self.state.e.plus(environment::PARENT));
        if !(value.is(Tag::Ref) && self.state.on_stack(value.address()) && value.address() < parent)
        {
            return value;
        }
        self.note(Seen::LONG_WAY);
        let global = self.new_variable();
        self.charge(self.data_word);
        self.bind(value, global);
        global
    }

    #[inline(always)]
    pub(super) fn has_tag(&mut self, tags: Tags, term: Cell) -> bool {
        if !term.is(Tag::Boxed) {
            // The first five flags are in the order of the tags.
            return u64::from(tags.bits()) >> (term.0 & TAG_MASK) & 1 != 0;
        }
        if !tags.divides_boxes() {
            return tags.contains(Tags::BOXED);
        }
        self.charge(self.data_word);
        tags.contains(self.state.box_kind(term).tags())
    }

    #[inline(always)]
    pub(super) fn has_functor(&mut self, functor: Functor, term: Cell) -> bool {
        let term = self.deref(term);
        term.is(Tag::Structure) && {
            self.charge(self.data_word);
            self.state.load(term.address()) == functor.cell()
        }
    }

    #[inline(always)]
    pub(super) fn order(&mut self, left: Cell, right: Cell) -> Ordering {
        let (left, right) = self.deref_both(left, right);
        if let (Some(left), Some(right)) = (left.as_integer(), right.as_integer()) {
            return left.cmp(&right);
        }
        self.note(Seen::LONG_WAY);
        let (order, words) = self
            .state
            .compare_dereferenced(self.around.atoms, left, right);
        self.charge_many_words(words);
        order
    }

    #[inline(always)]
    pub(super) fn in_order(&mut self, condition: Condition, left: Cell, right: Cell) -> bool {
        if !matches!(condition, Condition::Equal | Condition::NotEqual) {
            return condition.holds(self.order(left, right));
        }
        let (left, right) = self.deref_both(left, right);
        let mut identical = left == right;
        if !identical && left.tag() == right.tag() && left.is_pointer() && !left.is(Tag::Ref) {
            self.note(Seen::LONG_WAY);
            let words;
            (identical, words) = self.state.identical(left, right);
            self.charge_many_words(words);
        }
        identical == (condition == Condition::Equal)
    }

    #[inline(always)]
    pub(super) fn principal(&self, term: Cell) -> Option<Functor> {
        match term.tag() {
            Tag::Structure => Some(Functor::from_cell(self.state.load(term.address()))),
            Tag::List => Some(Functor::LIST),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn handle_state(&mut self) -> Option<Cell> {
        // The loop of the emulator is faster for not holding this code.
        #[inline(never)]
        fn aside(state: &mut State, instr: &Instr) -> (Option<Cell>, u64) {
            state.handle_state(instr)
        }
        self.state.h = self.h;
        let (result, words) = aside(self.state, &self.p.op().instr);
        self.h = self.state.h;
        self.charge_many_words(words);
        result
    }

    #[inline(always)]
    pub(super) fn load_argument(
        &mut self,
        term: Cell,
        index: Cell,
        to: Reg,
        otherwise: Label,
    ) -> Outcome {
        let arity = self.principal(term).map_or(0, Functor::arity);
        let position = index.as_integer().unwrap_or(0).wrapping_sub(1) as usize;
        if position >= arity {
            return self.test(false, otherwise);
        }
        let offset = position + usize::from(term.is(Tag::Structure));
        self.put(to, self.state.load(term.address().plus(offset)))
    }
}
