//! Adding, removing and inspecting clauses and predicates.

use aipsim::{Atom, Cell, Functor, ProcedureId, ProcedureKey, Tag};

use super::Builtin;
use crate::database::{Adding, Properties, Target};
use crate::engine::Purpose;
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("assertz", ":Clause", "Adds a clause at the end of a dynamic predicate.", |machine, clause| assert(machine, clause[0], true)),
    Builtin::iso("asserta", ":Clause", "Adds a clause at the start of a dynamic predicate.", |machine, clause| assert(machine, clause[0], false)),
    Builtin::extra("assert", ":Clause", "The same as `assertz/1`.", |machine, clause| assert(machine, clause[0], true)),
    Builtin::iso("retract", ":Clause", "Removes a clause that unifies, and on backtracking the next.", retract),
    Builtin::iso("retractall", ":Head", "Removes every clause whose head unifies.", retractall),
    Builtin::iso("abolish", ":Indicator", "Removes a dynamic predicate altogether.", abolish),
    Builtin::iso("clause", ":Head, ?Body", "Head and Body unify with a clause of a dynamic or public predicate.", |machine, arguments| clause(machine, arguments, machine.flags.protect_static_code)),
    Builtin::extra("$clause", ":Head, ?Body", "The same for any predicate that is defined by clauses.", |machine, arguments| clause(machine, arguments, false)),
    Builtin::extra("$clause_texts", ":Head, -Texts", "The source text of each clause of a predicate, which is empty if it was asserted.", clause_texts),
    Builtin::iso("current_predicate", ":Indicator", "Name/Arity is a predicate that the program defines.", current_predicate),
    Builtin::extra("current_predicate", "?Name, :Head", "Head is the most general goal of such a predicate.", current_predicate_head),
    Builtin::extra("predicate_property", ":Head, ?Property", "The predicate is `defined`, `built_in` (as are the libraries') or `interpreted`, `static`, `dynamic`, `multifile`, `discontiguous` or `public`, or has `number_of_clauses(N)`, `file(F)`, `imported_from(M)` or `meta_predicate(Head)`.", predicate_property),
    Builtin::extra("current_module", "?Module", "Module exists.", current_module),
    Builtin::extra("strip_module", ":Term, -Module, -Plain", "Takes the module prefixes off a term.", strip_module),
];

fn assert(machine: &mut Machine, clause: Cell, at_end: bool) -> Outcome {
    let Adding { key, clause } = machine.prepare_clause(machine.context_module(), clause, None)?;
    let predicate = machine.ensure_dynamic(key)?;
    machine.reclaim_clauses(predicate);
    machine.add_clause(predicate, clause, at_end)?;
    Ok(true)
}

fn retract(machine: &mut Machine, clause: &[Cell]) -> Outcome {
    let (module, head, _, body) = machine.clause_parts(machine.context_module(), clause[0]);
    let key = ProcedureKey {
        module,
        functor: machine.callable_argument(head)?,
    };
    let predicate = machine.dynamic_predicate(key)?;
    predicate.map_or(Ok(false), |predicate| {
        machine.search_clauses(predicate, Purpose::Retract, head, body)
    })
}

fn head_argument(machine: &Machine, head: Cell) -> Result<(ProcedureKey, Cell), Error> {
    let (module, head) = machine.strip_module(machine.context_module(), head);
    Ok((
        ProcedureKey {
            module,
            functor: machine.callable_argument(head)?,
        },
        head,
    ))
}

fn retractall(machine: &mut Machine, head: &[Cell]) -> Outcome {
    let (key, head) = head_argument(machine, head[0])?;
    let predicate = machine.ensure_dynamic(key)?;
    machine.retract_all(predicate, head);
    Ok(true)
}

fn abolish(machine: &mut Machine, indicator: &[Cell]) -> Outcome {
    let key = machine.indicator_argument(machine.context_module(), indicator[0])?;
    if let Some(predicate) = machine.dynamic_predicate(key)? {
        machine.undefine(predicate);
    }
    Ok(true)
}

fn clause(machine: &mut Machine, arguments: &[Cell], protect: bool) -> Outcome {
    let ((key, head), body) = (head_argument(machine, arguments[0])?, arguments[1]);
    if !body.is(Tag::Ref) {
        machine.callable_argument(body)?;
    }
    match machine.loaded_target(key) {
        Some(Target::Defined(id))
            if !protect
                || machine
                    .program
                    .predicate(id)
                    .is(Properties::DYNAMIC | Properties::PUBLIC) =>
        {
            machine.search_clauses(id, Purpose::Inspect, head, body)
        }
        None if !machine.is_reserved(key) => Ok(false),
        _ => Err(Error::Permission(
            "access",
            "private_procedure",
            machine.qualified_indicator(key),
        )),
    }
}

fn clause_texts(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (key, _) = head_argument(machine, arguments[0])?;
    let Some(Target::Defined(id)) = machine.loaded_target(key) else {
        return Ok(false);
    };
    let origins = machine.clauses_of(id).map(|clause| clause.origin.as_ref());
    let texts: Vec<String> = origins
        .map(|origin| {
            origin
                .map_or("", |origin| machine.source_text(origin))
                .to_owned()
        })
        .collect();
    machine.reserve(2 * texts.len())?;
    let atoms: Vec<Cell> = texts.iter().map(|text| machine.atom(text)).collect();
    let list = machine.list(atoms);
    Ok(machine.unify(arguments[1], list))
}

/// The user's predicates that `pattern`, with or without modules, may stand for. Each comes with
/// the module to unify with, and the pattern with its own.
fn candidates(
    machine: &mut Machine,
    pattern: Cell,
    name: Option<Atom>,
) -> (Cell, Cell, Vec<(Atom, ProcedureId)>) {
    let (module, plain) = machine.strip_module(machine.context_module(), pattern);
    let mut all = machine.user_predicates();
    machine.charge(all.len());
    if let Some(name) = name {
        all.retain(|&id| machine.aip.code.key(id).functor.name() == name);
    }
    if let Some([open, plain]) = machine
        .parts(plain, Atom::COLON)
        .filter(|[open, _]| open.is(Tag::Ref))
    {
        return (
            open,
            plain,
            all.into_iter()
                .map(|id| (machine.aip.code.key(id).module, id))
                .collect(),
        );
    }
    let is_seen = |&id: &ProcedureId| {
        machine.reachable_definition(ProcedureKey {
            module,
            ..machine.aip.code.key(id)
        }) == Some(id)
    };
    (
        module.into(),
        plain,
        all.into_iter()
            .filter(is_seen)
            .map(|id| (module, id))
            .collect(),
    )
}

/// Whether a module sees a predicate that has been defined, and is not the system's.
fn is_current(machine: &Machine, key: ProcedureKey) -> bool {
    machine
        .reachable_definition(key)
        .is_some_and(|id| machine.is_users(id) || machine.aip.code.key(id) == key)
}

fn current_predicate(machine: &mut Machine, indicator: &[Cell]) -> Outcome {
    // `m:name/2` reads as `(m:name)/2` or as `m:(name/2)`, depending on the operators.
    let pattern = match machine
        .parts(indicator[0], Atom::SLASH)
        .and_then(|[name, arity]| Some((machine.parts(name, Atom::COLON)?, arity)))
    {
        Some(([module, name], arity)) => {
            let plain = machine.compound(Atom::SLASH, &[name, arity]);
            machine.compound(Atom::COLON, &[module, plain])
        }
        None => indicator[0],
    };
    let (module, plain) = machine.strip_module(machine.context_module(), pattern);
    if let Some([name, arity]) = machine.parts(plain, Atom::SLASH)
        && let (Some(name), Some(arity @ 0..=1024)) = (name.as_atom(), arity.as_integer())
    {
        return Ok(is_current(
            machine,
            ProcedureKey {
                module,
                functor: Functor::new(name, arity as usize),
            },
        ));
    }
    let name = machine
        .parts(plain, Atom::SLASH)
        .and_then(|[name, _]| name.as_atom());
    let (module, plain, found) = candidates(machine, pattern, name);
    let is_valid = machine
        .parts(plain, Atom::SLASH)
        .map_or(plain.is(Tag::Ref), |[name, arity]| {
            matches!(name.tag(), Tag::Ref | Tag::Atom)
                && (arity.is(Tag::Ref) || machine.count_argument(arity).is_ok())
        });
    if !is_valid {
        return Err(Error::Type("predicate_indicator", plain));
    }
    answer_with(machine, module, plain, found, Machine::indicator)
}

/// Unifies `module` and `pattern` with each predicate's module and what `describe` makes of it.
fn answer_with(
    machine: &mut Machine,
    module: Cell,
    pattern: Cell,
    found: Vec<(Atom, ProcedureId)>,
    describe: impl Fn(&mut Machine, Functor) -> Cell,
) -> Outcome {
    let answer = |(module, id): (Atom, ProcedureId)| {
        let description = describe(machine, machine.aip.code.key(id).functor);
        machine.compound(Atom::COLON, &[module.into(), description])
    };
    let answers: Vec<Cell> = found.into_iter().map(answer).collect();
    let template = machine.compound(Atom::COLON, &[module, pattern]);
    machine.solutions(template, &answers)
}

fn current_predicate_head(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (module, head, found) = candidates(machine, arguments[1], arguments[0].as_atom());
    let pattern = machine.compound(Atom::MINUS, &[arguments[0], head]);
    answer_with(machine, module, pattern, found, |machine, functor| {
        let head = machine.skeleton(functor);
        machine.compound(Atom::MINUS, &[functor.name().into(), head])
    })
}

fn predicate_property(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (module, head) = machine.strip_module(machine.context_module(), arguments[0]);
    if head.is(Tag::Ref)
        || machine
            .parts(head, Atom::COLON)
            .is_some_and(|[module, _]| module.is(Tag::Ref))
    {
        let name = machine.variable();
        let each = machine.structure("current_predicate", &[name, arguments[0]]);
        let property = machine.structure("predicate_property", arguments);
        let both = machine.compound(Atom::COMMA, &[each, property]);
        return machine.tail_call(both);
    }
    let key = ProcedureKey {
        module,
        functor: machine.callable_argument(head)?,
    };
    machine.aip.state.x[0] = arguments[1];
    let Some(target) = machine.keeping_registers(1, |machine| machine.target(key))? else {
        return Ok(false);
    };
    let mut names = vec!["defined", "visible"];
    let mut details: Vec<(&str, Cell)> = Vec::new();
    if let Target::Defined(id) = target {
        let (predicate, home) = (
            machine.program.predicate(id),
            machine.aip.code.key(id).module,
        );
        let declared = [
            (Properties::DYNAMIC, "dynamic"),
            (Properties::MULTIFILE, "multifile"),
            (Properties::DISCONTIGUOUS, "discontiguous"),
            (Properties::PUBLIC, "public"),
        ];
        names.extend(
            declared
                .into_iter()
                .filter(|&(property, _)| predicate.is(property))
                .map(|(_, name)| name),
        );
        names.extend((!predicate.is(Properties::DYNAMIC)).then_some("static"));
        // Meta-interpreters call what is built in, and ask for the clauses of all else.
        let is_built_in = machine.is_reserved(key) || machine.is_library(home);
        names.push(if is_built_in {
            "built_in"
        } else {
            "interpreted"
        });
        details.push((
            "number_of_clauses",
            Cell::integer(predicate.clauses.len() as i64),
        ));
        details.extend((home != module).then_some(("imported_from", home.into())));
        let (meta, file) = (
            predicate.meta.clone(),
            predicate
                .file
                .map(|file| machine.source_file(file).name.clone()),
        );
        details.extend(file.map(|name| ("file", machine.atom(&name))));
        details.extend((!meta.is_empty()).then(|| {
            (
                "meta_predicate",
                machine.compound(key.functor.name(), &meta),
            )
        }));
    } else if let Target::Builtin(builtin) = target {
        names.extend(["built_in", "static", "system"]);
        let template = builtin.template(machine);
        if !template.is_empty() {
            details.push((
                "meta_predicate",
                machine.compound(key.functor.name(), &template),
            ));
        }
    }
    let mut properties: Vec<Cell> = names.into_iter().map(|name| machine.atom(name)).collect();
    properties.extend(
        details
            .into_iter()
            .map(|(name, value)| machine.structure(name, &[value])),
    );
    machine.solutions(machine.aip.state.x[0], &properties)
}

fn current_module(machine: &mut Machine, module: &[Cell]) -> Outcome {
    let names: Vec<Cell> = machine
        .program
        .modules
        .keys()
        .map(|&name| name.into())
        .collect();
    machine.solutions(module[0], &names)
}

fn strip_module(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (module, plain) = machine.strip_module(machine.context_module(), arguments[0]);
    Ok(machine.unify(arguments[1], module.into()) && machine.unify(arguments[2], plain))
}
