//! The part of `promote` that compiles `clause/2`, on which meta-interpreters spend their time.
//!
//! ```text
//! app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).    =>    app([X|Xs], Ys, [X|Zs], app(Xs, Ys, Zs)).
//! ```
//!
//! A predicate that is often inspected and has stopped changing gets the code of such facts. From
//! then on, `clause(Head, Body)` leads to a stub that calls `Head` with `Body` added, in a hidden
//! module. Where that has no code, the host does what `clause/2` always did.

use aip_compiler::Passes;
use aipsim::{
    Atom, Atoms, Cell, Code, Functor, Instr, Label, MAX_PREDICATE_ARITY, Object, ProcedureId,
    ProcedureKey, Reg, Tags,
};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Clause, Database, Link, Properties};
use crate::heap::Heap;

pub(super) struct Inspections {
    /// `clause/2`.
    builtin: Functor,
    /// Whether any predicate has been worth compiling for it.
    is_on: bool,
    /// The real module of each hidden one.
    modules: IndexMap<Atom, Atom, FxBuildHasher>,
}

impl Inspections {
    pub fn new(atoms: &mut Atoms) -> Inspections {
        Inspections {
            builtin: Functor::new(atoms.intern_pinned("clause"), 2),
            is_on: false,
            modules: IndexMap::default(),
        }
    }

    fn hidden_module(&mut self, atoms: &mut Atoms, real: Atom) -> Atom {
        let known = self.modules.iter().find(|it| *it.1 == real).map(|it| *it.0);
        known.unwrap_or_else(|| {
            let hidden = atoms.unnameable(&format!("$clauses:{}", atoms.text(real)));
            self.modules.insert(hidden, real);
            hidden
        })
    }
}

/// The fact that has a clause's body as one more argument.
fn as_fact(clause: &Clause, name: Atom) -> Clause {
    let mut record = clause.record.clone();
    let head = record.add_compound(name, &[clause.arguments(), &[clause.body]].concat());
    Clause::new(record, head, Atom::TRUE.into(), None)
}

impl Database {
    /// The head that a procedure of a hidden module stands for, with the module that asks for it.
    pub(crate) fn inspected_by(&self, id: ProcedureId) -> Option<ProcedureKey> {
        let ProcedureKey { module, functor } = self.key(id);
        Some(ProcedureKey {
            module: *self.inspections.modules.get(&module)?,
            functor: Functor::new(functor.name(), functor.arity() - 1),
        })
    }

    /// The name and arity of `clause/2`.
    pub(crate) fn inspecting_builtin(&self) -> Functor {
        self.inspections.builtin
    }

    /// Lets a search by `clause/2` on the host pay toward compiling.
    #[inline(always)]
    pub(super) fn note_inspection(&mut self, id: ProcedureId) {
        if self.predicate_mut(id).timing.note_inspection() && self.is_worth_inspecting(id) {
            if !std::mem::replace(&mut self.inspections.is_on, true) {
                self.unlink_name(self.inspections.builtin);
            }
            self.unlink_inspections(id);
        }
    }

    #[cold]
    fn unlink_inspections(&mut self, id: ProcedureId) {
        let dependents = self.dependents.get_mut(&self.code.key(id).functor);
        let linked = dependents.map(|it| it.linked.clone()).unwrap_or_default();
        if linked
            .iter()
            .any(|&it| matches!(self.link_of(it), Link::Inspection(_)))
        {
            self.unlink_name(self.key(id).functor);
        }
    }

    fn is_worth_inspecting(&self, id: ProcedureId) -> bool {
        let predicate = self.predicate(id);
        self.is_promotable(id)
            && !predicate.is(Properties::RULES)
            && self.settings.passes.contains(Passes::BUILTINS)
            && self.key(id).functor.arity() < MAX_PREDICATE_ARITY
            && predicate
                .timing
                .has_paid_for_inspection(predicate.clauses.cells())
    }

    /// Links the stub if a procedure is `clause/2` and that is worth while. Tells whether it has.
    pub(super) fn link_clause_stub(&mut self, atoms: &mut Atoms, id: ProcedureId) -> bool {
        let ProcedureKey { module, functor } = self.key(id);
        if !self.inspections.is_on || functor != self.inspections.builtin {
            return false;
        }
        let hidden = self.inspections.hidden_module(atoms, module);
        let (head, body, spare) = (Reg(0), Reg(1), Reg(2));
        let (plain, to_host) = (Label(3), Label(6));
        let (callable, prefix) = (Tags::ATOM | Tags::COMPOUND, Functor::new(Atom::COLON, 2));
        let instrs = vec![
            Instr::SwitchOnTag {
                tags: callable,
                on: head,
                otherwise: to_host,
            },
            Instr::TestFunctor {
                functor: prefix,
                of: head,
                otherwise: plain,
            },
            Instr::Jump { target: to_host },
            Instr::SwitchOnTag {
                tags: callable | Tags::VARIABLE,
                on: body,
                otherwise: to_host,
            },
            Instr::PutConstant {
                constant: hidden.into(),
                to: spare,
            },
            Instr::ExecuteGoal { extra: 1 },
            Instr::PutValue {
                from: head,
                to: spare,
            },
            Instr::PutStructure {
                functor: prefix,
                to: head,
            },
            Instr::UnifyConstant {
                constant: Cell::atom(module),
            },
            Instr::UnifyLocalValue { from: spare },
        ];
        self.link_stub(
            id,
            Code {
                instrs,
                ..Code::default()
            },
            Atom::HOST,
            functor,
        );
        true
    }

    /// Links a procedure of a hidden module, given the head that it stands for.
    pub(super) fn link_inspection(&mut self, heap: &mut Heap, id: ProcedureId, head: ProcedureKey) {
        let dynamic = self
            .reachable_definition(head)
            .filter(|&it| self.is_dynamic(it));
        let mut link = Link::Inspection(dynamic);
        if let Some(inspected) =
            dynamic.filter(|&it| !heap.checks_occurs && self.is_worth_inspecting(it))
        {
            let fact = |clause| as_fact(clause, head.functor.name());
            let facts = Vec::from_iter(self.clauses_of(inspected).map(fact));
            self.predicate_mut(inspected)
                .timing
                .note_compiled_inspection();
            if let Some(code) = self.compile_facts(heap, inspected, self.key(id), &facts) {
                let linked = self.code.link(id, Object::encode(code));
                self.code.set_entry(id, &linked, false);
                self.procedures.get_mut(id).own_code = Some(linked);
                link = Link::Routine;
            }
        }
        self.procedures.get_mut(id).link = link;
        self.dependents
            .entry(head.functor)
            .or_default()
            .linked
            .push(id);
    }
}
