//! The code space: object code decoded once into dense arrays, and the procedure table.
//!
//! Invariant: every [`CodeAddress`] in a register, a frame or the procedure table points at an
//! operation that is still allocated. A retired unit is freed only when the stack has no word that
//! points into it.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::profile::Profile;
use crate::state::{Clock, ticks};
use crate::{
    AipCosts, Atoms, Callee, Cell, Code, Context, Flow, Functor, Instr, Label, Live, Object,
    Operand, ProcedureKey, Tag,
};

/// A decoded instruction. Its labels are distances in bytes, and its callees, tables and literals
/// index those of the [`CodeSpace`].
#[derive(Debug)]
#[repr(C)]
pub(crate) struct Op {
    pub instr: Instr,
    /// The fixed cost, and the count of one instruction.
    pub cost: Clock,
    pub profile: Profile,
}

const _: () = assert!(size_of::<Op>() == 40);

/// The linked label of the next instruction.
#[cfg(feature = "native")]
pub(crate) const NEXT: Label = Label(size_of::<Op>() as u32);

impl Op {
    fn new(instr: Instr, cost: Clock) -> Op {
        Op {
            instr,
            cost,
            profile: Profile::default(),
        }
    }
}

/// The address of a decoded instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct CodeAddress(usize);

impl CodeAddress {
    pub const NONE: CodeAddress = CodeAddress(0);

    #[inline(always)]
    fn of(op: &Op) -> CodeAddress {
        CodeAddress(std::ptr::from_ref(op).expose_provenance())
    }

    /// How a frame or a choice point holds the address.
    #[inline(always)]
    pub fn word(self) -> Cell {
        Cell(self.0 as u64)
    }

    /// Reads back a [`CodeAddress::word`], whatever tag it has been given.
    #[inline(always)]
    pub fn from_word(word: Cell) -> CodeAddress {
        CodeAddress(word.address().0)
    }

    #[inline(always)]
    pub(crate) fn op<'a>(self) -> &'a Op {
        debug_assert!(self != CodeAddress::NONE);
        // SAFETY: by the module's invariant, the operation is allocated.
        unsafe { &*std::ptr::with_exposed_provenance(self.0) }
    }

    /// The instruction here. Only its registers, slots, constants and counts are those of its source.
    #[inline(always)]
    pub fn instr(self) -> Instr {
        self.op().instr
    }

    #[inline(always)]
    pub fn next(self) -> CodeAddress {
        CodeAddress(self.0 + size_of::<Op>())
    }

    /// The address so many instructions further on in the same unit.
    pub fn plus(self, instructions: usize) -> CodeAddress {
        CodeAddress(self.0 + instructions * size_of::<Op>())
    }

    /// How many instructions this address lies past an earlier one of the same unit.
    pub fn distance_from(self, earlier: CodeAddress) -> usize {
        (self.0 - earlier.0) / size_of::<Op>()
    }

    /// Where a linked label of the instruction here leads.
    #[inline(always)]
    pub(crate) fn follow(self, label: Label) -> CodeAddress {
        CodeAddress(self.0.wrapping_add_signed(label.0 as i32 as isize))
    }
}

/// An entry of the procedure table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProcedureId(pub u32);

#[repr(C)]
pub(crate) struct Procedure {
    pub entry: CodeAddress,
    /// What a call adds to the inferences: 1 or 0.
    pub inferences: u64,
    key: ProcedureKey,
    /// The entry while the host runs the procedure.
    on_host: Op,
    /// Where native code starts that has this entry built in.
    pub dependents: Vec<CodeAddress>,
}

/// The linked code of one predicate.
pub struct Unit {
    pub owner: ProcedureId,
    pub object: Object,
    pub(crate) ops: Box<[Op]>,
    tables: Vec<u32>,
    analysis: OnceCell<(Code, Context)>,
    #[cfg(feature = "native")]
    pub(crate) plan: OnceCell<crate::native::Plan>,
}

impl Unit {
    pub fn entry(&self) -> CodeAddress {
        self.address(0)
    }

    pub fn last(&self) -> CodeAddress {
        self.address(self.ops.len() - 1)
    }

    pub fn address(&self, index: usize) -> CodeAddress {
        CodeAddress::of(&self.ops[index])
    }

    /// The position of an instruction, if it is one of this unit.
    pub fn index(&self, address: CodeAddress) -> Option<usize> {
        let index = address.0.wrapping_sub(self.entry().0) / size_of::<Op>();
        (index < self.ops.len()).then_some(index)
    }

    /// The unlinked code and its flow, decoded when first asked for.
    pub fn analysis(&self) -> &(Code, Context) {
        self.analysis.get_or_init(|| {
            let code = self.object.decode().expect("it was decoded to be linked");
            let context = Context::of(&code);
            (code, context)
        })
    }
}

/// What the collector and interrupts need to know of a place in the code.
#[derive(Debug, Default)]
pub struct Site {
    /// Whether E is the environment of the code here.
    pub framed: bool,
    pub live: Live,
}

/// A switch table with open addressing. An empty place has the key 0, which is a variable.
#[derive(Default)]
pub(crate) struct LinkedTable {
    pub places: Box<[(Cell, CodeAddress)]>,
}

impl LinkedTable {
    pub const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

    fn new(cases: impl ExactSizeIterator<Item = (Cell, CodeAddress)>) -> LinkedTable {
        let size = (cases.len() * 3 / 2 + 2).next_power_of_two();
        let mut table = LinkedTable {
            places: vec![(Cell(0), CodeAddress::NONE); size].into(),
        };
        for case in cases {
            table.places[table.place(case.0)] = case;
        }
        table
    }

    #[inline(always)]
    fn place(&self, key: Cell) -> usize {
        let mask = self.places.len() - 1;
        let mut place =
            (key.0.wrapping_mul(LinkedTable::MULTIPLIER) >> (mask as u64).leading_zeros()) as usize;
        while self.places[place].0 != key && self.places[place].0 != Cell(0) {
            place = (place + 1) & mask;
        }
        place
    }

    /// `Some(CodeAddress::NONE)` is a case that fails.
    #[inline(always)]
    pub fn get(&self, key: Cell) -> Option<CodeAddress> {
        let (found, target) = self.places[self.place(key)];
        (found == key).then_some(target)
    }
}

const RECENT_GOALS: usize = 32;

/// All code that the AIP can run.
#[derive(Default)]
pub struct CodeSpace {
    #[expect(
        clippy::vec_box,
        reason = "code points at procedures, so they must not move"
    )]
    pub(crate) procedures: Vec<Box<Procedure>>,
    by_key: FxHashMap<ProcedureKey, ProcedureId>,
    /// A cache before `by_key`, for `execute_goal`.
    recent_goals: [u32; RECENT_GOALS],
    units: BTreeMap<CodeAddress, Unit>,
    retired: Vec<CodeAddress>,
    pub(crate) tables: Vec<LinkedTable>,
    free_tables: Vec<u32>,
    pub(crate) literals: IndexSet<Box<[Cell]>, FxBuildHasher>,
    stubs: Vec<Box<[Op]>>,
    sites: FxHashMap<CodeAddress, Rc<Site>>,
    /// The most cells that one instruction adds to the heap or the stack.
    largest_step: usize,
    retired_ops: usize,
}

impl CodeSpace {
    /// The entry for a key. A new one is run by the host.
    #[inline]
    pub fn procedure(&mut self, key: ProcedureKey) -> ProcedureId {
        self.find(key).unwrap_or_else(|| self.add_procedure(key))
    }

    /// Like [`CodeSpace::procedure`], and quicker for a key that was asked for lately.
    #[inline(always)]
    pub(crate) fn goal_procedure(&mut self, key: ProcedureKey) -> &Procedure {
        let place = (key.functor.name().index() as usize + key.functor.arity()) % RECENT_GOALS;
        let known = self.procedures.get(self.recent_goals[place] as usize);
        if known.is_none_or(|procedure| procedure.key != key) {
            self.note_goal(key, place);
        }
        &self.procedures[self.recent_goals[place] as usize]
    }

    #[inline(never)]
    fn note_goal(&mut self, key: ProcedureKey, place: usize) {
        self.recent_goals[place] = self.procedure(key).0;
    }

    #[inline]
    pub fn find(&self, key: ProcedureKey) -> Option<ProcedureId> {
        self.by_key.get(&key).copied()
    }

    #[cold]
    fn add_procedure(&mut self, key: ProcedureKey) -> ProcedureId {
        let id = ProcedureId(self.procedures.len() as u32);
        let callee = Callee {
            index: id.0,
            arity: key.functor.arity() as u32,
        };
        let on_host = Op::new(Instr::EnterHost { callee }, 0);
        self.procedures.push(Box::new(Procedure {
            entry: CodeAddress::NONE,
            inferences: 0,
            key,
            on_host,
            dependents: Vec::new(),
        }));
        self.by_key.insert(key, id);
        self.leave_to_host(id);
        id
    }

    #[inline]
    pub fn key(&self, id: ProcedureId) -> ProcedureKey {
        self.procedures[id.0 as usize].key
    }

    pub fn procedures(&self) -> impl ExactSizeIterator<Item = ProcedureId> + use<> {
        (0..self.procedures.len() as u32).map(ProcedureId)
    }

    /// The code that a call reaches, and whether the call counts as an inference; `None` on the host.
    #[inline]
    pub fn entry(&self, id: ProcedureId) -> Option<(CodeAddress, bool)> {
        let procedure = &self.procedures[id.0 as usize];
        (procedure.entry != CodeAddress::of(&procedure.on_host))
            .then_some((procedure.entry, procedure.inferences != 0))
    }

    pub fn set_entry(&mut self, id: ProcedureId, entry: CodeAddress, is_inference: bool) {
        let procedure = &mut self.procedures[id.0 as usize];
        (procedure.entry, procedure.inferences) = (entry, is_inference.into());
        for dependent in std::mem::take(&mut procedure.dependents) {
            self.drop_native(dependent);
        }
    }

    /// Drops the native code that starts at an address, whose unit may have been freed since.
    pub(crate) fn drop_native(&self, address: CodeAddress) {
        if let Some(unit) = self.unit(address)
            && let Some(index) = unit.index(address)
        {
            unit.ops[index].profile.cool();
        }
    }

    pub fn leave_to_host(&mut self, id: ProcedureId) {
        self.set_entry(
            id,
            CodeAddress::of(&self.procedures[id.0 as usize].on_host),
            false,
        );
    }

    /// A code address at which the AIP stops with [`Exit::Trap`](crate::Exit::Trap).
    pub fn trap(&mut self, code: u32) -> CodeAddress {
        self.stub([Op::new(Instr::Trap { code }, 0)].into())
    }

    /// The alternative that `soft_cut` leaves in a choice point: it pops it and fails again.
    pub(crate) fn discard(&mut self, costs: &AipCosts) -> CodeAddress {
        let ops = [Instr::TrustMe { saved: 0 }, Instr::Fail {}];
        self.stub(
            ops.map(|instr| Op::new(instr, ticks(costs.fixed(instr, 1)) + 1))
                .into(),
        )
    }

    fn stub(&mut self, ops: Box<[Op]>) -> CodeAddress {
        self.stubs.push(ops);
        CodeAddress::of(&self.stubs[self.stubs.len() - 1][0])
    }

    pub(crate) fn link(
        &mut self,
        owner: ProcedureId,
        object: Object,
        costs: &AipCosts,
        atoms: &mut Atoms,
    ) -> CodeAddress {
        let keys = object.tables.iter().flatten().map(|case| &case.0);
        for &symbol in object.symbols.iter().chain(keys) {
            if symbol.is(Tag::Functor) {
                atoms.pin(Functor::from_cell(symbol).name());
            } else if let Some(atom) = symbol.as_atom() {
                atoms.pin(atom);
            }
        }
        let callees: Vec<ProcedureId> = object
            .callees
            .iter()
            .map(|&key| self.procedure(key))
            .collect();
        let tables: Vec<u32> = object.tables.iter().map(|_| self.reserve_table()).collect();
        let mut ops = Vec::with_capacity(object.words.len() + object.marks.len());
        for (index, decoded) in object.instructions().enumerate() {
            let (mut instr, words) = decoded.expect("object code is verified before it is linked");
            let counts = instr.description().flow != Flow::Mark;
            let cost = ticks(costs.fixed(instr, words)) + Clock::from(counts);
            instr.labels_mut(|label| {
                if *label != Label::FAIL {
                    label.0 =
                        (label.0.wrapping_sub(index as u32)).wrapping_mul(size_of::<Op>() as u32);
                }
            });
            instr.operands_mut(|operand| match operand {
                Operand::Callee(callee) => callee.index = callees[callee.index as usize].0,
                Operand::Table(table) => table.0 = tables[table.0 as usize],
                Operand::Literal(literal) => {
                    let cells = object.literals[literal.0 as usize].clone();
                    self.largest_step = self.largest_step.max(cells.len());
                    literal.0 = self.literals.insert_full(cells).0 as u32;
                }
                Operand::Count(count) => self.largest_step = self.largest_step.max(*count as usize),
                _ => {}
            });
            ops.push(Op::new(instr, cost));
        }
        let unit = Unit {
            owner,
            object,
            ops: ops.into(),
            tables,
            analysis: OnceCell::new(),
            #[cfg(feature = "native")]
            plan: OnceCell::new(),
        };
        for (cases, &table) in unit.object.tables.iter().zip(&unit.tables) {
            let target = |label: Label| {
                if label == Label::FAIL {
                    CodeAddress::NONE
                } else {
                    unit.address(label.0 as usize)
                }
            };
            self.tables[table as usize] =
                LinkedTable::new(cases.iter().map(|&(key, label)| (key, target(label))));
        }
        let entry = unit.entry();
        self.units.insert(entry, unit);
        entry
    }

    fn reserve_table(&mut self) -> u32 {
        self.free_tables.pop().unwrap_or_else(|| {
            self.tables.push(LinkedTable::default());
            self.tables.len() as u32 - 1
        })
    }

    /// The most cells that one cycle can add to the heap or the stack.
    pub fn largest_step(&self) -> usize {
        // Without a price on data words, `put_functor` and `try` write a predicate's worth.
        self.largest_step.max(crate::MAX_PREDICATE_ARITY / 4) + 8
    }

    /// The unit that holds an instruction.
    pub fn unit(&self, address: CodeAddress) -> Option<&Unit> {
        let (_, unit) = self.units.range(..=address).next_back()?;
        unit.index(address).map(|_| unit)
    }

    /// What is live before an instruction; `None` if it is no predicate's.
    pub fn site(&mut self, address: CodeAddress) -> Option<Rc<Site>> {
        if let Some(site) = self.sites.get(&address) {
            return Some(site.clone());
        }
        let unit = self.unit(address)?;
        let (index, (code, context)) = (unit.index(address)?, unit.analysis());
        let site = Rc::new(Site {
            framed: context.framed[index],
            live: Live::at(code, context, index),
        });
        self.sites.insert(address, site.clone());
        Some(site)
    }

    /// Notes that no procedure leads to a unit any more. What still runs in it goes on, but its
    /// calls of itself now reach the new definition.
    pub fn retire(&mut self, entry: CodeAddress) {
        let unit = self.units.get_mut(&entry).expect("a linked unit");
        for op in &mut unit.ops {
            op.profile.cool();
            match op.instr {
                Instr::CallLocal { callee, .. } => op.instr = Instr::Call { callee },
                Instr::ExecuteLocal { callee, .. } => op.instr = Instr::Execute { callee },
                _ => {}
            }
        }
        self.retired_ops += unit.ops.len();
        self.retired.push(entry);
    }

    /// The memory that retired units take.
    pub fn retired_bytes(&self) -> usize {
        self.retired_ops * 2 * size_of::<Op>() + self.retired.len() * size_of::<Unit>()
    }

    /// Frees the retired units that none of `words` points into.
    pub fn free_retired(&mut self, words: impl Iterator<Item = Cell>) {
        let mut unused = std::mem::take(&mut self.retired);
        unused.sort_unstable();
        let mut used = vec![false; unused.len()];
        for address in words.map(CodeAddress::from_word) {
            if let Some(nearest) = unused
                .partition_point(|&entry| entry <= address)
                .checked_sub(1)
            {
                used[nearest] |= self.units[&unused[nearest]].index(address).is_some();
            }
        }
        for (entry, used) in unused.into_iter().zip(used) {
            if used {
                self.retired.push(entry);
            } else if let Some(unit) = self.units.remove(&entry) {
                self.retired_ops -= unit.ops.len();
                for table in unit.tables {
                    self.tables[table as usize] = LinkedTable::default();
                    self.free_tables.push(table);
                }
            }
        }
        self.sites.clear();
    }
}
