//! Which predicates and modules there are, and what is known of each.

use aipsim::{Atom, Cell, Functor, MAX_PREDICATE_ARITY, ProcedureId, ProcedureKey, Tag};
use indexmap::IndexSet;

use super::Builtin;
use super::Run::{InContext, WithLoader};
use crate::context::Context;
use crate::database::{Properties, Target};
use crate::error::{Error, Outcome};
use crate::heap::Heap;
use crate::loader::Loader;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("current_predicate", ":Indicator", "Name/Arity is a predicate that the program defines.", InContext(current_predicate)),
    Builtin::extra("current_predicate", "?Name, :Head", "Head is the most general goal of such a predicate.", InContext(current_predicate_head)),
    Builtin::extra("predicate_property", ":Head, ?Property", "The predicate is `defined`, `built_in` (as are the libraries') or `interpreted`, `static`, `dynamic`, `multifile`, `discontiguous`, `public`, `exported`, `tabled`, `transparent`, `det` or `ssu` (it has rules with `=>`), or has `number_of_clauses(N)`, `number_of_rules(N)`, `file(F)`, `imported_from(M)` or `meta_predicate(Head)`.", InContext(predicate_property)),
    Builtin::later("current_functor", "?Name, ?Arity", "The program has a predicate of this name and arity, or such a compound term in a clause.", InContext(current_functor)),
    Builtin::extra("current_module", "?Module", "Module exists.", InContext(current_module)),
    Builtin::extra("strip_module", ":Term, -Module, -Plain", "Takes the module prefixes off a term.", InContext(strip_module)),
    Builtin::extra("$autoload", ":Head", "Loads the library that defines a predicate, if one has yet to be loaded.", WithLoader(autoload)),
];

/// The user's predicates that a pattern may stand for.
struct Candidates {
    /// The pattern's module, which may be unbound, and the pattern without it.
    module: Cell,
    pattern: Cell,
    /// Each predicate, with the module that the pattern's is to be unified with.
    found: Vec<(Atom, Functor)>,
}

impl Candidates {
    /// With a `name`, only predicates of that name are candidates.
    fn of(cx: &mut Context, pattern: Cell, name: Option<Atom>) -> Candidates {
        let (module, pattern) = cx.heap.strip_module(cx.module(), pattern);
        let (database, all) = (&cx.database, cx.database.user_predicates());
        cx.heap.charge(all.len());
        let named = all.into_iter().map(|id| (id, database.key(id)));
        let named = named.filter(|(_, key)| name.is_none_or(|name| key.functor.name() == name));
        if let Some([module, pattern]) = cx.heap.parts(pattern, Atom::COLON)
            && module.is(Tag::Ref)
        {
            let found = named.map(|(_, key)| (key.module, key.functor)).collect();
            return Candidates {
                module,
                pattern,
                found,
            };
        }
        let is_seen = |&(id, key): &(ProcedureId, ProcedureKey)| {
            database.reachable_definition(ProcedureKey { module, ..key }) == Some(id)
        };
        let seen = named.filter(is_seen).map(|(_, key)| (module, key.functor));
        Candidates {
            module: module.into(),
            pattern,
            found: seen.collect(),
        }
    }

    /// Ends a builtin by unifying the pattern with what `describe` makes of each candidate.
    fn answer(
        self,
        cx: &mut Context,
        describe: impl Fn(&mut Heap, Functor) -> Result<Cell, Error>,
    ) -> Outcome {
        let mut rows = Vec::with_capacity(self.found.len());
        for (module, functor) in self.found {
            rows.push([module.into(), describe(&mut cx.heap, functor)?]);
        }
        cx.matching_rows([self.module, self.pattern], rows)
    }
}

/// Whether a module sees a predicate that has been defined, and is not the system's.
fn is_current(cx: &Context, key: ProcedureKey) -> bool {
    let definition = cx.database.reachable_definition(key);
    definition.is_some_and(|id| cx.database.is_users(id) || cx.database.key(id) == key)
}

fn current_predicate(cx: &mut Context, indicator: &[Cell]) -> Outcome {
    let mut pattern = indicator[0];
    // `m:name/2` reads as `(m:name)/2` or as `m:(name/2)`, depending on the operators.
    if let Some([name, arity]) = cx.heap.parts(pattern, Atom::SLASH)
        && let Some([module, name]) = cx.heap.parts(name, Atom::COLON)
    {
        let plain = cx.heap.compound(Atom::SLASH, &[name, arity])?;
        pattern = cx.heap.compound(Atom::COLON, &[module, plain])?;
    }
    let (module, plain) = cx.heap.strip_module(cx.module(), pattern);
    let [home, rule] = (cx.heap.parts(plain, Atom::COLON)).unwrap_or([module.into(), plain]);
    if cx.heap.is_swi()
        && let Some([name, count]) = cx.heap.parts_named(rule, "//")
    {
        let rule = cx.heap.structure("$current_rule", &[home, name, count])?;
        return cx.tail_call(rule);
    }
    let [name, arity] = cx.heap.parts(plain, Atom::SLASH).unwrap_or([plain; 2]);
    let name = name.as_atom().filter(|_| plain.is_compound());
    if let (Some(name), Some(arity)) = (name, arity.as_integer())
        && (0..=MAX_PREDICATE_ARITY as i64).contains(&arity)
    {
        let functor = Functor::new(name, arity as usize);
        return Ok(is_current(cx, ProcedureKey { module, functor }));
    }
    let candidates = Candidates::of(cx, pattern, name);
    let is_valid = match cx.heap.parts(candidates.pattern, Atom::SLASH) {
        Some([name, arity]) => {
            matches!(name.tag(), Tag::Ref | Tag::Atom) && cx.heap.optional_count(arity).is_ok()
        }
        None => candidates.pattern.is(Tag::Ref),
    };
    if !is_valid {
        return Err(Error::Type("predicate_indicator", candidates.pattern));
    }
    candidates.answer(cx, Heap::indicator)
}

fn current_predicate_head(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let mut candidates = Candidates::of(cx, arguments[1], arguments[0].as_atom());
    let name_and_head = [arguments[0], candidates.pattern];
    candidates.pattern = cx.heap.compound(Atom::MINUS, &name_and_head)?;
    candidates.answer(cx, |heap, functor| {
        let head = heap.skeleton(functor)?;
        heap.compound(Atom::MINUS, &[functor.name().into(), head])
    })
}

fn autoload(loader: &mut Loader, head: &[Cell]) -> Outcome {
    let cx = &mut loader.engine.cx;
    let (module, head) = cx.heap.strip_module(cx.module(), head[0]);
    let functor = cx.heap.callable_argument(head)?;
    let key = ProcedureKey { module, functor };
    if let Err(library) = cx.database.target(&mut cx.heap.atoms, key) {
        loader.autoload(library)?;
    }
    Ok(true)
}

/// Ends `predicate_property/2` by calling a goal, and then itself again.
fn ask_again_after(cx: &mut Context, goal: Cell, arguments: &[Cell]) -> Outcome {
    let head = cx.heap.qualify(cx.module(), arguments[0])?;
    let again = (cx.heap).structure("predicate_property", &[head, arguments[1]])?;
    let both = cx.heap.conjunction(&[goal, again])?;
    let both = cx.heap.qualify(Atom::SYSTEM, both)?;
    cx.tail_call(both)
}

fn predicate_property(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (module, head) = cx.heap.strip_module(cx.module(), arguments[0]);
    let [open, _] = cx.heap.parts(head, Atom::COLON).unwrap_or([head; 2]);
    if open.is(Tag::Ref) {
        let name = cx.heap.variable()?;
        let pattern = cx.heap.qualify(cx.module(), arguments[0])?;
        let each = cx.heap.structure("current_predicate", &[name, pattern])?;
        return ask_again_after(cx, each, arguments);
    }
    let functor = cx.heap.callable_argument(head)?;
    let key = ProcedureKey { module, functor };
    let mut names = vec!["defined", "visible"];
    let (mut details, template) = match cx.database.target(&mut cx.heap.atoms, key) {
        Err(_) => {
            let head = cx.heap.qualify(cx.module(), arguments[0])?;
            let load = cx.heap.structure("$autoload", &[head])?;
            return ask_again_after(cx, load, arguments);
        }
        Ok(None) => return Ok(false),
        Ok(Some(Target::Builtin(builtin))) => {
            names.extend(["built_in", "static", "system"]);
            (Vec::new(), super::numbered(builtin).template(&mut cx.heap))
        }
        Ok(Some(Target::Defined(id))) => {
            names.extend(plain_properties(cx, id));
            let template = cx.database.predicate(id).meta.clone();
            (valued_properties(cx, id, module), template)
        }
    };
    if !template.is_empty() {
        let head = cx.heap.compound(functor.name(), &template)?;
        details.push(("meta_predicate", head));
    }
    let mut properties: Vec<Cell> = names.into_iter().map(|name| cx.heap.atom(name)).collect();
    for (name, value) in details {
        properties.push(cx.heap.structure(name, &[value])?);
    }
    cx.solutions(arguments[1], &properties)
}

/// The properties of a predicate that are atoms.
fn plain_properties(cx: &Context, id: ProcedureId) -> Vec<&'static str> {
    let predicate = cx.database.predicate(id);
    // Meta-interpreters call what is built in, and ask for the clauses of all else.
    let is_built_in = cx.database.is_library(cx.database.key(id).module);
    let (key, modules) = (cx.database.key(id), &cx.database.modules);
    let is_exported = modules
        .get(&key.module)
        .is_some_and(|it| it.exports.contains(&key.functor));
    let properties = [
        ("dynamic", predicate.is(Properties::DYNAMIC)),
        ("multifile", predicate.is(Properties::MULTIFILE)),
        ("discontiguous", predicate.is(Properties::DISCONTIGUOUS)),
        ("public", predicate.is(Properties::PUBLIC)),
        ("tabled", predicate.is(Properties::TABLED)),
        (
            "incremental",
            predicate.is(Properties::INCREMENTAL) || cx.tables.is_incremental(id),
        ),
        ("ssu", predicate.is(Properties::RULES)),
        ("det", predicate.is(Properties::DETERMINISTIC)),
        ("transparent", predicate.is(Properties::TRANSPARENT)),
        ("exported", is_exported),
        ("static", !predicate.is(Properties::DYNAMIC)),
        ("built_in", is_built_in),
        ("interpreted", !is_built_in),
    ];
    let held = properties.into_iter().filter(|&(_, holds)| holds);
    held.map(|(name, _)| name).collect()
}

/// The properties of a predicate that have an argument, as a module sees them.
fn valued_properties(cx: &mut Context, id: ProcedureId, from: Atom) -> Vec<(&'static str, Cell)> {
    let (predicate, home) = (cx.database.predicate(id), cx.database.key(id).module);
    let hidden = usize::from(predicate.is(Properties::RULES));
    let [clauses, rules] = [predicate.clauses.len(), predicate.clauses.rules()]
        .map(|count| Cell::integer(count.saturating_sub(hidden) as i64));
    let mut properties = vec![("number_of_clauses", clauses), ("number_of_rules", rules)];
    properties.extend((home != from).then_some(("imported_from", home.into())));
    let file = predicate.file.map(|file| &cx.sources.file(file).name);
    properties.extend(file.map(|name| ("file", cx.heap.atom(name))));
    properties
}

fn current_functor(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let mut functors = IndexSet::new();
    for id in cx.database.user_predicates() {
        functors.insert(cx.database.key(id).functor);
        for record in cx.database.clauses_of(id).map(|clause| &clause.record) {
            cx.heap.charge(record.cells.len());
            let cells = record.term_cells().map(|position| record.cells[position]);
            functors.extend(
                cells
                    .filter(|it| it.is(Tag::Functor))
                    .map(Functor::from_cell),
            );
        }
    }
    let row = |it: Functor| [it.name().into(), Cell::integer(it.arity() as i64)];
    cx.matching_rows(
        [arguments[0], arguments[1]],
        functors.into_iter().map(row).collect(),
    )
}

fn current_module(cx: &mut Context, module: &[Cell]) -> Outcome {
    let names = Vec::from_iter(cx.database.modules.keys().map(|&name| name.into()));
    cx.solutions(module[0], &names)
}

fn strip_module(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (module, plain) = cx.heap.strip_module(cx.module(), arguments[0]);
    Ok(cx.heap.unify(arguments[1], module.into()) && cx.heap.unify(arguments[2], plain))
}
