//! Guesses at what would put an error right.

use aipsim::{Atom, Cell, Functor, Tag};

use crate::Machine;

const MAX_SUGGESTIONS: usize = 5;

impl Machine {
    /// The functor that `Name/Arity` stands for.
    pub(super) fn indicated(&self, term: Cell) -> Option<Functor> {
        let [name, arity] = self.parts(term, Atom::SLASH)?;
        let arity = usize::try_from(arity.as_integer()?).ok()?;
        (arity <= Functor::MAX_ARITY).then_some(Functor::new(name.as_atom()?, arity))
    }

    pub(super) fn hint(&mut self, formal: Cell, builtin: Option<&str>) -> Option<String> {
        let is =
            |term: Cell, word: &str| term.as_atom().is_some_and(|atom| self.text(atom) == word);
        if let Some([kind, missing]) = self.parts_named(formal, "existence_error")
            && is(kind, "procedure")
        {
            let functor = self.indicated(self.strip_module(Atom::USER, missing).1)?;
            return self.unknown_predicate_hint(functor);
        }
        if let Some([action, kind, culprit]) = self.parts_named(formal, "permission_error") {
            let indicator = self.strip_module(Atom::USER, culprit).1;
            let (functor, name) = (self.indicated(indicator)?, self.quoted(indicator));
            return if crate::builtins::find(self.text(functor.name()), functor.arity()).is_some() {
                Some(format!("{name} is built in"))
            } else if is(action, "access") && is(kind, "private_procedure") {
                Some(format!(
                    "declare `:- public {name}.` or `:- dynamic {name}.`, or allow this for all \
                     predicates with `:- set_prolog_flag(protect_static_code, false).`"
                ))
            } else {
                let is_static = is(action, "modify") && is(kind, "static_procedure");
                is_static.then(|| format!("declare `:- dynamic {name}.` before its first clause"))
            };
        }
        if let Some([resource]) = self.parts_named(formal, "resource_error")
            && is(resource, "memory")
        {
            let megabytes = self.options.memory_limit >> 20;
            return Some(format!(
                "look for endless recursion, or raise --memory-limit from {megabytes}M"
            ));
        }
        if is(formal, "instantiation_error") && builtin == Some("arg/3") {
            return Some("arg/3 does not enumerate: give it each index with between/3".into());
        }
        let [kind, found] = self.parts_named(formal, "type_error")?;
        let on_text = is(kind, "atom") && builtin?.contains("atom");
        let hint = match found.tag() {
            Tag::Integer | Tag::Boxed if on_text => {
                "atomic_list_concat/2 makes an atom of numbers and atoms"
            }
            Tag::List if on_text => {
                "text in double quotes is a list of codes; an atom takes single quotes"
            }
            Tag::Integer if is(kind, "float") => {
                "for a negative power, make the base a float or use **"
            }
            _ => return None,
        };
        Some(hint.into())
    }

    /// Other arities of the same name, and names that a slip of the hand might have become this.
    pub(crate) fn unknown_predicate_hint(&mut self, unknown: Functor) -> Option<String> {
        if let Some(library) = self.library_to_import(unknown) {
            return Some(format!(
                "import it with `:- use_module(library({library})).`"
            ));
        }
        let visible = self.visible_predicates();
        let (name, arity) = (self.text(unknown.name()), unknown.arity());
        match (name, arity) {
            ("^", 2) => {
                return Some(
                    "^ has a meaning only at the top of the goal of bagof/3 or setof/3".into(),
                );
            }
            ("table", 1) => return Some("there is no tabling".into()),
            _ => {}
        }
        let tolerance = (name.len() / 4).clamp(1, 2);
        let distance = |other: &str| match other {
            _ if other == name => Some(0),
            _ if other.starts_with('$') || other.len().abs_diff(name.len()) > tolerance => None,
            // Among names this short, nearly all are near; among long ones the measure is slow.
            _ if !(3..100).contains(&name.len().min(other.len())) => None,
            _ => Some(strsim::osa_distance(
                &other.to_lowercase(),
                &name.to_lowercase(),
            )),
        };
        let mut near: Vec<_> = visible
            .iter()
            .filter(|other| (other.0.as_str(), other.1) != (name, arity))
            .filter_map(|(other, count)| {
                Some((distance(other)?, count.abs_diff(arity), other, *count))
            })
            .filter(|&(distance, arities, ..)| distance == 0 || distance + arities <= tolerance)
            .collect();
        near.sort();
        near.dedup();
        let names = near
            .iter()
            .take(MAX_SUGGESTIONS)
            .map(|&(_, _, other, count)| {
                let mut text = String::new();
                aip_compiler::syntax::write_atom(&mut text, other);
                format!("{text}/{count}")
            });
        match names.collect::<Vec<_>>().split_last() {
            Some((only, [])) => Some(format!("did you mean {only}?")),
            Some((last, others)) => Some(format!("did you mean {} or {last}?", others.join(", "))),
            None => name
                .contains("string")
                .then(|| "there is no string type: use atoms or lists of codes".into()),
        }
    }
}
