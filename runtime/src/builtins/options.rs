//! Lists of options, such as `open/4` and `write_term/2` take.

use aipsim::{Atom, Cell, Tag, Terms};

use crate::error::Error;
use crate::heap::Heap;

/// The options in a list, each as the whole term, its name and its one argument.
pub(super) fn option_list(
    heap: &Heap,
    list: Cell,
    domain: &'static str,
) -> Result<Vec<(Cell, Atom, Cell)>, Error> {
    let options = heap.list_argument(list)?;
    if options.iter().any(|option| option.is(Tag::Ref)) {
        return Err(Error::Instantiation);
    }
    let split = |option| match heap.functor(option) {
        Some(it) if it.arity() == 1 => Ok((option, it.name(), heap.argument(option, 0))),
        _ => Err(Error::Domain(domain, option)),
    };
    options.into_iter().map(split).collect()
}

/// Refuses an option of an unknown name, which SWI-Prolog passes over.
pub(super) fn unknown_option(heap: &Heap, option: Cell, domain: &'static str) -> Result<(), Error> {
    heap.is_swi()
        .then_some(())
        .ok_or(Error::Domain(domain, option))
}

/// The meaning of an option whose argument is one of a few atoms.
pub(super) fn option_choice<T: Copy>(
    heap: &Heap,
    option: Cell,
    domain: &'static str,
    choices: &[(&str, T)],
) -> Result<T, Error> {
    let value = heap.argument(option, 0);
    if value.is(Tag::Ref) {
        return Err(Error::Instantiation);
    }
    let name = value.as_atom().map(|name| heap.text(name));
    let choice = choices.iter().find(|choice| Some(choice.0) == name);
    Ok(choice.ok_or(Error::Domain(domain, option))?.1)
}

pub(super) fn option_flag(heap: &Heap, option: Cell, domain: &'static str) -> Result<bool, Error> {
    option_choice(heap, option, domain, &[("true", true), ("false", false)])
}
