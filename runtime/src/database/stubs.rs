//! AIP code that belongs to no predicate: the routines of builtins, and the stubs that tell a
//! callee which module it is called from.
//!
//! Some of this code trusts its arguments. It is reached through names that no text reads as, so
//! that no program can call it.

use aip_compiler::{ROUTINES, routine};
use aipsim::{
    Atom, Atoms, Cell, Code, CodeAddress, Functor, Instr, Label, Object, ProcedureId, ProcedureKey,
    Reg,
};
use rustc_hash::FxHashMap;

use super::Database;
use crate::error::Error;
use crate::heap::Heap;

const PREFIX: Functor = Functor::new(Atom::COLON, 2);
const CATCH_ROUTINE: Functor = Functor::new(Atom::CATCH, 4);

/// Why the stub of a meta-predicate calls it through a hidden module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Detour {
    /// The arguments have their module, so the call must not meet a stub again.
    PastStub,
    /// An argument has several prefixes. That is rare and may be cyclic, so the host strips them.
    ToHost,
}

/// The atoms that stand for other atoms in calls that only stubs and routines may make.
#[derive(Default)]
pub(super) struct HiddenNames {
    modules: FxHashMap<(Detour, Atom), Atom>,
    detours: FxHashMap<Atom, (Detour, Atom)>,
    /// By the name that each has in the source of the routines.
    routines: FxHashMap<Atom, Atom>,
}

impl HiddenNames {
    /// The detour that a module stands for, if it is a hidden one, and the real module.
    #[inline]
    pub fn detour_through(&self, module: Atom) -> (Option<Detour>, Atom) {
        let found = self.detours.get(&module);
        found.map_or((None, module), |&(detour, real)| (Some(detour), real))
    }

    fn module(&mut self, atoms: &mut Atoms, detour: Detour, real: Atom) -> Atom {
        *self.modules.entry((detour, real)).or_insert_with(|| {
            let kind = match detour {
                Detour::PastStub => "direct",
                Detour::ToHost => "stacked",
            };
            let hidden = atoms.unnameable(&format!("${kind}:{}", atoms.text(real)));
            atoms.pin(real);
            self.detours.insert(hidden, (detour, real));
            hidden
        })
    }

    fn routine(&mut self, atoms: &mut Atoms, functor: Functor) -> Functor {
        let name = self.routines.entry(functor.name()).or_insert_with(|| {
            atoms.pin(functor.name());
            atoms.unnameable(&String::from(atoms.text(functor.name())))
        });
        Functor::new(*name, functor.arity())
    }
}

impl Database {
    /// Whether a routine checks its arguments, as those that stand for a builtin do. The others
    /// are their helpers.
    fn is_public_routine(&self, functor: Functor) -> bool {
        functor.name() == Atom::CALL || functor == CATCH_ROUTINE || self.builtin(functor).is_some()
    }

    /// Links a routine if there is one with this name, and gives its procedure.
    pub(super) fn link_routine(
        &mut self,
        atoms: &mut Atoms,
        functor: Functor,
    ) -> Option<ProcedureId> {
        let is_hidden = self
            .hidden
            .routines
            .values()
            .any(|&it| it == functor.name());
        if !is_hidden && !self.is_public_routine(functor) {
            return None;
        }
        let module = ROUTINES;
        let id = self.code.procedure(ProcedureKey { module, functor });
        if self.procedures.get_mut(id).own_code.is_none() {
            let mut code = routine(functor, self.settings.passes, atoms)?;
            if (code.instrs.iter()).any(|it| matches!(it, Instr::PutAttribute { .. })) {
                self.expect_woken_goals();
            }
            for mut callee in std::mem::take(&mut code.callees) {
                if callee.module == ROUTINES && !self.is_public_routine(callee.functor) {
                    callee.functor = self.hidden.routine(atoms, callee.functor);
                }
                code.callees.insert(callee);
            }
            self.link_own_code(id, code);
        }
        Some(id)
    }

    fn link_own_code(&mut self, id: ProcedureId, code: Code) {
        let linked = self.code.link(id, Object::encode(code));
        self.code.set_entry(id, &linked, false);
        self.procedures.get_mut(id).own_code = Some(linked);
    }

    /// Links a stub that runs `code` and goes on to another procedure.
    pub(super) fn link_stub(
        &mut self,
        id: ProcedureId,
        mut code: Code,
        module: Atom,
        functor: Functor,
    ) {
        let callee = code.callee(ProcedureKey { module, functor });
        code.instrs.push(Instr::Execute { callee });
        self.link_own_code(id, code);
    }

    /// Links a stub that adds atoms to the arguments, and goes on to `module:name`.
    fn link_adding(&mut self, id: ProcedureId, added: &[Atom], module: Atom, name: Atom) {
        let (arity, mut code) = (self.key(id).functor.arity(), Code::default());
        for (position, &atom) in (arity as u32..).zip(added) {
            code.instrs.push(Instr::PutConstant {
                constant: atom.into(),
                to: Reg(position),
            });
        }
        self.link_stub(id, code, module, Functor::new(name, arity + added.len()));
    }

    /// Has a control construct go to `'$resident'(Arguments..., Name, Module)`.
    pub(super) fn link_to_resident_interpreter(&mut self, atoms: &mut Atoms, id: ProcedureId) {
        let (key, name) = (self.key(id), atoms.intern_pinned("$resident"));
        self.link_adding(id, &[key.functor.name(), key.module], Atom::SYSTEM, name);
    }

    /// Has `call/N` or `catch/3` go to its routine, which takes the caller's module last.
    pub(super) fn link_call_stub(&mut self, id: ProcedureId) {
        let key = self.key(id);
        self.link_adding(id, &[key.module], ROUTINES, key.functor.name());
    }

    pub(crate) fn is_catch_routine(&self, id: ProcedureId) -> bool {
        let key = self.key(id);
        key.module == ROUTINES && key.functor == CATCH_ROUTINE
    }

    /// The alternative of the choice points that the routine of `catch/3` pushes, once it is linked.
    pub(crate) fn catch_alternative(&self) -> Option<CodeAddress> {
        let id = self.code.find(ProcedureKey {
            module: ROUTINES,
            functor: CATCH_ROUTINE,
        })?;
        let unit = self
            .code
            .unit(self.procedures.get(id)?.own_code.as_ref()?.entry())?;
        Some(unit.address(unit.index(unit.last())? - 1))
    }

    /// Has `Module:Goal` go to the routine of `call/1`.
    pub(super) fn link_prefix_stub(&mut self, id: ProcedureId) {
        let instrs = vec![
            Instr::PutValue {
                from: Reg(0),
                to: Reg(2),
            },
            Instr::PutStructure {
                functor: PREFIX,
                to: Reg(0),
            },
            Instr::UnifyLocalValue { from: Reg(2) },
            Instr::UnifyLocalValue { from: Reg(1) },
            Instr::PutConstant {
                constant: self.key(id).module.into(),
                to: Reg(1),
            },
        ];
        let code = Code {
            instrs,
            ..Code::default()
        };
        self.link_stub(id, code, ROUTINES, Functor::new(Atom::CALL, 2));
    }

    /// Links a stub that gives the arguments at some positions exactly one module prefix.
    pub(super) fn link_meta_stub(
        &mut self,
        atoms: &mut Atoms,
        id: ProcedureId,
        definition: ProcedureId,
        positions: &[usize],
    ) {
        let (caller, home) = (self.key(id).module, self.key(definition));
        let spare = Reg(home.functor.arity() as u32);
        let mut code = Code::default();
        let module = self.hidden.module(atoms, Detour::ToHost, caller);
        let host = code.callee(ProcedureKey { module, ..home });
        for argument in positions.iter().map(|&position| Reg(position as u32)) {
            let start = code.instrs.len() as u32;
            let (add_prefix, done) = (Label(start + 5), Label(start + 9));
            code.instrs.extend([
                Instr::TestFunctor {
                    functor: PREFIX,
                    of: argument,
                    otherwise: add_prefix,
                },
                Instr::Deref {
                    from: argument,
                    to: spare,
                },
                Instr::LoadField {
                    from: spare,
                    offset: 2,
                    to: spare,
                },
                Instr::TestFunctor {
                    functor: PREFIX,
                    of: spare,
                    otherwise: done,
                },
                Instr::Execute { callee: host },
                Instr::PutValue {
                    from: argument,
                    to: spare,
                },
                Instr::PutStructure {
                    functor: PREFIX,
                    to: argument,
                },
                Instr::UnifyConstant {
                    constant: caller.into(),
                },
                Instr::UnifyLocalValue { from: spare },
            ]);
        }
        let module = self.hidden.module(atoms, Detour::PastStub, home.module);
        self.link_stub(id, code, module, home.functor);
    }

    /// Does on the host what the stub of a meta-predicate does on the AIP, for a call through `id`.
    #[inline]
    pub(crate) fn qualify_arguments(
        &self,
        heap: &mut Heap,
        id: ProcedureId,
        definition: ProcedureId,
    ) -> Result<(), Error> {
        for position in self.predicate(definition).meta_positions() {
            let (_, caller) = self.hidden.detour_through(self.key(id).module);
            let argument = innermost_prefixed(heap, heap.memory.registers()[position]);
            let qualified = heap.qualify(caller, argument)?;
            heap.memory.set_register(position, qualified);
        }
        Ok(())
    }
}

/// Of `a:b:Term`, gives `b:Term`. Any other term stays as it is.
fn innermost_prefixed(heap: &Heap, mut term: Cell) -> Cell {
    // A chain with more prefixes than the heap has cells is a cycle.
    for _ in 0..heap.term_cells() {
        match heap.parts(term, Atom::COLON) {
            Some([module, rest])
                if module.as_atom().is_some() && heap.parts::<2>(rest, Atom::COLON).is_some() =>
            {
                term = rest;
            }
            _ => break,
        }
    }
    term
}
