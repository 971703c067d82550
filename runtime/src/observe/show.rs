//! Cells, terms and addresses as short text, in the middle of a run.
//!
//! Between two instructions a structure may be half written, so nothing here trusts a pointer.

use aip_compiler::syntax::{Fixity, write_atom, write_number};
use aipsim::{
    Address, Atom, BoxHeader, BoxKind, Cell, CodeAddress, Functor, Number, Str, Tag, Terms,
};

use crate::context::Context;
use crate::heap::Trap;

/// A term is cut short after so many of its parts, an atom after so many characters, and a chain of
/// references after so many links.
const MAX_PARTS: usize = 16;
const MAX_CHARACTERS: usize = 40;
const MAX_LINKS: usize = 10_000;
/// What stands for a cell that is not written yet.
const UNWRITTEN: &str = "?";

/// The parts of a machine that is being looked at.
#[derive(Clone, Copy)]
pub(super) struct Show<'a>(pub &'a Context);

impl Show<'_> {
    /// The cell at an address, if it is in use.
    pub fn load(self, address: Address) -> Option<Cell> {
        self.0.heap.memory.peek(address)
    }

    pub fn deref(self, mut term: Cell) -> Option<Cell> {
        for _ in 0..MAX_LINKS {
            if !term.is(Tag::Ref) {
                return Some(term);
            }
            let next = self.load(term.address())?;
            if std::mem::replace(&mut term, next) == next {
                return Some(term);
            }
        }
        None
    }

    /// The functor of a compound term, and where its arguments start.
    fn compound(self, term: Cell) -> Option<(Functor, Address)> {
        match term.tag() {
            Tag::List => Some((Functor::LIST, term.address())),
            Tag::Structure => {
                let first = self.load(term.address()).filter(|it| it.is(Tag::Functor))?;
                Some((Functor::from_cell(first), term.address().plus(1)))
            }
            _ => None,
        }
    }

    /// Some of the unbound variables in terms: those near the top.
    pub fn variables(self, terms: impl IntoIterator<Item = Cell>) -> Vec<Cell> {
        let (mut pending, mut found): (Vec<Cell>, _) = (terms.into_iter().collect(), Vec::new());
        let mut next = 0;
        while next < pending.len().min(8 * MAX_PARTS) {
            let term = self.deref(pending[next]).unwrap_or(Cell::NIL);
            if let Some((functor, first)) = self.compound(term) {
                let positions = 0..functor.arity().min(MAX_PARTS);
                pending.extend(positions.filter_map(|position| self.load(first.plus(position))));
            } else if term.is(Tag::Ref) && !found.contains(&term) {
                found.push(term);
            }
            next += 1;
        }
        found
    }

    /// `H7` on the heap, `S7` on the stack, `V7` in the lasting area.
    pub fn address(self, address: Address) -> String {
        let areas = self.0.heap.memory.areas();
        let (letter, number) = match address {
            _ if !(areas.lasting..areas.trail).contains(&address) => return UNWRITTEN.into(),
            _ if address < areas.heap => ('V', address.cells_from(areas.lasting)),
            _ if address < areas.stack_floor => ('H', address.cells_from(areas.heap)),
            _ => ('S', areas.trail.cells_from(address)),
        };
        format!("{letter}{number}")
    }

    /// A predicate with the position of an instruction in it, or what the host does there.
    pub fn code(self, place: CodeAddress) -> String {
        match self.0.database.code.unit(place) {
            Some(unit) => {
                let name = self.0.heap.key_text(self.0.database.key(unit.owner));
                format!("{name}+{}", place.distance_from(unit.entry()))
            }
            None if place == CodeAddress::NONE => "none".to_owned(),
            None if self.0.heap.memory.trap_at(place).is_some() => "the host".to_owned(),
            None => "a removed choice point".to_owned(),
        }
    }

    /// Whether only a failure leads to a place.
    pub fn is_alternative(self, place: CodeAddress) -> bool {
        let trap = self.0.heap.memory.trap_at(place).map(Trap::of);
        let instr = self.0.database.code.instruction(place);
        trap.is_some_and(Trap::is_alternative) || instr.is_some_and(|it| it.restores().is_some())
    }

    fn atom(self, out: &mut String, atom: Atom) {
        if atom.index() as usize >= self.0.heap.atoms.capacity() {
            return out.push_str(UNWRITTEN);
        }
        let text = self.0.heap.text(atom);
        match text.char_indices().nth(MAX_CHARACTERS) {
            Some((end, _)) => write_atom(out, &format!("{}...", &text[..end])),
            None => write_atom(out, text),
        }
    }

    /// One word with its tag.
    pub fn cell(self, cell: Cell) -> String {
        let tag = match cell.tag() {
            Tag::Ref => "ref",
            Tag::Structure => "str",
            Tag::List => "list",
            Tag::Boxed => "box",
            Tag::Atom => return format!("atom {}", self.term(cell)),
            Tag::Integer if self.is_level(cell) => return self.term(cell),
            Tag::Integer => return format!("int {}", self.term(cell)),
            Tag::BoxHeader => return format!("header {}", BoxHeader(cell).words()),
            Tag::Functor => {
                let (functor, mut text) = (Functor::from_cell(cell), "functor ".to_owned());
                self.atom(&mut text, functor.name());
                return format!("{text}/{}", functor.arity());
            }
        };
        format!("{tag} {}", self.address(cell.address()))
    }

    pub fn term(self, term: Cell) -> String {
        let mut text = String::new();
        self.write(&mut text, Some(term), &mut { MAX_PARTS }, false);
        text
    }

    /// A goal whose arguments are in the registers.
    pub fn goal(self, functor: Functor) -> String {
        let (mut text, registers) = (String::new(), self.0.heap.memory.registers());
        let argument = |position: usize| Some(registers[position]);
        self.write_compound(&mut text, functor, &argument, &mut { MAX_PARTS }, false);
        text
    }

    /// Each level of the recursion uses up one of the few `parts`.
    fn write(self, out: &mut String, term: Option<Cell>, parts: &mut usize, is_operand: bool) {
        let Some(left) = parts.checked_sub(1) else {
            return out.push_str("...");
        };
        *parts = left;
        let Some(term) = term.and_then(|term| self.deref(term)) else {
            return out.push_str(UNWRITTEN);
        };
        if let Some((functor, first)) = self.compound(term) {
            if functor == Functor::LIST {
                return self.write_list(out, first, parts);
            }
            let argument = |position: usize| self.load(first.plus(position));
            self.write_compound(out, functor, &argument, parts, is_operand);
        } else if let Some(atom) = term.as_atom() {
            self.atom(out, atom);
        } else if term.is(Tag::Ref) {
            *out += &format!("_{}", self.address(term.address()));
        } else if self.is_level(term) {
            *out += &format!("level {}", self.address(term.address()));
        } else if self.is_short_box(term)
            && let Some(string) = Str::of_box(self.0.heap.boxed(term))
        {
            *out += &format!("{:?}", string.text);
        } else if let Some(number) = self.number(term) {
            write_number(out, &number);
        } else {
            out.push_str(if term.is(Tag::Boxed) {
                "..."
            } else {
                UNWRITTEN
            });
        }
    }

    /// Whether a cell is a saved choice point, which is an address with the tag of an integer.
    fn is_level(self, cell: Cell) -> bool {
        let areas = self.0.heap.memory.areas();
        cell.is(Tag::Integer) && (areas.stack_floor..areas.trail).contains(&cell.address())
    }

    /// Whether a cell, which may be stale, leads to a whole box that is short enough to show.
    fn is_short_box(self, term: Cell) -> bool {
        let header = term
            .is(Tag::Boxed)
            .then(|| self.load(term.address()))
            .flatten();
        let Some(header) = header.filter(|it| it.is(Tag::BoxHeader)).map(BoxHeader) else {
            return false;
        };
        let is_string = header.kind() == BoxKind::String;
        (1..=if is_string { 6 } else { 3 }).contains(&header.words())
            && self.load(term.address().plus(header.words())).is_some()
            && (!is_string || Str::is_box(self.0.heap.boxed(term)))
    }

    fn number(self, term: Cell) -> Option<Number> {
        (!term.is(Tag::Boxed) || self.is_short_box(term)).then(|| self.0.heap.number(term))?
    }

    fn write_list(self, out: &mut String, mut pair: Address, parts: &mut usize) {
        out.push('[');
        loop {
            self.write(out, self.load(pair), parts, false);
            match self.load(pair.plus(1)).and_then(|tail| self.deref(tail)) {
                Some(Cell::NIL) => break,
                Some(tail) if tail.is(Tag::List) && *parts > 0 => pair = tail.address(),
                tail => {
                    out.push('|');
                    self.write(out, tail, parts, true);
                    break;
                }
            }
            out.push(',');
        }
        out.push(']');
    }

    fn write_compound(
        self,
        out: &mut String,
        functor: Functor,
        argument: &dyn Fn(usize) -> Option<Cell>,
        parts: &mut usize,
        is_operand: bool,
    ) {
        let name = functor.name();
        if functor.arity() == 2 && self.0.syntax.operators.get(name, Fixity::Infix).is_some() {
            let is_comma = name == Atom::COMMA;
            out.push_str(if is_operand { "(" } else { "" });
            self.write(out, argument(0), parts, !is_comma);
            *out += &format!(
                "{}{} ",
                if is_comma { "" } else { " " },
                self.0.heap.text(name)
            );
            self.write(out, argument(1), parts, !is_comma);
            return out.push_str(if is_operand { ")" } else { "" });
        }
        self.atom(out, name);
        for position in 0..functor.arity() {
            out.push(if position == 0 { '(' } else { ',' });
            let is_last = *parts == 0 || position + 1 == functor.arity();
            self.write(out, argument(position), parts, false);
            if is_last {
                return out.push(')');
            }
        }
    }
}
