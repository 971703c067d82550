//! The code space: object code decoded once into dense arrays, and the procedure table.
//!
//! Invariant: every [`CodeAddress`] in a register, a frame or the procedure table points at an
//! operation that is still allocated. A retired unit is freed only when none of those points into
//! it. Outside this crate a code address is only a name, which cannot be followed or made up.

mod address;
mod pools;
mod resumption;

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use self::address::CodeAddress;
#[cfg(feature = "native")]
pub(crate) use self::address::NEXT;
pub(crate) use self::address::Op;
pub(crate) use self::pools::LinkedTable;
use self::pools::Pool;
pub use self::resumption::{Resumption, ResumptionId};
use crate::state::{Clock, ticks};
use crate::{
    AipCosts, Callee, Cell, Code, Context, Flow, Instr, Label, Live, Memory, Object, Operand,
    ProcedureKey,
};

/// The handle of a linked unit, whose code stays allocated until the handle is given back to
/// [`CodeSpace::retire`].
#[derive(Debug)]
pub struct Linked(CodeAddress);

impl Linked {
    /// The address of the first instruction.
    #[inline(always)]
    pub fn entry(&self) -> CodeAddress {
        self.0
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
    /// The number by which [`Host::call_builtin`](crate::Host::call_builtin) may be asked to run it.
    pub builtin: Option<u32>,
    /// Where native code starts that has this entry built in.
    pub dependents: Vec<CodeAddress>,
}

/// The linked code of one predicate.
pub struct Unit {
    pub owner: ProcedureId,
    pub object: Object,
    pub(crate) ops: Box<[Op]>,
    /// Its places in the pools of the [`CodeSpace`].
    tables: Vec<u32>,
    literals: Vec<u32>,
    analysis: OnceCell<(Code, Context)>,
    #[cfg(feature = "native")]
    pub(crate) plan: OnceCell<crate::native::Plan>,
}

impl Unit {
    /// Its memory, with a share for its analysis and its machine code. The share is the same whether
    /// those exist or not, so that both engines meet the memory limit at the same point.
    fn bytes(&self) -> usize {
        size_of::<Unit>() + self.ops.len() * 3 * size_of::<Op>()
    }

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
        address.position_in(&self.ops)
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

const RECENT_GOALS: usize = 256;

/// All code that the AIP can run.
pub struct CodeSpace {
    #[expect(
        clippy::vec_box,
        reason = "code points at procedures, so they must not move"
    )]
    pub(crate) procedures: Vec<Box<Procedure>>,
    by_key: FxHashMap<ProcedureKey, ProcedureId>,
    /// A cache before `by_key`, for goals that are called as terms.
    recent_goals: [u32; RECENT_GOALS],
    units: BTreeMap<CodeAddress, Unit>,
    retired: Vec<CodeAddress>,
    pub(crate) tables: Pool<LinkedTable>,
    /// Boxed numbers and strings, each as its header and raw words.
    pub(crate) literals: Pool<Box<[Cell]>>,
    /// The alternative that `soft_cut` leaves in a choice point: it pops it and fails again.
    discarded: Box<[Op]>,
    costs: AipCosts,
    sites: FxHashMap<CodeAddress, Rc<Site>>,
    resumptions: IndexMap<CodeAddress, Resumption, FxBuildHasher>,
    /// The most cells that one instruction adds to the heap or the stack.
    largest_step: usize,
    /// All machine code is dropped when there is this much.
    pub max_native_bytes: usize,
    /// The memory of all units, and of those that are retired.
    bytes: usize,
    retired_bytes: usize,
}

impl CodeSpace {
    pub fn new(costs: AipCosts) -> CodeSpace {
        let priced = |instr: Instr| Op::new(instr, ticks(costs.fixed(instr, 1)) + 1);
        CodeSpace {
            procedures: Vec::new(),
            by_key: FxHashMap::default(),
            recent_goals: [0; RECENT_GOALS],
            units: BTreeMap::new(),
            retired: Vec::new(),
            tables: Pool::default(),
            literals: Pool::default(),
            discarded: [Instr::TrustMe { saved: 0 }, Instr::Fail {}]
                .map(priced)
                .into(),
            costs,
            sites: FxHashMap::default(),
            resumptions: IndexMap::default(),
            largest_step: 0,
            max_native_bytes: usize::MAX,
            bytes: 0,
            retired_bytes: 0,
        }
    }

    /// The alternative of a choice point that a soft cut has disabled.
    #[inline(always)]
    pub(crate) fn discarded(&self) -> CodeAddress {
        CodeAddress::of(&self.discarded[0])
    }

    /// The entry for a key. A new one is run by the host.
    #[inline]
    pub fn procedure(&mut self, key: ProcedureKey) -> ProcedureId {
        self.find(key).unwrap_or_else(|| self.add_procedure(key))
    }

    /// Like [`CodeSpace::procedure`], and quicker for a key that was asked for lately.
    #[inline(always)]
    pub fn recent_procedure(&mut self, key: ProcedureKey) -> ProcedureId {
        let (name, module) = (key.functor.name().index(), key.module.index());
        let place = (name as usize + 5 * module as usize + 11 * key.functor.arity()) % RECENT_GOALS;
        let known = self.procedures.get(self.recent_goals[place] as usize);
        if known.is_none_or(|procedure| procedure.key != key) {
            self.note_goal(key, place);
        }
        ProcedureId(self.recent_goals[place])
    }

    #[inline(always)]
    pub(crate) fn goal_procedure(&mut self, key: ProcedureKey) -> &Procedure {
        let id = self.recent_procedure(key);
        &self.procedures[id.0 as usize]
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
            builtin: None,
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

    /// An entry of the table, unless the host runs the procedure.
    #[inline(always)]
    pub(crate) fn with_code(&self, id: ProcedureId) -> Option<&Procedure> {
        let procedure = &self.procedures[id.0 as usize];
        (procedure.entry != CodeAddress::of(&procedure.on_host)).then_some(procedure)
    }

    /// Whether calls of a procedure stay on the AIP.
    pub fn has_code(&self, id: ProcedureId) -> bool {
        self.with_code(id).is_some()
    }

    /// Has calls of a procedure go to some code, and says whether each counts as an inference.
    pub fn set_entry(&mut self, id: ProcedureId, code: &Linked, is_inference: bool) {
        self.redirect(id, code.entry(), is_inference);
    }

    fn redirect(&mut self, id: ProcedureId, entry: CodeAddress, is_inference: bool) {
        let procedure = &mut self.procedures[id.0 as usize];
        (procedure.entry, procedure.inferences) = (entry, is_inference.into());
        procedure.builtin = None;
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

    /// Has calls of a procedure stop the AIP.
    pub fn leave_to_host(&mut self, id: ProcedureId) {
        let on_host = CodeAddress::of(&self.procedures[id.0 as usize].on_host);
        self.redirect(id, on_host, false);
    }

    /// Lets native code call a builtin straight, for as long as the procedure is left to the host.
    pub fn set_builtin(&mut self, id: ProcedureId, number: u32) {
        if !self.has_code(id) && self.procedures[id.0 as usize].builtin != Some(number) {
            self.leave_to_host(id);
            self.procedures[id.0 as usize].builtin = Some(number);
        }
    }

    /// Decodes verified object code. The procedure table stays as it is.
    pub fn link(&mut self, owner: ProcedureId, object: Object) -> Linked {
        let callees: Vec<ProcedureId> = object
            .callees
            .iter()
            .map(|&key| self.procedure(key))
            .collect();
        // The tables hold addresses of operations, so they are filled in last.
        let empty_tables = object.tables.iter().map(|_| LinkedTable::default());
        let tables: Vec<u32> = empty_tables.map(|table| self.tables.add(table)).collect();
        let mut literals = Vec::with_capacity(object.literals.len());
        for cells in &object.literals {
            self.largest_step = self.largest_step.max(cells.len());
            literals.push(self.literals.add(cells.clone()));
        }
        let mut ops = Vec::with_capacity(object.words.len() + object.marks.len());
        for (index, decoded) in object.instructions().enumerate() {
            let (mut instr, words) = decoded.expect("object code is verified before it is linked");
            let counts = instr.description().flow != Flow::Mark;
            let cost = ticks(self.costs.fixed(instr, words)) + Clock::from(counts);
            instr.labels_mut(|label| {
                if *label != Label::FAIL {
                    label.0 =
                        (label.0.wrapping_sub(index as u32)).wrapping_mul(size_of::<Op>() as u32);
                }
            });
            instr.operands_mut(|operand| match operand {
                Operand::Callee(callee) => callee.index = callees[callee.index as usize].0,
                Operand::Table(table) => table.0 = tables[table.0 as usize],
                Operand::Literal(literal) => literal.0 = literals[literal.0 as usize],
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
            literals,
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
        self.bytes += unit.bytes();
        self.units.insert(entry, unit);
        Linked(entry)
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

    /// The instruction at an address, if it is one of a unit or of a disabled choice point. Only its
    /// registers, slots, constants and counts are those of its source.
    pub fn instruction(&self, address: CodeAddress) -> Option<Instr> {
        let ops = self.unit(address).map_or(&self.discarded, |unit| &unit.ops);
        Some(ops[address.position_in(ops)?].instr)
    }

    /// Shows `visit` the atoms and functors that the procedure table and all units refer to.
    pub fn for_each_symbol(&self, mut visit: impl FnMut(Cell)) {
        for procedure in &self.procedures {
            visit(procedure.key.module.into());
            visit(procedure.key.functor.cell());
        }
        for object in self.units.values().map(|unit| &unit.object) {
            let keys = object.tables.iter().flatten().map(|case| &case.0);
            object.symbols.iter().chain(keys).for_each(|&it| visit(it));
        }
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
    pub fn retire(&mut self, Linked(entry): Linked) {
        let unit = self.units.get_mut(&entry).expect("a linked unit");
        for op in &mut unit.ops {
            op.profile.cool();
            match op.instr {
                Instr::CallLocal { callee, .. } => op.instr = Instr::Call { callee },
                Instr::ExecuteLocal { callee, .. } => op.instr = Instr::Execute { callee },
                _ => {}
            }
        }
        self.retired_bytes += unit.bytes();
        self.retired.push(entry);
    }

    /// The memory that retired units take.
    pub fn retired_bytes(&self) -> usize {
        self.retired_bytes
    }

    /// The memory that the other units take.
    pub fn live_bytes(&self) -> usize {
        self.bytes - self.retired_bytes
    }

    /// Frees the retired units that nothing points into. Any word of the stack counts as a pointer.
    pub fn free_retired(&mut self, memory: &Memory) {
        let state = &*memory.state;
        let words = memory.stack_words().iter().copied();
        let pointers = (words.map(CodeAddress::from_word))
            .chain([state.p, state.cp, state.attempt.otherwise])
            .chain(self.resumptions.keys().copied())
            .chain(self.procedures.iter().map(|procedure| procedure.entry));
        let mut unused = std::mem::take(&mut self.retired);
        unused.sort_unstable();
        let mut used = vec![false; unused.len()];
        for address in pointers {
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
                self.bytes -= unit.bytes();
                self.retired_bytes -= unit.bytes();
                unit.tables.iter().for_each(|&it| self.tables.free(it));
                unit.literals.iter().for_each(|&it| self.literals.free(it));
            }
        }
        self.sites.clear();
    }
}
