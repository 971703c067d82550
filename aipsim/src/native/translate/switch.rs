//! Translates the three switches.

use std::cmp::Reverse;
use std::mem::offset_of;

use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Opcode};

use super::path::Term;
use super::word::Word;
use super::{Going, Translator};
use crate::link::LinkedTable;
use crate::native::exit::Way;
use crate::{Cell, CodeAddress, Label, Reg, Table, Tag, Tags, Targets};

/// Up to so many cases are tested in turn.
const MOST_TESTED: usize = 6;
/// The cases of a table with more places than this each get a region of their own.
const MOST_PLACES: usize = 256;

type Place = (Cell, CodeAddress);

impl Translator<'_> {
    /// Tests for the kinds in the order of their heat.
    pub(super) fn switch_on_term(&mut self, on: Reg, mut term: Term, targets: Targets) -> Going {
        if term.unbound {
            self.put(on, term);
            return self.jump(targets[0]);
        }
        let kinds = [
            (Tags::LIST, targets[2]),
            (Tags::STRUCTURE, targets[3]),
            (Tags::ATOMIC, targets[1]),
        ];
        let mut kinds = kinds.map(|(tags, target)| (self.label_heat(target), tags, target));
        kinds.sort_by_key(|kind| Reverse(kind.0));
        for (_, tags, target) in kinds.into_iter().filter(|kind| kind.0 > 0) {
            let test = self.has_tag(term, tags);
            self.split(!test, false, |this| {
                let term = this.path.narrow(term, tags);
                this.put(on, term);
                this.jump(target)
            })?;
            term = self.path.narrow(term, !tags);
        }
        self.leave()
    }

    pub(super) fn switch_on_constant(
        &mut self,
        key: Term,
        table: Table,
        otherwise: Label,
    ) -> Going {
        let key = self.guard_tag(key, !Tags::BOXED)?;
        self.switch(key, table, otherwise)
    }

    pub(super) fn switch_on_structure(
        &mut self,
        term: Term,
        table: Table,
        otherwise: Label,
    ) -> Going {
        let term = self.path.narrow(term, Tags::STRUCTURE);
        let key = self.load(term.address(Tag::Structure));
        self.switch(Term::any(key), table, otherwise)
    }

    fn switch(&mut self, key: Term, table: Table, otherwise: Label) -> Going {
        let places = &self.job.code.tables[table.0 as usize].places;
        if places.len() > MOST_PLACES {
            return self.switch_regions(key.word, places, otherwise);
        }
        let mut cases: Vec<Place> = places
            .iter()
            .copied()
            .filter(|place| place.0 != Cell(0))
            .collect();
        if cases.len() > MOST_TESTED {
            return self.switch_by_place(key.word, places, otherwise);
        }
        cases.sort_by_cached_key(|case| Reverse(self.case_heat(case.1)));
        for (cell, target) in cases {
            let found = self.equal(key.word, cell);
            self.split(!found, false, |this| {
                if !cell.is(Tag::Functor) {
                    this.path.narrow(key, Term::constant(cell).tags);
                }
                this.take_case(target)
            })?;
        }
        self.take_default(otherwise)
    }

    fn case_heat(&mut self, target: CodeAddress) -> u16 {
        if target == CodeAddress::NONE {
            self.label_heat(Label::FAIL)
        } else {
            self.heat(target)
        }
    }

    fn take_case(&mut self, target: CodeAddress) -> Going {
        match target {
            _ if self.case_heat(target) == 0 => self.leave(),
            CodeAddress::NONE => self.fail(),
            _ => self.go(target),
        }
    }

    fn take_default(&mut self, otherwise: Label) -> Going {
        if self.label_heat(otherwise) == 0 {
            self.leave()
        } else {
            self.jump(otherwise)
        }
    }

    /// Searches as [`LinkedTable`] does. Goes on with the number and the address of the key's place.
    fn probe(&mut self, key: Word, places: &[Place], otherwise: Label) -> (Word, Word) {
        let mask = places.len() as i64 - 1;
        let hash = self.apply(Opcode::Imul, key, LinkedTable::MULTIPLIER as i64);
        let first = self.apply(Opcode::Ushr, hash, i64::from(mask.leading_zeros()));
        let (round, other, absent) = (self.block(), self.block(), self.block());
        self.jump_with(round, &[first]);
        self.move_to(round);
        let number = self.parameter(round);
        let distance = self.apply(Opcode::Ishl, number, i64::from(size_of::<Place>().ilog2()));
        let place = Word::from(self.value(distance + places.as_ptr().expose_provenance() as i64));
        let found = self.load(place + offset_of!(Place, 0) as i64);
        let same = self.equal(found, key);
        self.go_on_if(same, (other, &[]));
        self.in_block(other, |this| {
            let next = this.apply(Opcode::Band, number + 1, mask);
            let empty = this.equal(found, 0);
            this.branch(empty, (absent, &[]), (round, &[next]));
            this.move_to(absent);
            this.take_default(otherwise)
        });
        (number, place)
    }

    fn switch_by_place(&mut self, key: Word, places: &[Place], otherwise: Label) -> Going {
        let (number, _) = self.probe(key, places, otherwise);
        let way_back = self.way_back();
        let mut blocks: Vec<(CodeAddress, Block)> = Vec::new();
        let mut edges = Vec::new();
        for &(cell, target) in places {
            let mut block = way_back;
            if cell != Cell(0) && self.case_heat(target) > 0 {
                let known = blocks
                    .iter()
                    .find(|known| known.0 == target)
                    .map(|known| known.1);
                block = known.unwrap_or_else(|| self.block());
                blocks.extend(known.is_none().then_some((target, block)));
            }
            edges.push(self.cursor.func.dfg.block_call(block, &[]));
        }
        let beyond = self.cursor.func.dfg.block_call(way_back, &[]);
        let table = self
            .cursor
            .func
            .create_jump_table(JumpTableData::new(beyond, &edges));
        let number = self.value(number);
        let number = self.cursor.ins().ireduce(I32, number);
        self.cursor.ins().br_table(number, table);
        for (target, block) in blocks {
            self.in_block(block, |this| this.take_case(target));
        }
        None
    }

    fn switch_regions(&mut self, key: Word, places: &[Place], otherwise: Label) -> Going {
        let live = self.live(self.at);
        if !self.can_change_region(live) {
            return self.leave();
        }
        let (_, place) = self.probe(key, places, otherwise);
        let target = self.load(place + offset_of!(Place, 1) as i64);
        let fails = self.equal(target, CodeAddress::NONE);
        self.test(!fails, Label::FAIL)?;
        self.arrive(target, Way::Jump, 0, live)
    }
}
