//! Module files: their declaration, and the importing of what they export.

use aipsim::{Atom, Cell, ProcedureKey, Tag};

use super::operators::OperatorDeclaration;
use super::{FileId, Location};
use crate::database::Module;
use crate::{Diagnostic, Error, Machine, Place, Severity};

/// `op(Priority, Specifier, Name)` in a list of imports, where any argument may be unbound.
struct OperatorPattern {
    priority: Option<i64>,
    specifier: Option<String>,
    name: Option<String>,
}

impl OperatorPattern {
    fn matches(
        &self,
        machine: &Machine,
        &(priority, specifier, name): &OperatorDeclaration,
    ) -> bool {
        let allows = |wanted: &Option<String>, text| wanted.as_deref().is_none_or(|it| it == text);
        self.priority.is_none_or(|it| it == priority.into())
            && allows(&self.specifier, specifier.name())
            && allows(&self.name, machine.text(name))
    }
}

impl Machine {
    fn operator_pattern(
        &self,
        [priority, specifier, name]: [Cell; 3],
    ) -> Result<OperatorPattern, Error> {
        let given = |term: Cell| (!term.is(Tag::Ref)).then_some(term);
        let text = |term| Ok::<_, Error>(self.text(self.atom_argument(term)?).to_owned());
        Ok(OperatorPattern {
            priority: given(priority)
                .map(|it| self.integer_argument(it))
                .transpose()?,
            specifier: given(specifier).map(text).transpose()?,
            name: given(name).map(text).transpose()?,
        })
    }

    /// Makes the rest of the file that is being loaded a module.
    pub(crate) fn begin_module(&mut self, mut name: Atom, exports: Cell) -> Result<(), Error> {
        let Some(file) = self.loader.loads.last().map(|load| load.file) else {
            return Err(Error::Permission("declare", "module", name.into())
                .explained("no file is being loaded"));
        };
        let is_library = self.is_in_library();
        let earlier = self.program.modules.get(&name);
        if is_library && earlier.is_some_and(|module| !module.is_library && module.file.is_some()) {
            // The program has a module of this name, and the library makes way. One without a file
            // only holds clauses for the library's hooks, such as `error:has_type/2`.
            name = self
                .aip
                .atoms
                .intern(&format!("${}", self.aip.atoms.text(name)));
        } else if let Some(other) = earlier
            .and_then(|module| module.file)
            .filter(|&other| other != file)
        {
            let words = format!("{} declares it too", self.source_file(other).name);
            return Err(Error::Permission("redefine", "module", name.into()).explained(words));
        }
        let mut module = Module {
            is_library,
            file: Some(file),
            ..Module::default()
        };
        let mut operators = Vec::new();
        for export in self.list_argument(exports)? {
            match self.parts_named(export, "op") {
                Some(arguments) => operators.extend(self.operator_arguments(name, arguments)?),
                None => module
                    .exports
                    .push(self.indicator_argument(name, export)?.functor),
            }
        }
        let names = module.exports.iter().map(|export| export.name());
        names
            .chain([name])
            .for_each(|name| self.aip.atoms.pin(name));
        module.operators = operators.iter().map(|it| it.1).collect();
        self.program.modules.insert(name, module);
        self.loader.files[file.0 as usize].module = Some(name);
        let (flags, place) = (self.read_options.clone(), self.loading_place());
        let load = self.load_state();
        (load.module, load.declaration) = (name, place);
        load.outer_flags.get_or_insert(flags);
        if name != Atom::USER {
            self.forget_operators(name);
        }
        for (owner, declaration) in operators {
            self.declare_operator(owner, declaration);
        }
        self.use_source_operators();
        Ok(())
    }

    /// Ends the file's own flags, and reports exports that it has not defined.
    pub(super) fn finish_module(&mut self) {
        let load = self.load_state();
        let (module, place): (Atom, Option<Place>) = (load.module, load.declaration.take());
        if let Some(flags) = load.outer_flags.take() {
            self.read_options = flags;
        }
        if place.is_none() {
            return;
        }
        for functor in self.program.modules[&module].exports.clone() {
            let key = ProcedureKey { module, functor };
            if self.loaded_target(key).is_none() && self.imported_from(key).is_none() {
                let message = format!(
                    "module {} exports {}, which it does not define",
                    self.text(module),
                    self.functor_text(functor)
                );
                self.report(Diagnostic {
                    severity: Severity::Error,
                    message,
                    hint: None,
                    place: place.clone(),
                });
            }
        }
    }

    pub(super) fn import_everything(&mut self, file: FileId, into: Atom) -> Result<(), Error> {
        let Some(from) = self.loader.files[file.0 as usize].module else {
            return Ok(());
        };
        if into == Atom::SYSTEM {
            return Ok(());
        }
        for declaration in self.program.modules[&from].operators.clone() {
            self.declare_operator(into, declaration);
        }
        for functor in self.program.modules[&from].exports.clone() {
            self.reporting(|machine| machine.import(into, from, functor))?;
        }
        Ok(())
    }

    /// Loads a module and imports a list of its exports, or `except(List)`. With `reexport`, the
    /// importing module exports them in turn. A list that names no operator imports them all.
    pub(crate) fn use_module(
        &mut self,
        location: Location,
        into: Atom,
        imports: Option<Cell>,
        reexport: bool,
    ) -> Result<(), Error> {
        let excepted = imports
            .and_then(|imports| self.parts_named(imports, "except"))
            .map(|[list]| list);
        let (mut named, mut patterns) = (Vec::new(), Vec::new());
        for item in excepted
            .or(imports)
            .map_or(Ok(Vec::new()), |list| self.list_argument(list))?
        {
            if let Some(pattern) = self.parts_named(item, "op") {
                patterns.push(self.operator_pattern(pattern)?);
            } else {
                let functor = self.indicator_argument(into, item)?.functor;
                self.aip.atoms.pin(functor.name());
                named.push(functor);
            }
        }
        self.ensure_loaded(
            location.clone(),
            if imports.is_some() {
                Atom::SYSTEM
            } else {
                into
            },
        )?;
        let Some(from) = self
            .file_at(&location)
            .and_then(|file| self.loader.files[file.0 as usize].module)
        else {
            return Ok(());
        };
        let Module {
            mut exports,
            mut operators,
            ..
        } = self.program.modules[&from].clone();
        if !patterns.is_empty() {
            operators.retain(|operator| {
                let is_named = patterns.iter().any(|it| it.matches(self, operator));
                is_named != excepted.is_some()
            });
        }
        for &declaration in &operators {
            self.declare_operator(into, declaration);
        }
        if excepted.is_some() {
            exports.retain(|export| !named.contains(export));
        } else if imports.is_some() {
            exports = named;
        }
        for &functor in &exports {
            let key = ProcedureKey {
                module: from,
                functor,
            };
            // A library may lack what another system's has, which is then built in or elsewhere.
            if self.program.modules[&from].exports.contains(&functor) {
                self.import(into, from, functor)?;
            } else if !self.is_library(from) || self.target(key)?.is_none() {
                let culprit = self.qualified_indicator(key);
                return Err(Error::Existence("export", culprit)
                    .explained(format!("module {} does not export it", self.text(from))));
            }
        }
        if let Some(module) = self.program.modules.get_mut(&into).filter(|_| reexport) {
            module.exports.extend(exports);
            module.operators.extend(operators);
        }
        Ok(())
    }
}
