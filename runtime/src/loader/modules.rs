//! Module files: their declaration, and the importing of what they export.

use aipsim::{Atom, Cell, Functor, ProcedureKey, Record, Tag};

use super::{Loader, Location};
use crate::context::Context;
use crate::database::{Clause, Module, OperatorDeclaration, indicator_argument};
use crate::diagnostics::{Diagnostic, Severity};
use crate::error::Error;
use crate::heap::Heap;
use crate::sources::FileId;
use crate::syntax::operator_arguments;

/// `op(Priority, Specifier, Name)` in a list of imports, where any argument may be unbound.
struct OperatorPattern {
    priority: Option<i64>,
    specifier: Option<String>,
    name: Option<String>,
}

impl OperatorPattern {
    fn read(heap: &Heap, [priority, specifier, name]: [Cell; 3]) -> Result<OperatorPattern, Error> {
        let given = |term: Cell| (!term.is(Tag::Ref)).then_some(term);
        let integer = |term: Cell| heap.integer_argument(term);
        let text = |term: Cell| Ok::<_, Error>(heap.text(heap.atom_argument(term)?).to_owned());
        Ok(OperatorPattern {
            priority: given(priority).map(integer).transpose()?,
            specifier: given(specifier).map(text).transpose()?,
            name: given(name).map(text).transpose()?,
        })
    }

    fn matches(&self, heap: &Heap, &(priority, specifier, name): &OperatorDeclaration) -> bool {
        let allows = |wanted: &Option<String>, text| wanted.as_deref().is_none_or(|it| it == text);
        self.priority.is_none_or(|it| it == priority.into())
            && allows(&self.specifier, specifier.name())
            && allows(&self.name, heap.text(name))
    }
}

/// The second argument of `use_module/2`: a list of exports, or `except(List)`.
struct Selection {
    is_exception: bool,
    predicates: Vec<Functor>,
    /// Each `Name/Arity as NewName`.
    renamed: Vec<(Functor, Atom)>,
    operators: Vec<OperatorPattern>,
}

impl Selection {
    fn read(heap: &mut Heap, term: Cell) -> Result<Selection, Error> {
        let exception = heap.parts_named(term, "except").map(|[list]| list);
        let (mut predicates, mut renamed, mut operators) = (Vec::new(), Vec::new(), Vec::new());
        for item in heap.list_argument(exception.unwrap_or(term))? {
            if let Some(pattern) = heap.parts_named(item, "op") {
                operators.push(OperatorPattern::read(heap, pattern)?);
            } else if let Some([export, name]) = heap.parts_named(item, "as") {
                let functor = indicator_argument(heap, Atom::USER, export)?.functor;
                let name = heap.atom_argument(name)?;
                heap.atoms.pin(functor.name());
                heap.atoms.pin(name);
                renamed.push((functor, name));
                predicates.extend(exception.map(|_| functor));
            } else {
                let functor = indicator_argument(heap, Atom::USER, item)?.functor;
                heap.atoms.pin(functor.name());
                predicates.push(functor);
            }
        }
        Ok(Selection {
            is_exception: exception.is_some(),
            predicates,
            renamed,
            operators,
        })
    }

    /// Leaves what is selected of a module's exports. A list that names no operator leaves them all.
    fn apply(self, heap: &Heap, module: &mut Module) {
        if !self.operators.is_empty() {
            module.operators.retain(|operator| {
                let is_named = self.operators.iter().any(|it| it.matches(heap, operator));
                is_named != self.is_exception
            });
        }
        if self.is_exception {
            module.exports.retain(|it| !self.predicates.contains(it));
        } else {
            module.exports = self.predicates;
        }
    }
}

fn declare_operator(cx: &mut Context, module: Atom, declaration: OperatorDeclaration) {
    (cx.syntax).declare_operator(&mut cx.heap.atoms, &cx.database, module, declaration);
}

impl Loader {
    /// The name that a file's module gets, when the file declares `name`. Whichever is loaded first,
    /// a library makes way for a module of the program's.
    fn module_name(&mut self, name: Atom, file: FileId, is_library: bool) -> Result<Atom, Error> {
        let Context {
            heap,
            database,
            sources,
            ..
        } = &mut self.engine.cx;
        // A module without a file may hold clauses for a library's hooks, such as `error:has_type/2`.
        let earlier = database.modules.get(&name).and_then(|it| it.file);
        let Some(other) = earlier.filter(|&other| other != file) else {
            return Ok(name);
        };
        if is_library == database.is_library(name) {
            let words = format!("{} declares it too", sources.file(other).name);
            return Err(Error::Permission("redefine", "module", name.into()).explained(words));
        }
        let hidden = heap.atoms.intern_pinned(&format!("${}", heap.text(name)));
        if is_library {
            return Ok(hidden);
        }
        database.rename_module(heap, name, hidden)?;
        self.file_mut(other).module = Some(hidden);
        if let Some(library) = self.file(other).location.library() {
            let libraries = &mut self.engine.cx.database.libraries;
            libraries.note_loading(library.name, Some(hidden));
        }
        Ok(name)
    }

    /// Makes the rest of the file that is being loaded a module.
    pub fn begin_module(&mut self, name: Atom, exports: Cell) -> Result<(), Error> {
        let Some(file) = self.loads.last().map(|load| load.file) else {
            return Err(Error::Permission("declare", "module", name.into())
                .explained("no file is being loaded"));
        };
        let library = self.file(file).location.library();
        let name = self.module_name(name, file, library.is_some())?;
        let cx = &mut self.engine.cx;
        let mut module = Module {
            is_library: library.is_some(),
            file: Some(file),
            ..Module::default()
        };
        let (heap, mut operators) = (&mut cx.heap, Vec::new());
        for export in heap.list_argument(exports)? {
            if let Some(arguments) = heap.parts_named(export, "op") {
                operators.extend(operator_arguments(heap, name, arguments)?);
            } else {
                let functor = indicator_argument(heap, name, export)?.functor;
                heap.atoms.pin(functor.name());
                module.exports.push(functor);
            }
        }
        heap.atoms.pin(name);
        module.operators = operators.iter().map(|it| it.1).collect();
        cx.database.modules.insert(name, module);
        if let Some(library) = library {
            cx.database.libraries.note_loading(library.name, Some(name));
        }
        if name != Atom::USER {
            cx.syntax.forget_operators(name);
        }
        for (owner, declaration) in operators {
            declare_operator(cx, owner, declaration);
        }
        let (flags, place) = (cx.syntax.read_options.clone(), self.loading_place());
        self.file_mut(file).module = Some(name);
        let load = self.load_state();
        (load.module, load.declaration) = (name, place);
        load.outer_flags.get_or_insert(flags);
        self.announce_source();
        Ok(())
    }

    /// Loads the rest of the file into another module. The file still declares its own.
    pub fn continue_in_module(&mut self, module: Atom) -> Result<(), Error> {
        let Some(load) = self.loads.last_mut() else {
            return Err(Error::Permission("enter", "module", module.into())
                .explained("no file is being loaded"));
        };
        load.module = module;
        self.engine.cx.heap.atoms.pin(module);
        self.announce_source();
        Ok(())
    }

    /// Ends the file's own flags, and reports exports that a whole file has not defined.
    pub(super) fn finish_module(&mut self, is_whole: bool) {
        let load = self.load_state();
        let (file, place, flags) = (load.file, load.declaration.take(), load.outer_flags.take());
        let module = self.file(file).module;
        let cx = &mut self.engine.cx;
        if let Some(flags) = flags {
            cx.syntax.read_options = flags;
        }
        let Some(module) = module.filter(|_| place.is_some() && is_whole) else {
            return;
        };
        for functor in cx.database.modules[&module].exports.clone() {
            let (key, database) = (ProcedureKey { module, functor }, &cx.database);
            if database.declared_target(key).is_none() && database.imported_from(key).is_none() {
                let (module, export) = (cx.heap.text(module), cx.heap.functor_text(functor));
                cx.report(Diagnostic {
                    severity: Severity::Error,
                    message: format!("module {module} exports {export}, which it does not define"),
                    hint: None,
                    place: place.clone(),
                });
            }
        }
    }

    fn import(&mut self, into: Atom, from: Atom, functor: Functor) -> Result<(), Error> {
        let Context { heap, database, .. } = &mut self.engine.cx;
        database.import(heap, into, from, functor)
    }

    pub(super) fn import_everything(&mut self, file: FileId, into: Atom) -> Result<(), Error> {
        let Some(from) = self.file(file).module.filter(|_| into != Atom::SYSTEM) else {
            return Ok(());
        };
        let module = self.engine.cx.database.modules[&from].clone();
        for declaration in module.operators {
            declare_operator(&mut self.engine.cx, into, declaration);
        }
        for functor in module.exports {
            self.reporting(|loader| loader.import(into, from, functor))?;
        }
        Ok(())
    }

    /// Loads a module and imports all its exports, or those that `selection` selects. With
    /// `reexport`, the importing module exports them in turn.
    pub fn use_module(
        &mut self,
        location: Location,
        into: Atom,
        selection: Option<Cell>,
        reexport: bool,
    ) -> Result<(), Error> {
        let heap = &mut self.engine.cx.heap;
        heap.atoms.pin(into);
        let selection = selection.map(|it| Selection::read(heap, it)).transpose()?;
        match selection {
            Some(_) => self.load_for_selection(location.clone(), into)?,
            None => self.ensure_loaded(location.clone(), into)?,
        }
        let Some(from) = self.file_at(&location).and_then(|it| self.file(it).module) else {
            return Ok(());
        };
        let cx = &mut self.engine.cx;
        let mut selected = cx.database.modules[&from].clone();
        let mut renamed = Vec::new();
        if let Some(mut selection) = selection {
            renamed = std::mem::take(&mut selection.renamed);
            selection.apply(&cx.heap, &mut selected);
        }
        for &declaration in &selected.operators {
            declare_operator(cx, into, declaration);
        }
        for &functor in &selected.exports {
            self.import_export(into, from, functor)?;
        }
        for (functor, name) in renamed {
            let key = ProcedureKey {
                module: from,
                functor,
            };
            selected.exports.push(self.import_as(into, key, name)?);
        }
        if reexport && let Some(module) = self.engine.cx.database.modules.get_mut(&into) {
            module.exports.extend(selected.exports);
            module.operators.extend(selected.operators);
        }
        Ok(())
    }

    /// Defines a predicate of another name that calls a module's, and gives its functor.
    fn import_as(&mut self, into: Atom, key: ProcedureKey, name: Atom) -> Result<Functor, Error> {
        let functor = Functor::new(name, key.functor.arity());
        let id = self.define_from_file(ProcedureKey {
            module: into,
            functor,
        })?;
        let Context { heap, database, .. } = &mut self.engine.cx;
        if database.clauses_of(id).next().is_some() {
            return Ok(functor);
        }
        let mut record = Record::default();
        let arguments = Vec::from_iter((0..functor.arity()).map(|_| record.new_variable()));
        let [head, goal] = [name, key.functor.name()].map(|it| record.add_compound(it, &arguments));
        let body = record.add_compound(Atom::COLON, &[key.module.into(), goal]);
        let original = database.visible_definition(key);
        let meta = original.map(|it| database.predicate(it).meta.clone());
        database.predicate_mut(id).meta = meta.unwrap_or_default();
        database.add_clause(heap, id, Clause::new(record, head, body, None), true)?;
        Ok(functor)
    }

    /// Imports a predicate that has been asked for by name, if the module exports it.
    fn import_export(&mut self, into: Atom, module: Atom, functor: Functor) -> Result<(), Error> {
        let Context { heap, database, .. } = &mut self.engine.cx;
        if database.modules[&module].exports.contains(&functor) {
            return database.import(heap, into, module, functor);
        }
        // A library may lack what another system's has, which is then built in or elsewhere.
        let key = ProcedureKey { module, functor };
        if database.is_library(module) && !matches!(database.target(&mut heap.atoms, key), Ok(None))
        {
            return Ok(());
        }
        let words = format!("module {} does not export it", heap.text(module));
        Err(Error::Existence("export", database.indicator(heap, key)?).explained(words))
    }
}
