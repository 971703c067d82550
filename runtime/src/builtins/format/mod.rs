//! `format/1,2,3`.

mod columns;
mod directives;
mod numbers;

use aip_compiler::syntax::WriteOptions;
use aipsim::{Atom, Cell, Number, Tag};

use self::columns::Page;
use self::directives::{Count, Directive, Piece, Pieces};
use super::Builtin;
use super::character_io::code_argument;
use super::writing::{Request, canonical};
use crate::stream::{MAX_TEXT_BYTES, StreamError};
use crate::term::ListEnd;
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("format", "+Format", "Writes a text, obeying the ~ directives in it.", format),
    Builtin::extra("format", "+Format, :Arguments", "The same, with a list of arguments for the directives.", format),
    Builtin::extra("format", "+Output, +Format, :Arguments", "The same, to a stream, atom(A), codes(Cs), codes(Cs,Tail) or chars(Cs).", format),
];

fn format(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (target, template, list) = match *arguments {
        [target, template, list] => (Some(target), template, list),
        [template, list] => (None, template, list),
        _ => (None, arguments[0], Cell::NIL),
    };
    let template = machine.text_argument(template)?;
    let mut items = Vec::new();
    if machine.walk_list(list, |item| items.push(item)) != ListEnd::Nil {
        items = vec![list];
    }
    if let Some(goal) = with_goals_run_first(machine, target, &template, &items) {
        return machine.tail_call(goal);
    }
    if let Some(sink) = target.and_then(|target| machine.text_sink(target)) {
        let (text, outcome) = render(machine, &template, &items, 0);
        outcome?;
        return machine.fill_sink(sink, &text);
    }
    let handle = machine.text_output(target)?;
    let column = machine.open_stream(handle).position().column;
    let (text, outcome) = render(machine, &template, &items, column as usize);
    if text.len() <= MAX_TEXT_BYTES {
        machine.put_text(handle, &text)?;
    }
    outcome.map(|()| true)
}

/// A builtin cannot wait for a goal. So if `~@`, or `~p` with `portray/1`, must run one, this gives
/// a goal that collects what each of them writes and then formats with `~a` in their place.
fn with_goals_run_first(
    machine: &mut Machine,
    target: Option<Cell>,
    template: &str,
    items: &[Cell],
) -> Option<Cell> {
    let portrays = template.contains("~p") && machine.portrays();
    if !portrays && !template.contains('@') {
        return None;
    }
    let (mut plain, mut items) = (String::new(), items.to_vec());
    let (mut goals, mut next) = (Vec::new(), 0);
    for (source, piece) in Pieces::new(template) {
        let Piece::Directive(directive) = piece else {
            plain.push_str(source);
            continue;
        };
        next += directive.arguments();
        let writer = match directive.letter {
            '@' => machine.qualify(machine.context_module(), *items.get(next - 1)?),
            'p' if portrays => machine.output_goal("print", &[*items.get(next - 1)?]),
            _ => {
                plain.push_str(source);
                continue;
            }
        };
        items[next - 1] = machine.variable();
        let sink = machine.structure("atom", &[items[next - 1]]);
        goals.push(machine.output_goal("with_output_to", &[sink, writer]));
        plain.extend([&source[..source.len() - 1], "a"]);
    }
    if goals.is_empty() {
        return None;
    }
    let rest = [machine.atom(&plain), machine.list(items)];
    let last = machine.output_goal("format", &Vec::from_iter(target.into_iter().chain(rest)));
    let join = |rest, goal| machine.compound(Atom::COMMA, &[goal, rest]);
    Some(goals.into_iter().rev().fold(last, join))
}

/// The text of a format as far as it could be made, and the error that stopped it.
fn render(
    machine: &mut Machine,
    template: &str,
    items: &[Cell],
    column: usize,
) -> (String, Result<(), Error>) {
    let mut formatter = Formatter {
        machine,
        items: items.iter(),
        page: Page::new(column),
    };
    let outcome = formatter.run(template);
    (formatter.page.text, outcome)
}

struct Formatter<'a> {
    machine: &'a mut Machine,
    items: std::slice::Iter<'a, Cell>,
    page: Page,
}

impl Formatter<'_> {
    fn run(&mut self, template: &str) -> Result<(), Error> {
        for (source, piece) in Pieces::new(template) {
            match piece {
                Piece::Text => self.page.text.push_str(source),
                Piece::Directive(directive) => self.directive(directive)?,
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
        let message = self.machine.atom(message);
        Error::Formal(self.machine.structure("format", &[message]))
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
                self.machine.count_argument(item)?
            }
        };
        if count > MAX_TEXT_BYTES {
            return Err(Error::MEMORY.explained(StreamError::TooLarge));
        }
        Ok(Some(count))
    }

    fn number(&mut self) -> Result<Number, Error> {
        let item = self.item()?;
        self.machine.evaluate(item)
    }

    /// The digits of an integer, after a minus sign if it has one.
    fn digits(&mut self, radix: u8) -> Result<String, Error> {
        match self.number()? {
            Number::Integer(value) if radix == 10 => Ok(value.to_string()),
            Number::Integer(value) => Ok(dashu_int::IBig::from(value).in_radix(radix).to_string()),
            Number::Big(value) => Ok(value.in_radix(radix).to_string()),
            float => Err(Error::Type("integer", self.machine.new_number(&float))),
        }
    }

    fn term(&mut self, options: &WriteOptions) -> Result<(), Error> {
        let item = self.item()?;
        self.machine.append_term(&mut self.page.text, item, options)
    }

    fn repeat(&mut self, character: char, count: Option<usize>) {
        let copies = std::iter::repeat_n(character, count.unwrap_or(1));
        self.page.text.extend(copies);
    }

    fn directive(&mut self, directive: Directive) -> Result<(), Error> {
        let count = self.count(directive.count)?;
        match directive.letter {
            'w' => self.term(&WriteOptions::write())?,
            'q' | 'p' => self.term(&WriteOptions::writeq())?,
            'k' => self.term(&canonical())?,
            'W' => {
                let (item, options) = (self.item()?, self.item()?);
                let request = Request::new(self.machine, options)?;
                request.append(self.machine, &mut self.page.text, item)?;
            }
            'a' | 's' => {
                let text = match self.item()? {
                    Cell::NIL if directive.letter == 'a' => "[]".into(),
                    item if item.is(Tag::Structure) => return Err(Error::Type("atomic", item)),
                    item => self.machine.text_argument(item)?,
                };
                self.page.text.push_str(&text);
            }
            'c' => {
                let item = self.item()?;
                self.repeat(code_argument(self.machine, item)?, count);
            }
            'd' | 'D' => {
                let separator = (directive.letter == 'D').then_some((',', 3));
                let digits = self.digits(10)?;
                numbers::decimal(&mut self.page.text, &digits, count.unwrap_or(0), separator);
            }
            'I' => {
                let (digits, group) = (self.digits(10)?, count.unwrap_or(3).max(1));
                numbers::decimal(&mut self.page.text, &digits, 0, Some(('_', group)));
            }
            'r' | 'R' => {
                let Some(radix @ 2..=36) = count else {
                    return Err(self.error("~r needs a radix from 2 to 36"));
                };
                let mut digits = self.digits(radix as u8)?;
                if directive.letter == 'R' {
                    digits.make_ascii_uppercase();
                }
                self.page.text.push_str(&digits);
            }
            'e' | 'f' | 'g' => {
                let (number, precision) = (self.number()?, count.unwrap_or(6));
                let text = numbers::real(directive.letter, &number, precision);
                self.page.text.push_str(&text);
            }
            'i' | '@' => _ = self.item()?,
            'n' => self.repeat('\n', count),
            'N' if self.page.column() > 0 => self.page.text.push('\n'),
            'N' => {}
            '~' => self.page.text.push('~'),
            't' => {
                let fill = count.and_then(|code| char::from_u32(code as u32));
                self.page.mark_fill(fill.unwrap_or(' '));
            }
            '|' => self.page.stop_at(count),
            '+' => self.page.stop_after(count.unwrap_or(8)),
            other => return Err(self.error(&format!("unknown directive ~{other}"))),
        }
        Ok(())
    }
}
