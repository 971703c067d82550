//! The AIP's registers along one way through a region, and how such ways merge.
//!
//! The clock, H, S, B0, the attempt and the first X registers live in machine registers and reach
//! the `State` only at an exit. All other registers are written there at once.

use cranelift_codegen::ir::Block;

use super::Translator;
use super::word::{Word, field};
use crate::memory::environment;
use crate::native::backend::register_offset;
use crate::native::plan::Set;
use crate::{Cell, CodeAddress, Reg, Slot, Tag, Tags};

/// A cell, and what is known of it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Term {
    pub word: Word,
    /// The tags that it may have. Here `VARIABLE` stands for any reference.
    pub tags: Tags,
    /// Whether it is known to be an unbound variable.
    pub unbound: bool,
    /// Whether it is known to refer to a cell that is newer than the newest choice point.
    pub new: bool,
}

impl Term {
    pub fn of(tags: Tags, word: Word) -> Term {
        Term {
            word,
            tags,
            unbound: false,
            new: false,
        }
    }

    pub fn any(word: Word) -> Term {
        Term::of(Tags::all(), word)
    }

    pub fn variable(word: Word) -> Term {
        Term {
            word,
            tags: Tags::VARIABLE,
            unbound: true,
            new: false,
        }
    }

    /// Whether at least as much is known of it as of `other`.
    pub fn implies(&self, other: &Term) -> bool {
        other.tags.contains(self.tags) && self.unbound >= other.unbound && self.new >= other.new
    }

    /// An atom or an unboxed integer.
    pub fn constant(cell: Cell) -> Term {
        Term::of(
            if cell.is(Tag::Atom) {
                Tags::ATOM
            } else {
                Tags::INTEGER
            },
            cell.into(),
        )
    }

    /// Where it points, given its tag.
    pub fn address(self, tag: Tag) -> Word {
        self.word - tag as i64
    }
}

#[derive(Clone, Copy)]
pub(super) struct Held {
    pub term: Term,
    /// Whether the `State` has the same value.
    pub stored: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub otherwise: CodeAddress,
    pub h: Word,
    /// The trail entries since its start; `None` once the shadow of TR has been stored instead.
    pub bindings: Option<u32>,
}

#[derive(Clone)]
pub(super) struct Path {
    /// The block that the path has come to, which is not yet ended.
    pub block: Block,
    pub clock: Word,
    pub h: Word,
    /// `None` if it is not live, and zero in write mode.
    pub s: Option<Word>,
    /// `None` if it equals B, or is not live.
    pub b0: Option<Word>,
    /// Copies of what the `State` holds, if they are at hand.
    pub e: Option<Word>,
    pub cp: Option<Word>,
    /// Whether the environment is known to be newer than the newest choice point.
    pub new_frame: bool,
    pub attempt: Option<Attempt>,
    /// `None` where only the `State` has the value.
    pub registers: Vec<Option<Held>>,
}

impl Path {
    pub fn new(block: Block, clock: Word, h: Word) -> Path {
        Path {
            block,
            clock,
            h,
            s: None,
            b0: None,
            e: None,
            cp: None,
            new_frame: false,
            attempt: None,
            registers: Vec::new(),
        }
    }

    fn held(&self, number: usize) -> Option<Held> {
        *self.registers.get(number)?
    }

    pub fn term(&self, reg: Reg) -> Option<Term> {
        self.held(reg.0 as usize).map(|held| held.term)
    }

    pub fn hold(&mut self, number: usize, term: Term, stored: bool) {
        if self.registers.len() <= number {
            self.registers.resize(number + 1, None);
        }
        self.registers[number] = Some(Held { term, stored });
    }

    pub fn keep_only(&mut self, live: Set) {
        for (number, held) in self.registers.iter_mut().enumerate() {
            held.take_if(|_| !live.has_register(number));
        }
        self.s.take_if(|_| !live.has(Set::S));
        self.b0.take_if(|_| !live.has(Set::B0));
    }

    /// Records what a test has shown, for every register that holds the same word.
    pub fn learn(&mut self, term: Term) -> Term {
        for held in self.registers.iter_mut().flatten() {
            if held.term.word == term.word {
                held.term.tags &= term.tags;
                held.term.unbound |= term.unbound;
            }
        }
        term
    }

    pub fn narrow(&mut self, term: Term, tags: Tags) -> Term {
        self.learn(Term {
            tags: term.tags & tags,
            ..term
        })
    }

    /// Forgets that variables are unbound, unless they cannot be the one that has been bound.
    pub fn forget_unbound(&mut self, bound: Option<Word>) {
        for Held { term, .. } in self.registers.iter_mut().flatten() {
            term.unbound &=
                bound.is_some_and(|bound| bound.base == term.word.base && bound != term.word);
        }
    }

    /// After a choice point has been pushed, all that there is is older.
    pub fn forget_new(&mut self) {
        self.new_frame = false;
        for held in self.registers.iter_mut().flatten() {
            held.term.new = false;
        }
    }

    /// The words that a merge has to bring together, the clock and H first.
    fn words(&mut self) -> impl Iterator<Item = &mut Word> {
        let registers = self
            .registers
            .iter_mut()
            .flatten()
            .map(|held| &mut held.term.word);
        [&mut self.clock, &mut self.h]
            .into_iter()
            .chain(&mut self.s)
            .chain(&mut self.b0)
            .chain(self.attempt.as_mut().map(|attempt| &mut attempt.h))
            .chain(registers)
    }
}

impl Translator<'_> {
    pub(super) fn x(&mut self, reg: Reg) -> Term {
        self.path.term(reg).unwrap_or_else(|| {
            let number = reg.0 as usize;
            let term = Term::any(self.get(register_offset(number)));
            if number < Set::REGISTERS {
                self.path.hold(number, term, true);
            }
            term
        })
    }

    pub(super) fn put(&mut self, to: Reg, term: Term) -> super::Going {
        let number = to.0 as usize;
        if number < Set::REGISTERS {
            let same = |held: Held| held.stored && held.term.word == term.word;
            self.path
                .hold(number, term, self.path.held(number).is_some_and(same));
        } else {
            self.set(register_offset(number), term.word);
        }
        Some(())
    }

    pub(super) fn e(&mut self) -> Word {
        let e = self.path.e.unwrap_or_else(|| self.get(field!(e)));
        *self.path.e.insert(e)
    }

    pub(super) fn cp(&mut self) -> Word {
        self.path.cp.unwrap_or_else(|| self.get(field!(cp)))
    }

    pub(super) fn b0(&mut self) -> Word {
        self.path.b0.unwrap_or_else(|| self.get(field!(b)))
    }

    pub(super) fn slot(&mut self, slot: Slot) -> Word {
        self.e().plus(environment::SLOTS + slot.0 as usize)
    }

    pub(super) fn y(&mut self, slot: Slot) -> Term {
        let address = self.slot(slot);
        Term::any(self.load(address))
    }

    pub(super) fn put_y(&mut self, to: Slot, term: Term) -> super::Going {
        let address = self.slot(to);
        self.store(address, term.word);
        Some(())
    }

    /// Writes the live registers from `first` on to the `State`.
    pub(super) fn store_registers(&mut self, first: usize, live: Set) {
        for number in first..self.path.registers.len() {
            if let Some(Held {
                term,
                stored: false,
            }) = self.path.held(number)
                && live.has_register(number)
            {
                self.set(register_offset(number), term.word);
                self.path.hold(number, term, true);
            }
        }
    }

    /// Makes one path of those that have come to an instruction, and goes on with it.
    pub(super) fn merge(&mut self, mut paths: Vec<Path>) {
        if paths.len() == 1 {
            return self.resume(paths.remove(0));
        }
        let mut merged = self.align(&mut paths);
        merged.block = self.block();
        let rows: Vec<Vec<Word>> = paths
            .iter_mut()
            .map(|path| path.words().map(|word| *word).collect())
            .collect();
        // Each parameter, with its argument on each path.
        let mut parameters: Vec<(Word, Vec<Word>)> = Vec::new();
        let block = merged.block;
        for (column, word) in merged.words().enumerate() {
            if rows.iter().all(|row| row[column] == *word) {
                continue;
            }
            // What the first path has yet to add to the clock and to H stays pending.
            let pending = if column < 2 { word.offset } else { 0 };
            let arguments: Vec<Word> = rows.iter().map(|row| row[column] - pending).collect();
            let position = parameters.iter().position(|(_, other)| *other == arguments);
            let position = position.unwrap_or_else(|| {
                parameters.push((self.parameter(block), arguments));
                parameters.len() - 1
            });
            *word = parameters[position].0 + pending;
        }
        for (row, path) in paths.iter().enumerate() {
            self.move_to(path.block);
            let arguments: Vec<Word> = parameters
                .iter()
                .map(|(_, arguments)| arguments[row])
                .collect();
            self.jump_with(block, &arguments);
        }
        self.resume(merged);
    }

    /// Makes the paths hold the same things. Gives the first, knowing only what all of them know.
    fn align(&mut self, paths: &mut [Path]) -> Path {
        let count = paths
            .iter()
            .map(|path| path.registers.len())
            .max()
            .unwrap_or(0);
        let wanted: Vec<bool> = (0..count)
            .map(|number| {
                let held = || paths.iter().map(|path| path.held(number));
                held().all(|held| held.is_some()) || held().flatten().any(|held| !held.stored)
            })
            .collect();
        let any_b0 = paths.iter().any(|path| path.b0.is_some());
        let bindings = |path: &Path| path.attempt.map(|attempt| attempt.bindings);
        let same_bindings = paths
            .iter()
            .all(|path| bindings(path) == bindings(&paths[0]));
        for path in &mut *paths {
            self.resume(path.clone());
            self.path.registers.resize(count, None);
            for (number, &wanted) in wanted.iter().enumerate() {
                if wanted {
                    self.x(Reg(number as u32));
                } else {
                    self.path.registers[number] = None;
                }
            }
            if any_b0 {
                self.path.b0 = Some(self.b0());
            }
            if !same_bindings {
                self.mark_trail();
            }
            std::mem::swap(path, &mut self.path);
        }
        let mut merged = paths[0].clone();
        for path in &paths[1..] {
            merged.e.take_if(|e| path.e != Some(*e));
            merged.new_frame &= path.new_frame;
            merged.cp.take_if(|cp| path.cp != Some(*cp));
            let others = path.registers.iter().flatten();
            for (held, other) in merged.registers.iter_mut().flatten().zip(others) {
                held.term.tags |= other.term.tags;
                held.term.unbound &= other.term.unbound;
                held.term.new &= other.term.new;
                held.stored &= other.stored;
            }
        }
        merged
    }
}
