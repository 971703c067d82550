//! Declarations of predicates. Each takes one item, or a list or a conjunction of them.

use aipsim::{Atom, Cell, ProcedureKey, Tag, Terms};

use super::Builtin;
use super::Run::{InContext, WithLoader};
use crate::context::Context;
use crate::database::{Properties, indicator_argument};
use crate::error::{Error, Outcome};
use crate::heap::Heap;
use crate::loader::Loader;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("dynamic", ":Indicators", "The predicates may change while the program runs.", WithLoader(|loader, items| declare(loader, items[0], Properties::DYNAMIC))),
    Builtin::extra("discontiguous", ":Indicators", "Other clauses may stand between those of the predicates.", WithLoader(|loader, items| declare(loader, items[0], Properties::DISCONTIGUOUS))),
    Builtin::extra("multifile", ":Indicators", "The predicates may have clauses in several files.", WithLoader(|loader, items| declare(loader, items[0], Properties::MULTIFILE))),
    Builtin::extra("public", ":Indicators", "`clause/2` may read the predicates, though they are static.", InContext(|cx, items| mark(cx, items[0], Properties::PUBLIC))),
    Builtin::extra("meta_predicate", ":Heads", "Arguments marked by a digit, `:`, `^` or `//` are given the caller's module.", InContext(meta_predicate)),
    Builtin::extra("mode", ":Heads", "Tells the `select` pass which arguments are usually bound (`+`) or unbound (`-`).", InContext(mode)),
    Builtin::extra("module_transparent", ":Indicators", "In the dialect `swi`, the predicates give their caller's module to the meta-predicates that they call.", InContext(|cx, items| mark(cx, items[0], Properties::TRANSPARENT))),
    Builtin::later("det", ":Indicators", "A call that fails or leaves a choice point raises `determinism_error`.", InContext(|cx, items| mark(cx, items[0], Properties::DETERMINISTIC))),
    Builtin::later("thread_local", ":Indicators", "The same as `dynamic/1`, since there is one thread.", WithLoader(|loader, items| declare(loader, items[0], Properties::DYNAMIC))),
    Builtin::later("volatile", ":Indicators", "Has no effect, since no asserted clause is ever saved.", InContext(|cx, items| mark(cx, items[0], Properties::empty()))),
    Builtin::later("dynamic", ":Indicators, +Options", "As `dynamic/1`. With `incremental(true)`, incremental tables follow their changes.", WithLoader(dynamic_with_options)),
    Builtin::extra("$has_rules", "", "A term with => is a rule in the module that is being loaded.", InContext(|cx, _| Ok(cx.syntax.has_rules(&cx.database, cx.syntax.source_module())))),
    Builtin::extra("style_check", "+Option", "Switches the warnings `singleton` or `discontiguous` on (`+`) or off (`-`).", InContext(style_check)),
];

/// The items of a declaration, each with its module.
pub(super) fn items(cx: &Context, term: Cell) -> Result<Vec<(Atom, Cell)>, Error> {
    let (mut items, mut found) = (Items::of(cx, term)?, Vec::new());
    while let Some((module, item)) = items.next(&cx.heap) {
        if item.is(Tag::List) {
            items.open(&cx.heap, module, item);
        } else {
            found.push((module, item));
        }
    }
    Ok(found)
}

/// A walk through conjunctions and qualifications. It enters a list only when it is asked to.
pub(super) struct Items {
    pending: Vec<(Atom, Cell)>,
}

impl Items {
    pub fn of(cx: &Context, term: Cell) -> Result<Items, Error> {
        Items::within(&cx.heap, cx.module(), term)
    }

    fn within(heap: &Heap, module: Atom, term: Cell) -> Result<Items, Error> {
        if !heap.is_acyclic(term) {
            return Err(Error::Type("acyclic_term", term));
        }
        let pending = vec![(module, term)];
        Ok(Items { pending })
    }

    pub fn next(&mut self, heap: &Heap) -> Option<(Atom, Cell)> {
        loop {
            let (module, term) = self.pending.pop()?;
            let (module, term) = heap.strip_module(module, term);
            if heap.parts::<2>(term, Atom::COMMA).is_some() {
                self.open(heap, module, term);
            } else if term != Cell::NIL {
                return Some((module, term));
            }
        }
    }

    /// Has the two halves of a list or a conjunction come next.
    pub fn open(&mut self, heap: &Heap, module: Atom, pair: Cell) {
        let halves = [1, 0].map(|position| (module, heap.argument(pair, position)));
        self.pending.extend(halves);
    }
}

fn declare(loader: &mut Loader, term: Cell, property: Properties) -> Outcome {
    let mut pending = vec![(loader.engine.cx.module(), term, property)];
    while let Some((module, term, property)) = pending.pop() {
        let mut items = Items::within(&loader.engine.cx.heap, module, term)?;
        while let Some((module, item)) = items.next(&loader.engine.cx.heap) {
            let heap = &loader.engine.cx.heap;
            match heap.parts_named(item, "as") {
                _ if item.is(Tag::List) => items.open(heap, module, item),
                Some([inner, options]) if property.contains(Properties::DYNAMIC) => {
                    pending.push((module, inner, property | dynamic_options(heap, options)?));
                }
                _ => declare_one(loader, indicator_argument(heap, module, item)?, property)?,
            }
        }
    }
    Ok(true)
}

fn declare_one(loader: &mut Loader, key: ProcedureKey, property: Properties) -> Result<(), Error> {
    let is_defined = loader.engine.cx.database.own_definition(key).is_some();
    // Sharing a predicate with the file that has it so far must not replace it.
    let is_shared = property == Properties::MULTIFILE && is_defined;
    let id = (!is_shared)
        .then(|| loader.define_from_file(key))
        .transpose()?;
    let is_loading = loader.loading_module().is_some();
    let Context { heap, database, .. } = &mut loader.engine.cx;
    let has_static_clauses =
        |id| !database.is_dynamic(id) && database.clauses_of(id).next().is_some();
    if property.contains(Properties::DYNAMIC) && !is_loading && id.is_some_and(has_static_clauses) {
        return Err(database.not_modifiable(heap, key));
    }
    property
        .iter()
        .try_for_each(|it| database.declare(heap, key, it).map(drop))
}

/// The properties that the options of `dynamic/2`, or those after `as`, stand for.
fn dynamic_options(heap: &Heap, options: Cell) -> Result<Properties, Error> {
    let (mut items, mut properties) = (
        Items::within(heap, Atom::USER, options)?,
        Properties::empty(),
    );
    while let Some((module, option)) = items.next(heap) {
        if option.is(Tag::List) {
            items.open(heap, module, option);
            continue;
        }
        let property = match heap.text(heap.callable_argument(option)?.name()) {
            "incremental" => Properties::INCREMENTAL,
            "multifile" => Properties::MULTIFILE,
            "discontiguous" => Properties::DISCONTIGUOUS,
            // With one thread, and with no abstraction of calls, these change no answer.
            "thread" | "local" | "shared" | "private" | "volatile" | "abstract" => {
                Properties::empty()
            }
            _ => return Err(Error::Domain("dynamic_option", option)),
        };
        let is_off =
            matches!(heap.arguments(option), [it] if heap.deref(*it) == Atom::FALSE.into());
        properties.set(property, !is_off);
    }
    Ok(properties)
}

fn dynamic_with_options(loader: &mut Loader, arguments: &[Cell]) -> Outcome {
    let options = dynamic_options(&loader.engine.cx.heap, arguments[1])?;
    declare(loader, arguments[0], Properties::DYNAMIC | options)
}

/// Unlike the declarations above, these and the next two do not define the predicate.
fn mark(cx: &mut Context, term: Cell, property: Properties) -> Outcome {
    for (module, item) in items(cx, term)? {
        let key = indicator_argument(&cx.heap, module, item)?;
        let id = cx.database.code.procedure(key);
        cx.database.predicate_mut(id).properties.insert(property);
        if property.intersects(Properties::DETERMINISTIC | Properties::TRANSPARENT) {
            cx.database.predicate_changed(id);
        }
    }
    Ok(true)
}

fn meta_predicate(cx: &mut Context, term: &[Cell]) -> Outcome {
    for (module, head) in items(cx, term[0])? {
        let Context { heap, database, .. } = cx;
        let functor = heap.callable_argument(head)?;
        let specs = Vec::from_iter(heap.arguments(head).iter().map(|&spec| heap.deref(spec)));
        let is_specifier = |spec: &Cell| matches!(spec.tag(), Tag::Atom | Tag::Integer);
        if let Some(&spec) = specs.iter().find(|spec| !is_specifier(spec)) {
            return Err(heap.expected("meta_argument_specifier", spec));
        }
        let id = database.code.procedure(ProcedureKey { module, functor });
        database.predicate_mut(id).meta = specs;
        database.predicate_changed(id);
    }
    Ok(true)
}

fn mode(cx: &mut Context, term: &[Cell]) -> Outcome {
    for (module, head) in items(cx, term[0])? {
        let Context { heap, database, .. } = cx;
        let functor = heap.callable_argument(head)?;
        let share = |&spec: &Cell| match heap.text(heap.functor(spec)?.name()) {
            "+" | "++" | "@" | "in" => Some(1.0),
            "-" | "--" | "out" => Some(0.0),
            _ => None,
        };
        let id = database.code.procedure(ProcedureKey { module, functor });
        database.predicate_mut(id).bound = heap.arguments(head).iter().map(share).collect();
        database.predicate_changed(id);
    }
    Ok(true)
}

fn style_check(cx: &mut Context, option: &[Cell]) -> Outcome {
    for (_, option) in items(cx, option[0])? {
        let on = cx.heap.parts(option, Atom::PLUS);
        let [name] = on
            .or(cx.heap.parts(option, Atom::MINUS))
            .ok_or(Error::Domain("style_check", option))?;
        match cx.heap.text(cx.heap.atom_argument(name)?) {
            "singleton" => cx.flags.warn_of_singletons = on.is_some(),
            "discontiguous" => cx.flags.warn_of_scattered_clauses = on.is_some(),
            _ => {}
        }
    }
    Ok(true)
}
