//! Writes terms, adding just the quotes, brackets and spaces that reading them back needs.

use std::fmt::Write;

use aipsim::{Atom, Atoms, Cell, Functor, Number, Tag, Terms, View};
use rustc_hash::{FxHashMap, FxHashSet};

use super::characters::{is_alphanumeric, is_symbol, starts_variable};
use super::number::write_number;
use super::operators::{ARGUMENT_PRIORITY, Fixity, MAX_PRIORITY, Operator, Operators};
use super::quoted::{needs_quotes, write_within};

/// The options of `write_term/2`. The default has them all off.
#[derive(Clone, Debug)]
pub struct WriteOptions {
    pub quoted: bool,
    /// Writes operators, lists and curly terms in functional notation.
    pub ignore_ops: bool,
    /// Writes `'$VAR'(0)` as `A`, and so on.
    pub numbervars: bool,
    /// Names for variables. The first name given to a variable counts.
    pub variable_names: Vec<(Atom, Cell)>,
    /// Writes `...` for what lies deeper than this, or further along a list. 0 is no limit.
    pub max_depth: usize,
    /// Brackets the term if its priority is greater.
    pub priority: u16,
    /// Puts a space after the comma between arguments, and between goals.
    pub spacing: bool,
    /// Stops with `...` once more than this many bytes are written: a small term whose parts are
    /// shared can stand for more text than memory holds.
    pub max_bytes: usize,
}

impl Default for WriteOptions {
    fn default() -> WriteOptions {
        WriteOptions {
            quoted: false,
            ignore_ops: false,
            numbervars: false,
            variable_names: Vec::new(),
            max_depth: 0,
            priority: MAX_PRIORITY,
            spacing: false,
            max_bytes: 256 << 20,
        }
    }
}

impl WriteOptions {
    /// The options of `write/1`.
    pub fn write() -> WriteOptions {
        WriteOptions {
            numbervars: true,
            ..WriteOptions::default()
        }
    }

    /// The options of `writeq/1`.
    pub fn writeq() -> WriteOptions {
        WriteOptions {
            quoted: true,
            ..WriteOptions::write()
        }
    }
}

/// Appends a term to `out`. In a cyclic term, each compound met a second time is written `...`.
///
/// Gives `false` if the text was cut short, at `max_bytes` or because the system refused memory.
pub fn write_term(
    out: &mut String,
    terms: &impl Terms,
    term: Cell,
    atoms: &Atoms,
    operators: &Operators,
    options: &WriteOptions,
) -> bool {
    let named = options.variable_names.iter().rev();
    let mut writer = Writer {
        start: out.len(),
        out,
        terms,
        atoms,
        operators,
        options,
        names: named.map(|&(name, it)| (terms.deref(it), name)).collect(),
        steps: Vec::with_capacity(4 * STEPS_OF_A_STEP),
        after_prefix: false,
        after_minus: false,
        landmarks: [Cell::NIL; LANDMARKS],
        written: None,
    };
    let mut outcome = writer.run(term);
    if outcome == Err(Stop::Cyclic) {
        writer.out.truncate(writer.start);
        writer.steps.clear();
        (writer.after_prefix, writer.after_minus) = (false, false);
        writer.written = Some(FxHashSet::default());
        outcome = writer.run(term);
    }
    if outcome.is_err() && writer.out.try_reserve(3).is_ok() {
        writer.out.push_str("...");
    }
    outcome.is_ok()
}

/// A subterm, with its distance from the root, which is at depth 1.
#[derive(Clone, Copy)]
struct Node {
    term: Cell,
    depth: usize,
}

/// Something still to be written.
enum Step {
    /// A term, in brackets if its priority is above the one given.
    Term(Node, u16),
    /// The same, but an atom that is an operator needs brackets too.
    Operand(Node, u16),
    Bracketed(Node),
    /// The arguments of a compound term from this one on, and the closing bracket.
    Arguments(Node, u32),
    /// What follows an element of a list, and the closing bracket.
    Tail(Node),
    Infix(Atom),
    Postfix(Atom),
    Close(char),
}

/// Why writing stopped before the end of the term.
#[derive(PartialEq)]
enum Stop {
    Cyclic,
    TooLarge,
}

/// One step adds no more than so many further steps, and so many bytes beside a name or digits.
const STEPS_OF_A_STEP: usize = 4;
const BYTES_OF_A_STEP: usize = 32;
/// Only the latest landmark is looked at, so those of greater depths may take these places again.
const LANDMARKS: usize = 32;
/// The longest escape sequence for a character of one byte, as in `\x1F\`.
const ESCAPED_BYTES: usize = 5;

struct Writer<'a, T> {
    out: &'a mut String,
    start: usize,
    terms: &'a T,
    atoms: &'a Atoms,
    operators: &'a Operators,
    options: &'a WriteOptions,
    names: FxHashMap<Cell, Atom>,
    steps: Vec<Step>,
    /// A bracket straight after a prefix operator would make it a functor.
    after_prefix: bool,
    /// A digit straight after a prefix minus would make it a sign.
    after_minus: bool,
    /// The ancestors at depths 1, 2, 4, ... A descent that never ends repeats itself, and so comes
    /// upon the latest of these again (Brent's method). Mere sharing never does.
    landmarks: [Cell; LANDMARKS],
    /// The compounds written so far, kept only once the term is known to be cyclic.
    written: Option<FxHashSet<Cell>>,
}

impl<T: Terms> Writer<'_, T> {
    fn run(&mut self, term: Cell) -> Result<(), Stop> {
        let term = self.terms.deref(term);
        let (root, priority) = (Node { term, depth: 1 }, self.options.priority);
        self.term(root, priority, priority < ARGUMENT_PRIORITY)?;
        while let Some(step) = self.steps.pop() {
            self.make_room(0)?;
            match step {
                Step::Term(node, priority) => self.term(node, priority, false)?,
                Step::Operand(node, priority) => self.term(node, priority, true)?,
                Step::Bracketed(node) => {
                    self.bracket();
                    self.term(node, MAX_PRIORITY, false)?;
                }
                Step::Arguments(node, index) => self.arguments(node, index)?,
                Step::Tail(node) => self.tail(Some(node))?,
                Step::Infix(name) => self.infix(name)?,
                Step::Postfix(name) => self.atom(name)?,
                Step::Close(bracket) => self.out.push(bracket),
            }
        }
        Ok(())
    }

    /// Makes room for one more step, which writes a token of at most so many bytes.
    #[inline(always)]
    fn make_room(&mut self, bytes: usize) -> Result<(), Stop> {
        let has_room = self.out.len() - self.start <= self.options.max_bytes
            && self.out.capacity() - self.out.len() >= bytes + BYTES_OF_A_STEP
            && self.steps.capacity() - self.steps.len() >= STEPS_OF_A_STEP;
        if has_room { Ok(()) } else { self.grow(bytes) }
    }

    #[cold]
    fn grow(&mut self, bytes: usize) -> Result<(), Stop> {
        let has_room = self.out.len() - self.start <= self.options.max_bytes
            && self.out.try_reserve(bytes + BYTES_OF_A_STEP).is_ok()
            && self.steps.try_reserve(4 * STEPS_OF_A_STEP).is_ok();
        has_room.then_some(()).ok_or(Stop::TooLarge)
    }

    /// Writes an argument or an element at once if it is an atom or a small integer, which spares a
    /// step. Nothing can run into the bracket or the comma before it.
    #[inline(always)]
    fn is_written_at_once(&mut self, node: Node) -> Result<bool, Stop> {
        if self.options.max_depth != 0 {
            return Ok(false);
        }
        if let Some(name) = node.term.as_atom() {
            self.atom(name)?;
        } else if let Some(value) = node.term.as_integer() {
            self.make_room(0)?;
            self.out.push_str(itoa::Buffer::new().format(value));
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    #[inline(always)]
    fn child(&self, parent: Node, index: usize) -> Node {
        Node {
            term: self.terms.argument(parent.term, index),
            depth: parent.depth + 1,
        }
    }

    /// Whether to write `...` in place of a term.
    fn elides(&mut self, Node { term, depth }: Node) -> Result<bool, Stop> {
        if self.options.max_depth != 0 && depth > self.options.max_depth {
            return Ok(true);
        }
        if !term.is_compound() {
            return Ok(false);
        }
        if let Some(written) = &mut self.written {
            written.try_reserve(1).map_err(|_| Stop::TooLarge)?;
            return Ok(!written.insert(term));
        }
        let landmark = &mut self.landmarks[depth.ilog2() as usize % LANDMARKS];
        if depth.is_power_of_two() {
            *landmark = term;
        } else if *landmark == term {
            return Err(Stop::Cyclic);
        }
        Ok(false)
    }

    fn term(&mut self, node: Node, priority: u16, is_operand: bool) -> Result<(), Stop> {
        if self.elides(node)? {
            self.token("...");
            return Ok(());
        }
        match self.terms.view(node.term) {
            View::Variable(number) => match self.names.get(&node.term) {
                Some(&name) => {
                    self.make_room(self.atoms.text(name).len())?;
                    self.token(self.atoms.text(name));
                }
                None => {
                    self.token("_");
                    _ = write!(self.out, "{number}");
                }
            },
            View::Number(number) => {
                // A word of 64 bits has at most 20 digits.
                self.make_room(20 * number.box_cells())?;
                self.separate(if is_negative(&number) { '-' } else { '0' });
                write_number(self.out, &number);
            }
            View::String => self.string(node.term)?,
            View::Atom(name) => {
                if is_operand && self.operators.definitions(name).next().is_some() {
                    self.bracket();
                }
                self.atom(name)?;
            }
            View::Compound(functor) => self.compound(node, functor, priority)?,
        }
        Ok(())
    }

    fn compound(&mut self, node: Node, functor: Functor, priority: u16) -> Result<(), Stop> {
        let first = self.child(node, 0);
        let notation = !self.options.ignore_ops;
        let is_swi = self.operators.dialect().is_swi();
        if (notation || is_swi) && functor == Functor::LIST {
            self.token("[");
            let tail = self.element(node)?;
            self.tail(tail)?;
        } else if notation && functor == Functor::new(Atom::CURLY, 1) {
            self.token("{");
            self.steps.push(Step::Close('}'));
            self.steps.push(Step::Term(first, MAX_PRIORITY));
        } else if self.options.numbervars
            && functor == Functor::new(Atom::NUMBERED_VARIABLE, 1)
            && let Some(number @ 0..) = first.term.as_integer()
        {
            self.separate('A');
            self.out.push(char::from(b'A' + (number % 26) as u8));
            if number >= 26 {
                _ = write!(self.out, "{}", number / 26);
            }
        } else if is_swi
            && self.options.numbervars
            && functor == Functor::new(Atom::NUMBERED_VARIABLE, 1)
            && let Some(name) = first.term.as_atom().map(|it| self.atoms.text(it))
            && name.starts_with(starts_variable)
        {
            self.make_room(name.len())?;
            self.token(name);
        } else if functor == Functor::NO_ARGUMENTS
            && let Some(name) = first.term.as_atom()
        {
            self.atom(name)?;
            self.out.push_str("()");
        } else if let Some(operator) = self.principal_operator(node.term) {
            if operator.priority > priority {
                self.bracket();
            }
            self.operation(node, functor.name(), operator)?;
        } else {
            self.atom(functor.name())?;
            self.out.push('(');
            self.arguments(node, 0)?;
        }
        Ok(())
    }

    /// The operator with which a term is written, if any.
    fn principal_operator(&self, term: Cell) -> Option<Operator> {
        let functor = self.terms.functor(term)?;
        let get = |fixity| self.operators.get(functor.name(), fixity);
        match functor.arity() {
            _ if self.options.ignore_ops || functor == Functor::LIST => None,
            1 => get(Fixity::Postfix).or_else(|| get(Fixity::Prefix)),
            2 => get(Fixity::Infix),
            _ => None,
        }
    }

    fn operation(&mut self, node: Node, name: Atom, operator: Operator) -> Result<(), Stop> {
        let first = self.child(node, 0);
        match operator.specifier.fixity() {
            Fixity::Prefix => {
                self.atom(name)?;
                self.after_prefix = true;
                let step = if self.operators.dialect().is_swi() {
                    self.after_minus = name == Atom::MINUS;
                    Step::Operand(first, operator.right())
                } else if self.merges_with_prefix(name, operator, first.term) {
                    Step::Bracketed(first)
                } else {
                    Step::Operand(first, operator.right())
                };
                self.steps.push(step);
                return Ok(());
            }
            Fixity::Infix => {
                let right = Step::Operand(self.child(node, 1), operator.right());
                self.steps.extend([right, Step::Infix(name)]);
            }
            Fixity::Postfix => self.steps.push(Step::Postfix(name)),
        }
        let limit = self.left_limit(operator, first.term);
        self.steps.push(Step::Operand(first, limit));
        Ok(())
    }

    /// The priority allowed to a left operand. One that associates to the right would swallow an
    /// operator of its own priority, and so needs brackets even before `yfx`.
    fn left_limit(&self, operator: Operator, operand: Cell) -> u16 {
        match self.principal_operator(operand) {
            Some(inner) if inner.right() == operator.priority => operator.priority - 1,
            _ => operator.left(),
        }
    }

    /// Whether the first token of `operand` would change the meaning of the operator before it,
    /// as a digit does after a minus sign.
    fn merges_with_prefix(&self, name: Atom, operator: Operator, mut operand: Cell) -> bool {
        // Brackets are never wrong, so the search may give up, as it must on a cyclic term.
        const PATIENCE: usize = 1000;
        if name != Atom::MINUS && !operator.keyword {
            return false;
        }
        let mut limit = operator.right();
        for _ in 0..PATIENCE {
            match self.principal_operator(operand) {
                Some(inner) if inner.priority > limit => return false,
                Some(inner) if inner.specifier.fixity() != Fixity::Prefix => {
                    operand = self.terms.argument(operand, 0);
                    limit = self.left_limit(inner, operand);
                }
                _ => {
                    return match self.terms.view(operand) {
                        View::Number(number) => is_negative(&number) == operator.keyword,
                        View::Compound(functor) if operator.keyword => {
                            self.operators.get(functor.name(), Fixity::Infix).is_some()
                        }
                        _ => false,
                    };
                }
            }
        }
        true
    }

    /// Writes the arguments from `first` on, as far as they need no step of their own.
    fn arguments(&mut self, node: Node, first: u32) -> Result<(), Stop> {
        for index in first..self.terms.arguments(node.term).len() as u32 {
            if index > 0 {
                self.comma();
            }
            let argument = self.child(node, index as usize);
            if !self.is_written_at_once(argument)? {
                self.steps.push(Step::Arguments(node, index + 1));
                self.steps.push(Step::Term(argument, ARGUMENT_PRIORITY));
                return Ok(());
            }
        }
        self.out.push(')');
        Ok(())
    }

    /// Writes the head of a list, and gives the tail if no step has to come before that.
    #[inline(always)]
    fn element(&mut self, list: Node) -> Result<Option<Node>, Stop> {
        let (head, tail) = (self.child(list, 0), self.child(list, 1));
        if self.is_written_at_once(head)? {
            return Ok(Some(tail));
        }
        self.steps.push(Step::Tail(tail));
        self.steps.push(Step::Term(head, ARGUMENT_PRIORITY));
        Ok(None)
    }

    fn tail(&mut self, mut next: Option<Node>) -> Result<(), Stop> {
        while let Some(node) = next.take() {
            if node.term == Cell::NIL {
                self.out.push(']');
            } else if !node.term.is(Tag::List) {
                self.out.push('|');
                let tail = Step::Term(node, ARGUMENT_PRIORITY);
                self.steps.extend([Step::Close(']'), tail]);
            } else if node.depth == self.options.max_depth || self.elides(node)? {
                self.out.push_str("|...]");
            } else {
                self.comma();
                next = self.element(node)?;
            }
        }
        Ok(())
    }

    fn comma(&mut self) {
        self.out.push(',');
        if self.options.spacing {
            self.out.push(' ');
        }
    }

    fn infix(&mut self, name: Atom) -> Result<(), Stop> {
        if name == Atom::COMMA {
            self.comma();
        } else if name == Atom::BAR {
            self.out.push('|');
            if self.options.spacing && self.operators.dialect().is_swi() {
                self.out.push(' ');
            }
        } else if self.operators.dialect().is_swi() {
            // An operator that needs a space before it gets one after it too.
            let before = self.out.len();
            self.atom(name)?;
            if self.out[before..].starts_with(' ') {
                self.out.push(' ');
            }
        } else if self.atoms.text(name).starts_with(is_alphanumeric) {
            self.out.push(' ');
            self.atom(name)?;
            self.out.push(' ');
        } else {
            self.atom(name)?;
        }
        Ok(())
    }

    fn bracket(&mut self) {
        self.token("(");
        self.steps.push(Step::Close(')'));
    }

    fn atom(&mut self, name: Atom) -> Result<(), Stop> {
        let text = self.atoms.text(name);
        if self.options.quoted && needs_quotes(text) {
            self.make_room(ESCAPED_BYTES * text.len())?;
            self.separate('\'');
            write_within(self.out, '\'', text, self.operators.dialect());
        } else {
            self.make_room(text.len())?;
            self.token(text);
        }
        Ok(())
    }

    fn string(&mut self, term: Cell) -> Result<(), Stop> {
        let text = self.terms.string(term).expect("a string").text;
        if self.options.quoted {
            self.make_room(ESCAPED_BYTES * text.len())?;
            self.separate('"');
            write_within(self.out, '"', text, self.operators.dialect());
        } else {
            self.make_room(text.len())?;
            self.token(text);
        }
        Ok(())
    }

    fn token(&mut self, text: &str) {
        if let Some(first) = text.chars().next() {
            self.separate(first);
            self.out.push_str(text);
        }
    }

    /// Adds a space if a token that starts with `next` would run into the one before.
    #[inline]
    fn separate(&mut self, next: char) {
        let after_prefix = std::mem::take(&mut self.after_prefix);
        let after_minus = std::mem::take(&mut self.after_minus);
        let Some(last) = self.out[self.start..].chars().next_back() else {
            return;
        };
        let joins = match next {
            '(' => after_prefix,
            '{' => after_prefix && self.operators.dialect().is_swi(),
            '0'..='9' if after_minus => true,
            '\'' => last == '\'' || last.is_ascii_digit(),
            _ => {
                is_alphanumeric(last) && is_alphanumeric(next) || is_symbol(last) && is_symbol(next)
            }
        };
        if joins {
            self.out.push(' ');
        }
    }
}

fn is_negative(number: &Number) -> bool {
    match number {
        Number::Integer(value) => *value < 0,
        Number::Big(value) => value.sign() == dashu_int::Sign::Negative,
        Number::Float(value) => value.is_sign_negative(),
    }
}
