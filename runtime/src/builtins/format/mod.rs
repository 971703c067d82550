//! `format/1,2,3`.

mod columns;
mod directives;
mod numbers;

use aip_compiler::syntax::WriteOptions;
use aipsim::{Cell, Number, ProcedureKey, Tag};

use self::columns::{Page, repeat};
use self::directives::{Count, Directive, Piece, Pieces};
use super::Builtin;
use super::Run::InContext;
use super::character_io::code_argument;
use super::character_types::given_character;
use super::sinks::{fill_sink, text_sink};
use super::stream_arguments::{open_stream, put_text, text_output};
use super::writing::{Request, append_term, canonical, output_goal, portrays};
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::{Heap, ListEnd};
use crate::stream::{MAX_TEXT_BYTES, StreamError};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("format", "+Format", "Writes a text, obeying the ~ directives in it.", InContext(format)),
    Builtin::extra("format", "+Format, :Arguments", "The same, with a list of arguments for the directives.", InContext(format)),
    Builtin::extra("format", "+Output, +Format, :Arguments", "The same, to a stream, atom(A), string(S), codes(Cs), codes(Cs,Tail) or chars(Cs).", InContext(format)),
    Builtin::later("format_predicate", "+Char, :Head", "Has the directive ~Char call a predicate with its count, or `default`, and its arguments.", InContext(format_predicate)),
];

fn format(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (target, template, list) = match *arguments {
        [target, template, list] => (Some(target), template, list),
        [template, list] => (None, template, list),
        _ => (None, arguments[0], Cell::NIL),
    };
    let mut text = cx.heap.take_buffer();
    cx.heap.push_text(&mut text, template)?;
    let items = match cx.heap.list_items(list, |item| item)? {
        (items, ListEnd::Nil) => items,
        _ => vec![list],
    };
    let outcome = format_items(cx, target, &text, &items);
    cx.heap.keep_buffer(text);
    outcome
}

fn format_items(cx: &mut Context, target: Option<Cell>, template: &str, items: &[Cell]) -> Outcome {
    if let Some(goal) = with_goals_run_first(cx, target, template, items)? {
        return cx.tail_call(goal);
    }
    if let Some(sink) = target.and_then(|target| text_sink(&cx.heap, target)) {
        let (text, outcome) = render(cx, template, items, 0);
        let outcome = outcome.and_then(|()| fill_sink(&mut cx.heap, sink, &text));
        cx.heap.keep_buffer(text);
        return outcome;
    }
    let handle = text_output(cx, target)?;
    let column = open_stream(cx, handle).position().column;
    let (text, outcome) = render(cx, template, items, column as usize);
    if text.len() <= MAX_TEXT_BYTES.min(cx.heap.limit()) {
        put_text(cx, handle, &text)?;
    }
    cx.heap.keep_buffer(text);
    outcome.map(|()| true)
}

/// A builtin cannot wait for a goal. So if `~@`, or `~p` with `portray/1`, must run one, this gives
/// a goal that collects what each of them writes and then formats with `~a` in their place.
fn with_goals_run_first(
    cx: &mut Context,
    target: Option<Cell>,
    template: &str,
    items: &[Cell],
) -> Result<Option<Cell>, Error> {
    let bytes = template.as_bytes();
    let may_run = |at: usize| bytes[at] == b'@' || bytes[..at].ends_with(b"~");
    if cx.flags.format_predicates.is_empty()
        && !memchr::memchr2_iter(b'@', b'p', bytes).any(may_run)
    {
        return Ok(None);
    }
    let is_portrayed = template.contains("~p") && portrays(cx);
    let (mut plain, mut items) = (String::new(), items.to_vec());
    let (mut goals, mut next) = (Vec::new(), 0);
    for (source, piece) in Pieces::new(template) {
        let Piece::Directive(directive) = piece else {
            plain.push_str(source);
            continue;
        };
        let mut defined = cx.flags.format_predicates.iter();
        let own = defined.rfind(|it| it.0 == directive.letter).map(|it| it.1);
        let first = next;
        next += match own {
            Some(key) => key.functor.arity() - 1 + usize::from(directive.count == Count::Argument),
            None => directive.arguments(),
        };
        // With too few arguments, the plain formatting reports the error.
        if next > items.len() {
            return Ok(None);
        }
        let writer = match directive.letter {
            _ if let Some(key) = own => {
                // The goal takes all its arguments, and leaves the place of one for its text.
                let taken = Vec::from_iter(items.splice(first..next, [Cell::NIL]));
                next = first + 1;
                defined_goal(&mut cx.heap, key, directive.count, taken)?
            }
            '@' => cx.heap.qualify(cx.module(), items[next - 1])?,
            'p' if is_portrayed => output_goal(&mut cx.heap, "print", &[items[next - 1]])?,
            _ => {
                plain.push_str(source);
                continue;
            }
        };
        items[next - 1] = cx.heap.variable()?;
        let sink = cx.heap.structure("atom", &[items[next - 1]])?;
        goals.push(output_goal(
            &mut cx.heap,
            "with_output_to",
            &[sink, writer],
        )?);
        plain.extend([own.map_or(&source[..source.len() - 1], |_| "~"), "a"]);
    }
    if goals.is_empty() {
        return Ok(None);
    }
    let rest = [cx.heap.new_string(&plain)?, cx.heap.list(items)?];
    let arguments = Vec::from_iter(target.into_iter().chain(rest));
    goals.push(output_goal(&mut cx.heap, "format", &arguments)?);
    cx.heap.conjunction(&goals).map(Some)
}

/// The goal for a directive of the program's own. Its first argument is the count, or `default`.
fn defined_goal(
    heap: &mut Heap,
    key: ProcedureKey,
    count: Count,
    mut taken: Vec<Cell>,
) -> Result<Cell, Error> {
    match count {
        Count::Absent => taken.insert(0, heap.atom("default")),
        Count::Given(count) => taken.insert(0, Cell::integer(count.min(MAX_TEXT_BYTES) as i64)),
        Count::Argument => {}
    }
    let goal = heap.compound(key.functor.name(), &taken)?;
    heap.qualify(key.module, goal)
}

fn format_predicate(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let letter = given_character(&cx.heap, arguments[0])?.ok_or(Error::Instantiation)?;
    let (module, head) = cx.heap.strip_module(cx.module(), arguments[1]);
    let functor = cx.heap.callable_argument(head)?;
    if functor.arity() == 0 {
        return Err(Error::Domain("format_predicate", head).explained("it takes the count first"));
    }
    if letter == 'a' {
        return Err(Error::Permission(
            "redefine",
            "format_directive",
            arguments[0],
        ));
    }
    cx.heap.atoms.pin(module);
    cx.heap.atoms.pin(functor.name());
    cx.flags.format_predicates.retain(|it| it.0 != letter);
    cx.flags
        .format_predicates
        .push((letter, ProcedureKey { module, functor }));
    Ok(true)
}

/// The text of a format as far as it could be made, and the error that stopped it.
fn render(
    cx: &mut Context,
    template: &str,
    items: &[Cell],
    column: usize,
) -> (String, Result<(), Error>) {
    let mut formatter = Formatter {
        page: Page::new(cx.heap.take_buffer(), column, cx.heap.is_swi()),
        items: items.iter(),
        cx,
    };
    let outcome = formatter.run(template);
    (formatter.page.text, outcome)
}

struct Formatter<'a> {
    cx: &'a mut Context,
    items: std::slice::Iter<'a, Cell>,
    page: Page,
}

impl Formatter<'_> {
    fn run(&mut self, template: &str) -> Result<(), Error> {
        for (source, piece) in Pieces::new(template) {
            match piece {
                Piece::Text => self.push(source)?,
                Piece::Directive(directive) => {
                    let outcome = self.directive(directive);
                    outcome.map_err(|error| self.in_dialect(error, directive.letter))?;
                }
                Piece::Unfinished => return Err(self.error("the format ends within a directive")),
            }
            if self.page.text.len() > MAX_TEXT_BYTES {
                return Err(Error::MEMORY.explained(StreamError::TooLarge));
            }
        }
        match self.items.next() {
            Some(_) => Err(self.error("too many arguments")),
            None => Ok(()),
        }
    }

    fn error(&mut self, message: &str) -> Error {
        let message = self.cx.heap.atom(message);
        Error::about(self.cx.heap.structure("format", &[message]), Error::Formal)
    }

    /// SWI-Prolog has an error of its own for an argument of the wrong type.
    #[cold]
    fn in_dialect(&mut self, error: Error, letter: char) -> Error {
        match error {
            Error::Type("integer" | "atomic", item)
                if self.cx.heap.is_swi() && "acdDrR".contains(letter) =>
            {
                let letter = self.cx.heap.atoms.intern_character(letter).into();
                let formal = self
                    .cx
                    .heap
                    .structure("format_argument_type", &[letter, item]);
                Error::about(formal, Error::Formal)
            }
            other => other,
        }
    }

    fn item(&mut self) -> Result<Cell, Error> {
        let item = self.items.next().copied();
        item.ok_or_else(|| self.error("not enough arguments"))
    }

    fn count(&mut self, count: Count) -> Result<Option<usize>, Error> {
        let count = match count {
            Count::Absent => return Ok(None),
            Count::Given(count) => count,
            Count::Argument => {
                let item = self.item()?;
                match self.cx.heap.count_argument(item) {
                    Err(_) if self.cx.heap.is_swi() => {
                        return Err(self.error("no or negative integer for `*' argument"));
                    }
                    count => count?,
                }
            }
        };
        if count > MAX_TEXT_BYTES {
            return Err(Error::MEMORY.explained(StreamError::TooLarge));
        }
        Ok(Some(count))
    }

    fn number(&mut self) -> Result<Number, Error> {
        let item = self.item()?;
        self.cx.evaluator.evaluate(&mut self.cx.heap, item)
    }

    /// The digits of an integer, after a minus sign if it has one.
    fn digits(&mut self, radix: u8) -> Result<String, Error> {
        match self.number()? {
            Number::Integer(value) if radix == 10 => Ok(value.to_string()),
            Number::Integer(value) => Ok(dashu_int::IBig::from(value).in_radix(radix).to_string()),
            Number::Big(value) => Ok(value.in_radix(radix).to_string()),
            float => Err(Error::Type("integer", self.cx.heap.new_number(&float)?)),
        }
    }

    /// Takes the next argument if `~a` or `~d` writes it just as it is spelled.
    fn plain_item(&mut self, directive: Directive) -> Option<Cell> {
        let item = *self.items.as_slice().first()?;
        let is_plain = match directive.letter {
            'a' => item.is(Tag::Atom),
            _ => item.is(Tag::Integer) && directive.count == Count::Absent,
        };
        is_plain.then(|| self.items.next().copied())?
    }

    fn term(&mut self, options: &WriteOptions) -> Result<(), Error> {
        let item = self.item()?;
        append_term(self.cx, &mut self.page.text, item, options)
    }

    #[inline]
    fn make_room(&mut self, bytes: usize) -> Result<(), Error> {
        if self.page.text.len() + bytes > MAX_TEXT_BYTES {
            return Err(Error::MEMORY.explained(StreamError::TooLarge));
        }
        self.cx.heap.grow_text(&mut self.page.text, bytes)
    }

    #[inline]
    fn push(&mut self, text: &str) -> Result<(), Error> {
        self.make_room(text.len())?;
        self.page.text.push_str(text);
        Ok(())
    }

    fn repeat(&mut self, character: char, count: Option<usize>) -> Result<(), Error> {
        let count = count.unwrap_or(1);
        self.make_room(count * character.len_utf8())?;
        repeat(&mut self.page.text, character, count);
        Ok(())
    }

    fn directive(&mut self, directive: Directive) -> Result<(), Error> {
        let count = self.count(directive.count)?;
        match directive.letter {
            'w' => self.term(&WriteOptions::write())?,
            'q' | 'p' => self.term(&WriteOptions::writeq())?,
            'k' => {
                let item = self.item()?;
                let options = canonical(&mut self.cx.heap, item);
                append_term(self.cx, &mut self.page.text, item, &options)?;
            }
            'W' => {
                let (item, options) = (self.item()?, self.item()?);
                let request = Request::new(self.cx, options)?;
                request.append(self.cx, &mut self.page.text, item)?;
            }
            'a' | 'd' if let Some(item) = self.plain_item(directive) => {
                self.cx.heap.push_atomic(&mut self.page.text, item)?;
            }
            'a' | 's' => {
                let text = match self.item()? {
                    item if item.is(Tag::Structure) => return Err(Error::Type("atomic", item)),
                    item => self.cx.heap.text_argument(item)?,
                };
                self.push(&text)?;
            }
            'c' => {
                let item = self.item()?;
                self.repeat(code_argument(&self.cx.heap, item)?, count)?;
            }
            'd' | 'D' => {
                let separator = (directive.letter == 'D').then_some((',', 3));
                let digits = self.digits(10)?;
                self.make_room(2 * digits.len() + count.unwrap_or(0))?;
                numbers::decimal(&mut self.page.text, &digits, count.unwrap_or(0), separator);
            }
            'I' => {
                let (digits, group) = (self.digits(10)?, count.unwrap_or(3).max(1));
                self.make_room(2 * digits.len())?;
                numbers::decimal(&mut self.page.text, &digits, 0, Some(('_', group)));
            }
            'r' | 'R' => {
                let radix = match count {
                    Some(radix @ 2..=36) => radix,
                    None if self.cx.heap.is_swi() => 8,
                    Some(radix) if self.cx.heap.is_swi() => {
                        return Err(Error::Domain("radix", Cell::integer(radix as i64)));
                    }
                    _ => return Err(self.error("~r needs a radix from 2 to 36")),
                };
                let mut digits = self.digits(radix as u8)?;
                if directive.letter == 'R' {
                    digits.make_ascii_uppercase();
                }
                self.push(&digits)?;
            }
            'e' | 'f' | 'g' => {
                let (number, precision) = (self.number()?, count.unwrap_or(6));
                self.make_room(numbers::most_bytes(&number) + precision)?;
                numbers::real(&mut self.page.text, directive.letter, &number, precision);
            }
            'i' | '@' => _ = self.item()?,
            'n' => self.repeat('\n', count)?,
            'N' if self.page.column() > 0 => self.page.text.push('\n'),
            'N' => {}
            '~' => self.page.text.push('~'),
            't' => {
                let fill = count.and_then(|code| char::from_u32(code as u32));
                self.page.mark_fill(fill.unwrap_or(' '));
            }
            '|' | '+' => {
                let stop = match directive.letter {
                    '|' => count.unwrap_or_else(|| self.page.column()),
                    _ => self.page.column_after(count.unwrap_or(8)),
                };
                let room = self.page.room_for(stop);
                self.make_room(room)?;
                self.page.stop_at(stop);
            }
            other => return Err(self.error(&format!("unknown directive ~{other}"))),
        }
        Ok(())
    }
}
