//! Words an answer: the bindings of the query's variables, and the constraints that remain.

use aip_compiler::syntax::{ReadTerm, WriteOptions, write_term};
use aip_runtime::Machine;
use aipsim::{Atom, Cell, Tag, Term, Terms};

/// A term in an answer is cut short at this depth or length of list, and after this many bytes.
const MAX_DEPTH: usize = 100;
const MAX_BYTES: usize = 4000;

/// A query, wrapped in `'$query'/5` so that each answer also gives the values of its variables, the
/// goals for their constraints, and the unbound variables in both.
pub struct Question {
    pub goal: Term,
    names: Vec<Atom>,
    values: Cell,
    residue: Cell,
    unbound: Cell,
}

fn items(machine: &Machine, list: Cell) -> impl Iterator<Item = Cell> {
    let pair = |list: Cell| machine.heap.parts(list, Atom::DOT);
    std::iter::successors(pair(list), move |&[_, rest]| pair(rest)).map(|[item, _]| item)
}

impl Question {
    pub fn new(machine: &mut Machine, read: ReadTerm) -> Question {
        let Term { mut record, root } = read.term;
        let (names, variables): (Vec<Atom>, Vec<Cell>) = read.variable_names.into_iter().unzip();
        names.iter().for_each(|&name| machine.heap.atoms.pin(name));
        let variables = record.add_list(&variables, Cell::NIL);
        let [values, residue, unbound] = [(); 3].map(|()| record.new_variable());
        let wrapper = machine.heap.atoms.intern("$query");
        let root = record.add_compound(wrapper, &[root, variables, values, residue, unbound]);
        Question {
            goal: Term { record, root },
            names,
            values,
            residue,
            unbound,
        }
    }

    /// The current answer, without its full stop.
    pub fn answer(&self, machine: &mut Machine) -> String {
        let list = |machine: &Machine, variable: Cell| {
            items(machine, machine.answer(variable)).collect::<Vec<Cell>>()
        };
        let bindings: Vec<(Atom, Cell)> = self
            .names
            .iter()
            .copied()
            .zip(list(machine, self.values))
            .collect();
        // Of several names for one variable the last is kept, so that `X = Y` shows as it is asked.
        let mut variable_names: Vec<(Atom, Cell)> = bindings
            .iter()
            .rev()
            .copied()
            .filter(|(_, value)| value.is(Tag::Ref))
            .collect();
        let mut fresh = ["", "1", "2", "3"]
            .into_iter()
            .flat_map(|round| ('A'..='Z').map(move |letter| format!("_{letter}{round}")));
        for variable in list(machine, self.unbound) {
            let is_free = |name: &String| {
                !self
                    .names
                    .iter()
                    .any(|&taken| machine.heap.text(taken) == name)
            };
            if variable_names.iter().all(|&(_, named)| named != variable) {
                let Some(name) = fresh.find(is_free) else {
                    break;
                };
                variable_names.push((machine.heap.atoms.intern(&name), variable));
            }
        }
        let options = WriteOptions {
            variable_names,
            max_depth: MAX_DEPTH,
            max_bytes: MAX_BYTES,
            spacing: true,
            ..WriteOptions::writeq()
        };
        let text = |term: Cell, priority: u16| {
            let mut text = String::new();
            write_term(
                &mut text,
                &machine.heap,
                term,
                &machine.heap.atoms,
                &machine.syntax.operators,
                &WriteOptions {
                    priority,
                    ..options.clone()
                },
            );
            text
        };
        let binding = |&(name, value): &(Atom, Cell)| {
            let (name, shown) = (machine.heap.text(name), text(value, 699));
            (!(machine.heap.deref(value).is(Tag::Ref) && shown == name))
                .then(|| format!("{name} = {shown}"))
        };
        let residue = list(machine, self.residue)
            .into_iter()
            .map(|goal| text(goal, 999));
        let lines: Vec<String> = bindings.iter().filter_map(binding).chain(residue).collect();
        if lines.is_empty() {
            "true".to_owned()
        } else {
            lines.join(",\n")
        }
    }
}
