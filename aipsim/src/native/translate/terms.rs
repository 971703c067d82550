//! Translates the instructions that read and build terms. Read and write mode are separate paths.

use cranelift_codegen::ir::Opcode;

use super::path::Term;
use super::word::{Word, field};
use super::{Going, Translator};
use crate::cell::{TAG_BITS, TAG_MASK};
use crate::memory::environment;
use crate::native::backend::H;
use crate::native::helpers;
use crate::native::plan::Set;
use crate::profile::{Seen, Side};
use crate::{Atom, BoxHeader, Cell, Functor, Instr, Label, Literal, Reg, Tag, Tags};

/// An instruction that writes more cells than this is left to the emulator's loop.
const MOST_CELLS: usize = 32;

impl<'a> Translator<'a> {
    pub(super) fn push(&mut self, word: impl Into<Word>) {
        self.store(self.path.h, word);
        self.path.h = self.path.h.plus(1);
    }

    pub(super) fn new_variable(&mut self) -> Term {
        let variable = self.path.h;
        self.push(variable);
        Term {
            new: true,
            ..Term::variable(variable)
        }
    }

    /// The next argument in read mode, and `None` in write mode.
    fn next_argument(&mut self) -> Option<Term> {
        let s = self.path.s.filter(|&s| s != Word::ZERO)?;
        self.path.s = Some(s.plus(1));
        Some(Term::any(self.load(s)))
    }

    pub(super) fn get_constant(&mut self, constant: Cell, term: Term) -> Going {
        self.deref(term, Side::First, &|this, term| {
            if term.unbound {
                return this.bind(term, constant.into());
            }
            this.expect_constant(term, constant, Label::FAIL)
        })
    }

    fn literal(&mut self, literal: Literal) -> Going<&'a [Cell]> {
        let cells = &self.job.code.literals[literal.0 as usize];
        if cells.len() > MOST_CELLS {
            self.leave()
        } else {
            Some(cells)
        }
    }

    pub(super) fn copy_literal(&mut self, literal: Literal) -> Going<Term> {
        let (cells, start) = (self.literal(literal)?, self.path.h);
        cells.iter().for_each(|&cell| self.push(cell));
        self.charge_words(2 * cells.len() as u64);
        let tags = BoxHeader(cells[0]).kind().tags();
        Some(Term::of(tags, start + Tag::Boxed as i64))
    }

    pub(super) fn get_literal(&mut self, literal: Literal, term: Term) -> Going {
        let cells = self.literal(literal)?;
        self.deref(term, Side::First, &|this, term| {
            if term.unbound {
                let copy = this.copy_literal(literal)?;
                return this.bind(term, copy.word);
            }
            this.expect_tag(term, Tags::BOXED, Label::FAIL)?;
            this.charge_words(2 * cells.len() as u64);
            cells.iter().enumerate().try_for_each(|(position, &cell)| {
                let found = this.load(term.address(Tag::Boxed).plus(position));
                let same = this.equal(found, cell);
                this.test(same, Label::FAIL)
            })
        })
    }

    /// Starts to write a structure, or with `None` a list cell.
    pub(super) fn start_compound(&mut self, functor: Option<Functor>) -> Term {
        let start = self.path.h;
        self.path.s = Some(Word::ZERO);
        let Some(functor) = functor else {
            return Term::of(Tags::LIST, start + Tag::List as i64);
        };
        self.push(functor.cell());
        Term::of(Tags::STRUCTURE, start + Tag::Structure as i64)
    }

    pub(super) fn get_compound(&mut self, functor: Option<Functor>, term: Term) -> Going {
        self.deref(term, Side::First, &|this, term| {
            if term.unbound {
                let compound = this.start_compound(functor);
                return this.bind(term, compound.word);
            }
            let first = if let Some(functor) = functor {
                this.expect_tag(term, Tags::STRUCTURE, Label::FAIL)?;
                this.expect_functor(term, functor, Label::FAIL)?;
                term.address(Tag::Structure).plus(1)
            } else {
                this.expect_tag(term, Tags::LIST, Label::FAIL)?;
                term.address(Tag::List)
            };
            this.path.s = Some(first);
            Some(())
        })
    }

    pub(super) fn unify_compound(&mut self, functor: Option<Functor>) -> Going {
        if let Some(argument) = self.next_argument() {
            return self.get_compound(functor, argument);
        }
        let place = self.path.h;
        self.path.h = place.plus(1);
        let compound = self.start_compound(functor);
        self.store(place, compound.word);
        Some(())
    }

    pub(super) fn unify_variable(&mut self) -> Term {
        self.next_argument().unwrap_or_else(|| self.new_variable())
    }

    pub(super) fn unify_value(&mut self, value: Term) -> Going {
        if let Some(argument) = self.next_argument() {
            return self.unify(value, argument);
        }
        self.push(value.word);
        Some(())
    }

    pub(super) fn unify_local_value(&mut self, value: Term) -> Going {
        if let Some(argument) = self.next_argument() {
            return self.unify(value, argument);
        }
        self.deref(value, Side::First, &|this, value| {
            if this.settle(value)?.unbound {
                let local = this.on_stack(value.word);
                this.unless(!local, |this| this.move_to_heap(value).map(drop))?;
            }
            this.push(value.word);
            Some(())
        })
    }

    fn move_to_heap(&mut self, variable: Term) -> Going<Term> {
        if !self.has_seen(Seen::LONG_WAY) {
            return self.leave();
        }
        let global = self.new_variable();
        self.bind(variable, global.word)?;
        Some(global)
    }

    pub(super) fn put_unsafe_value(&mut self, value: Term, to: Reg) -> Going {
        self.deref(value, Side::First, &|this, value| {
            let value = this.settle(value)?;
            if value.unbound {
                let (e, floor) = (this.e(), this.get(field!(areas.stack_floor)));
                let parent = this.load(e.plus(environment::PARENT));
                let height = this.apply(Opcode::Isub, value.word, floor);
                let limit = this.apply(Opcode::Isub, parent, floor);
                let local = this.below(height, limit);
                this.unless(!local, |this| {
                    let global = this.move_to_heap(value)?;
                    this.charge_words(1);
                    this.put(to, global)
                })?;
            }
            this.put(to, value)
        })
    }

    pub(super) fn unify_constant(&mut self, constant: Cell) -> Going {
        if let Some(argument) = self.next_argument() {
            return self.get_constant(constant, argument);
        }
        self.push(constant);
        Some(())
    }

    pub(super) fn unify_void(&mut self, count: usize) -> Going {
        if let Some(s) = self.path.s.filter(|&s| s != Word::ZERO) {
            self.path.s = Some(s.plus(count));
        } else if count > MOST_CELLS {
            return self.leave();
        } else {
            for _ in 0..count {
                self.new_variable();
            }
            self.charge_words(count as u64);
        }
        Some(())
    }

    /// Where a dereferenced compound lies.
    pub(super) fn compound_address(&mut self, term: Term) -> Word {
        match term.tags & Tags::COMPOUND {
            Tags::LIST => term.address(Tag::List),
            Tags::STRUCTURE => term.address(Tag::Structure),
            _ => self.apply(Opcode::Band, term.word, !TAG_MASK as i64),
        }
    }

    /// Runs `rest` with the functor cell of a structure, or with `None` for other terms.
    fn by_functor(
        &mut self,
        term: Term,
        rest: &dyn Fn(&mut Self, Term, Option<Word>) -> Going,
    ) -> Going {
        let structure = self.has_tag(term, Tags::STRUCTURE);
        self.unless(structure, |this| {
            rest(
                this,
                Term {
                    tags: term.tags - Tags::STRUCTURE,
                    ..term
                },
                None,
            )
        })?;
        let functor = self.load(term.address(Tag::Structure));
        rest(self, term, Some(functor))
    }

    /// The arity of a term, shifted as the value of an integer is.
    fn shifted_arity(&mut self, term: Term, functor: Option<Word>) -> Word {
        let Some(functor) = functor else {
            let list = self.has_tag(term, Tags::LIST);
            return self.select(list, Word::constant(2 << TAG_BITS), Word::ZERO);
        };
        self.apply(
            Opcode::Band,
            functor,
            (Functor::MAX_ARITY as i64) << TAG_BITS,
        )
    }

    pub(super) fn load_name(&mut self, term: Term, to: Reg) -> Going {
        self.by_functor(term, &|this, term, functor| {
            let Some(functor) = functor else {
                let list = this.has_tag(term, Tags::LIST);
                let name = this.select(list, Cell::atom(Atom::DOT).into(), term.word);
                return this.put(to, Term::of((term.tags - Tags::LIST) | Tags::ATOM, name));
            };
            let name = this.apply(Opcode::Ushr, functor, 32);
            let name = this.apply(Opcode::Ishl, name, i64::from(TAG_BITS));
            this.put(to, Term::of(Tags::ATOM, name + Tag::Atom as i64))
        })
    }

    pub(super) fn load_arity(&mut self, term: Term, to: Reg) -> Going {
        self.by_functor(term, &|this, term, functor| {
            let arity = this.shifted_arity(term, functor);
            this.put(to, Term::of(Tags::INTEGER, arity + Tag::Integer as i64))
        })
    }

    pub(super) fn load_argument(
        &mut self,
        term: Term,
        index: Term,
        to: Reg,
        otherwise: Label,
    ) -> Going {
        // An integer is shifted by as much as a cell is long, so this is a distance in bytes.
        let distance = self.guard_tag(index, Tags::INTEGER)?.word - Cell::integer(1).0 as i64;
        self.by_functor(term, &|this, term, functor| {
            let arity = this.shifted_arity(term, functor);
            let exists = this.below(distance, arity);
            this.test(exists, otherwise)?;
            let first = match functor {
                Some(_) => term.address(Tag::Structure).plus(1),
                None => term.address(Tag::List),
            };
            let place = this.sum(first, distance);
            let argument = this.load(place);
            this.put(to, Term::any(argument))
        })
    }

    /// The helper has had its effect by the time that it jumps, so no side exit may repeat it.
    pub(super) fn handle_state(&mut self, instr: Instr, otherwise: Label) -> Going<Word> {
        let mut operands = Set::default();
        instr.reads(|reg| operands = operands.with(Set::of(reg)));
        self.store_registers(0, operands);
        self.set(H, self.path.h);
        let result = self.call_helper(helpers::handle_state, self.at.into(), Word::ZERO);
        self.path.h = self.get(H);
        self.path.forget_unbound(None);
        let refused = self.equal(result, helpers::REFUSED);
        self.unless(!refused, |this| {
            if otherwise != Label::FAIL {
                this.charge(this.job.costs.jump);
            }
            this.jump(otherwise)
        })?;
        Some(result)
    }

    pub(super) fn put_functor(&mut self, name: Term, arity: Term, to: Reg) -> Going {
        self.set(H, self.path.h);
        let compound = self.call_helper(helpers::put_functor, name.word, arity.word);
        self.path.h = self.get(H);
        self.put(to, Term::of(Tags::COMPOUND, compound))
    }
}
