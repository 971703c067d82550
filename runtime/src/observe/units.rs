//! Which row and which clause each instruction belongs to.

use std::ops::RangeInclusive;
use std::rc::Rc;

use aip_compiler::Compiled;
use aipsim::{CodeAddress, ProcedureId};
use rustc_hash::FxHashMap;

use super::accounts::{Account, Accounts};
use super::{PredicateProfile, Tally};
use crate::context::Context;

/// What is known of a unit of code.
pub(super) struct UnitInfo {
    owner: ProcedureId,
    entry: CodeAddress,
    last: CodeAddress,
    pub row: usize,
    /// Whether it is a helper's, which runs as a part of the clause that it was lifted from.
    pub is_helper: bool,
    /// The row of the library's loop that the helper is a copy of, which gets its calls.
    pub original: Option<usize>,
    /// The clause of each instruction. A stub or a routine has none at all.
    pub clauses: Vec<Option<u32>>,
    /// The row of the predicate that each `inference` mark stands for.
    pub unfolded: FxHashMap<usize, usize>,
}

impl UnitInfo {
    pub fn tallies<'a>(&self, rows: &'a mut [PredicateProfile]) -> &'a mut Vec<Tally> {
        let row = &mut rows[self.row];
        match self.is_helper {
            true => row.helper_instructions.entry(self.owner).or_default(),
            false => &mut row.instructions,
        }
    }

    /// The position of the instruction at a place, if that is in this unit.
    #[inline]
    pub fn index_of(&self, place: CodeAddress) -> Option<usize> {
        ((self.entry..=self.last).contains(&place)).then(|| place.distance_from(self.entry))
    }

    /// Whether a place is that of the instruction after the one at an index.
    pub fn is_next(&self, index: usize, place: CodeAddress) -> bool {
        self.index_of(place) == Some(index + 1)
    }
}

#[derive(Default)]
pub(super) struct Units {
    by_entry: FxHashMap<CodeAddress, Rc<UnitInfo>>,
}

impl Units {
    pub fn link(
        &mut self,
        cx: &Context,
        accounts: &mut Accounts,
        id: ProcedureId,
        code: RangeInclusive<CodeAddress>,
        compiled: &Compiled,
    ) {
        let (entry, last) = code.into_inner();
        let length = last.distance_from(entry) + 1;
        let row = accounts.row(cx, Account::Defined(id));
        let origins = cx.database.clause_origins(id).into_iter();
        let sources = Vec::from_iter(origins.map(|it| accounts.clause(row, it.as_ref())));
        let is_helper = cx.database.is_helper(id);
        // Even the index of a helper is work of its clause.
        let of_index = sources.first().copied().filter(|_| is_helper);
        let mut clauses = Vec::with_capacity(length);
        let mut owner = of_index;
        for &(start, next) in &compiled.owners {
            clauses.resize(start as usize, owner);
            owner = next.and_then(|position| sources.get(position as usize).copied());
            owner = owner.or(of_index);
        }
        clauses.resize(length, owner);
        let original = cx.database.original_of(id);
        let original = original.map(|key| accounts.row(cx, Account::Library(key)));
        let unfolded = compiled.unfolded.iter().map(|&(index, key)| {
            let callee = cx.database.reachable_definition(key);
            let callee = callee.map_or(Account::Library(key), Account::Defined);
            (index as usize, accounts.row(cx, callee))
        });
        let info = UnitInfo {
            owner: id,
            entry,
            last,
            row,
            is_helper,
            original,
            clauses,
            unfolded: unfolded.collect(),
        };
        info.tallies(&mut accounts.rows)
            .resize(length, Tally::default());
        self.by_entry.insert(entry, Rc::new(info));
    }

    /// The unit and the position of an instruction, unless it is one of the processor's own.
    pub fn locate(
        &mut self,
        cx: &Context,
        accounts: &mut Accounts,
        place: CodeAddress,
    ) -> Option<(Rc<UnitInfo>, usize)> {
        let unit = cx.database.code.unit(place)?;
        let (entry, last) = (unit.entry(), unit.last());
        let known = self.by_entry.get(&entry);
        let info = match known.filter(|info| (info.owner, info.last) == (unit.owner, last)) {
            Some(info) => info.clone(),
            None => {
                let info = Rc::new(UnitInfo {
                    owner: unit.owner,
                    entry,
                    last,
                    row: accounts.row_of_procedure(cx, unit.owner),
                    is_helper: false,
                    original: None,
                    clauses: Vec::new(),
                    unfolded: FxHashMap::default(),
                });
                self.by_entry.insert(entry, info.clone());
                info
            }
        };
        Some((info, place.distance_from(entry)))
    }
}
