//! Turns a flat run of items into a term, by the priorities of the current operators.
//!
//! The resolver alternates between wanting an operand and wanting an operator. Open brackets and
//! operators that still lack their right operand wait on one stack, finished terms on another.

use std::ops::Range;

use aipsim::{Atom, Atoms, Cell, Functor, Record, Str, Term};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::error::SyntaxError;
use super::items::{Item, unquote};
use super::number::Literal;
use super::operators::{ARGUMENT_PRIORITY, Fixity, MAX_PRIORITY, Operator, Operators};
use super::options::{DoubleQuotes, Lexis, ReadOptions};
use super::token::Token;

/// A term, with what the text said about it. Variables are numbered in order of appearance.
#[derive(Clone, Debug)]
pub struct ReadTerm {
    pub term: Term,
    /// From the first token through the full stop.
    pub span: Range<usize>,
    /// Every variable but `_`, in order of appearance. The names are not pinned.
    pub variable_names: Vec<(Atom, Cell)>,
    /// Those of `variable_names` that occur once, names such as `_X` among them.
    pub singletons: Vec<(Atom, Cell)>,
}

/// What waits for the term being read.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    Operator {
        name: Atom,
        arity: u8,
        priority: u16,
    },
    Arguments(Atom),
    Elements,
    Tail,
    Parentheses,
    Curly,
    Clause,
}

#[derive(Clone, Copy)]
struct Frame {
    context: Context,
    /// The greatest priority of the term awaited.
    limit: u16,
    /// Whether a comma at this level separates terms, rather than being an operator.
    separated: bool,
    /// Where this frame's terms start on the stack of terms.
    base: usize,
}

struct Variable {
    cell: Cell,
    repeated: bool,
}

struct Resolver<'a> {
    text: &'a str,
    items: &'a [Item],
    next: usize,
    atoms: &'a mut Atoms,
    operators: &'a Operators,
    options: &'a ReadOptions,
    record: Record,
    variables: IndexMap<Atom, Variable, FxBuildHasher>,
    frame: Frame,
    outer: Vec<Frame>,
    terms: Vec<Cell>,
    /// The priority of the topmost term.
    priority: u16,
}

const DICTS: &str = "this needs dicts, which aipl does not have";
const RATIONALS: &str = "this needs rational numbers, which aipl does not have";

type Outcome<T = ()> = Result<T, SyntaxError>;

/// Resolves the items of one clause, whose brackets are balanced and whose last is the end token.
pub(super) fn resolve(
    text: &str,
    items: &[Item],
    atoms: &mut Atoms,
    operators: &Operators,
    options: &ReadOptions,
) -> Outcome<ReadTerm> {
    let mut resolver = Resolver {
        text,
        items,
        next: 0,
        atoms,
        operators,
        options,
        record: Record {
            cells: Vec::with_capacity(items.len()),
            variables: 0,
        },
        variables: IndexMap::default(),
        frame: Frame {
            context: Context::Clause,
            limit: MAX_PRIORITY,
            separated: false,
            base: 0,
        },
        outer: Vec::with_capacity(16),
        terms: Vec::with_capacity(16),
        priority: 0,
    };
    while resolver.next < items.len() {
        while !resolver.operand()? {}
        while resolver.next < items.len() && !resolver.operator()? {}
    }
    Ok(resolver.finish())
}

impl<'a> Resolver<'a> {
    fn finish(self) -> ReadTerm {
        let named = |(&name, variable): (&Atom, &Variable)| (name, variable.cell);
        let single = self.variables.iter().filter(|(_, it)| !it.repeated);
        ReadTerm {
            span: self.items[0].span.start..self.items[self.next - 1].span.end,
            variable_names: self.variables.iter().map(named).collect(),
            singletons: single.map(named).collect(),
            term: Term {
                record: self.record,
                root: self.terms[0],
            },
        }
    }

    fn advance(&mut self) -> &'a Item {
        self.next += 1;
        &self.items[self.next - 1]
    }

    /// Whether the name at `index` has an opening bracket straight after it.
    fn has_arguments(&self, index: usize) -> bool {
        let next = &self.items[index + 1];
        next.token == Token::Open && next.span.start == self.items[index].span.end
    }

    fn starts_term(&self, index: usize) -> bool {
        use Token::{Bar, Close, CloseCurly, CloseList, Comma, End};
        let token = self.items[index].token;
        !matches!(token, Close | CloseList | CloseCurly | Comma | Bar | End)
    }

    /// Whether a token starts a term, and is no operator that needs one before it.
    fn begins_operand(&self, index: usize) -> bool {
        let item = &self.items[index];
        let is = |fixity| self.definition(item, fixity).is_some();
        self.starts_term(index)
            && (item.token != Token::Name
                || self.has_arguments(index)
                || is(Fixity::Prefix)
                || !is(Fixity::Infix) && !is(Fixity::Postfix))
    }

    /// For ISO, comma and bar are operators only when they are not in quotes.
    fn definition(&self, item: &Item, fixity: Fixity) -> Option<Operator> {
        let possible = match item.token {
            Token::Name => !self.options.strict || ![Atom::COMMA, Atom::BAR].contains(&item.name),
            token => token == Token::Comma || token == Token::Bar,
        };
        possible.then(|| self.operators.get(item.name, fixity))?
    }

    /// Takes one step towards an operand, and says whether that completed it.
    fn operand(&mut self) -> Outcome<bool> {
        let item = self.advance();
        let term = match item.token {
            Token::Name if self.has_arguments(self.next - 1) => {
                self.next += 1;
                if self.items[self.next].token != Token::Close || self.options.strict {
                    return Ok(self.open(Context::Arguments(item.name)));
                }
                self.next += 1;
                (self.record).add_compound(Atom::NO_ARGUMENTS, &[item.name.into()])
            }
            Token::Name => match self.items[self.next].token {
                Token::Number(literal) if self.is_sign(item) => {
                    let digits = self.advance();
                    self.number(literal, digits, true)?
                }
                _ => match self.prefix_operator(item) {
                    Some(operator) => return self.push_prefix(item, operator).map(|()| false),
                    None => self.atom(item)?,
                },
            },
            Token::Variable => self.variable(item),
            Token::Number(literal) => self.number(literal, item, false)?,
            Token::DoubleQuoted => self.string(item, self.options.double_quotes)?,
            Token::BackQuoted if !self.options.strict => self.string(item, DoubleQuotes::Codes)?,
            Token::Open => return Ok(self.open(Context::Parentheses)),
            Token::OpenList => return Ok(self.open(Context::Elements)),
            Token::OpenCurly => return Ok(self.open(Context::Curly)),
            Token::End => return Err(error("unexpected end of clause", item)),
            _ => return Err(error("term expected", item)),
        };
        self.terms.push(term);
        self.priority = 0;
        Ok(true)
    }

    /// Whether the name just read makes the number after it negative. For SWI-Prolog, `- 1` is a
    /// compound term.
    fn is_sign(&self, item: &Item) -> bool {
        let is_adjacent = self.items[self.next].span.start == item.span.start + 1;
        item.name == Atom::MINUS && (is_adjacent || !self.operators.dialect().is_swi())
    }

    /// The prefix operator that the name just read is, unless what follows shows it to be an atom.
    fn prefix_operator(&self, item: &Item) -> Option<Operator> {
        if !self.starts_term(self.next) {
            return None;
        }
        let operator = self.definition(item, Fixity::Prefix)?;
        let next = &self.items[self.next];
        // In `meta_predicate >>(?, 0)` the space shows that the keyword is meant as an operator.
        let is_declaration = self.has_arguments(self.next) && next.span.start > item.span.end;
        let is_quoted_mark =
            next.token == Token::Name && [Atom::COMMA, Atom::BAR].contains(&next.name);
        let is_left_operand = !is_quoted_mark
            && self.definition(next, Fixity::Infix).is_some()
            && self.starts_term(self.next + 1)
            && (operator.keyword && !is_declaration
                || !self.has_arguments(self.next)
                    && self.definition(next, Fixity::Prefix).is_none());
        (!is_left_operand).then_some(operator)
    }

    fn push_prefix(&mut self, item: &Item, operator: Operator) -> Outcome {
        let limit = self.frame.limit;
        if operator.priority > limit && self.options.strict {
            return Err(clash(item));
        }
        // In `X = \+ a` the operator binds as tightly as its place demands.
        let priority = operator.priority.min(limit);
        self.push_operator(item.name, 1, priority, operator.right().min(limit));
        Ok(())
    }

    fn push_operator(&mut self, name: Atom, arity: u8, priority: u16, limit: u16) {
        self.outer.push(self.frame);
        self.frame.limit = limit;
        self.frame.context = Context::Operator {
            name,
            arity,
            priority,
        };
    }

    /// Enters a bracket. The result, that no operand is complete yet, is for `operand` to pass on.
    fn open(&mut self, context: Context) -> bool {
        let separated = matches!(context, Context::Arguments(_) | Context::Elements);
        self.outer.push(self.frame);
        self.frame = Frame {
            context,
            limit: if separated && self.options.strict {
                ARGUMENT_PRIORITY
            } else {
                MAX_PRIORITY
            },
            separated,
            base: self.terms.len(),
        };
        false
    }

    /// ISO lets an operator be an argument, but an operand only within brackets.
    fn atom(&self, item: &Item) -> Outcome<Cell> {
        if self.options.strict && self.operators.definitions(item.name).any(|it| !it.keyword) {
            let next = self.items[self.next].token;
            let infix = matches!(next, Token::Comma | Token::Bar) && !self.frame.separated;
            let is_right = matches!(self.frame.context, Context::Operator { .. });
            if is_right || infix || self.starts_term(self.next) {
                return Err(error("operator as an operand", item).with_hint("put it in brackets"));
            }
        }
        Ok(Cell::atom(item.name))
    }

    fn variable(&mut self, item: &Item) -> Cell {
        if &self.text[item.span.clone()] == "_" {
            return self.record.new_variable();
        }
        let entry = self.variables.entry(item.name);
        let entry = entry.and_modify(|variable| variable.repeated = true);
        let new = || Variable {
            cell: self.record.new_variable(),
            repeated: false,
        };
        entry.or_insert_with(new).cell
    }

    fn number(&mut self, literal: Literal, item: &Item, negative: bool) -> Outcome<Cell> {
        match literal.value(&self.text[item.span.clone()], negative) {
            Ok(number) => Ok(self.record.add_number(&number)),
            Err(fault) => Err(fault.at(item.span.clone())),
        }
    }

    fn string(&mut self, item: &Item, meaning: DoubleQuotes) -> Outcome<Cell> {
        let lexis = Lexis::of(self.options.strict, self.operators.dialect());
        let text = unquote(&self.text[item.span.clone()], lexis);
        match meaning {
            DoubleQuotes::Atom => return Ok(self.atoms.intern(&text).into()),
            DoubleQuotes::String if text.len() > Str::MAX_BYTES => {
                return Err(SyntaxError::out_of_memory(item.span.clone()));
            }
            DoubleQuotes::String => return Ok(self.record.add_string(&text)),
            DoubleQuotes::Codes | DoubleQuotes::Chars => {}
        }
        Ok(text.chars().rev().fold(Cell::NIL, |rest, character| {
            let element = match meaning {
                DoubleQuotes::Codes => Cell::integer(character as i64),
                _ => self.atoms.intern(character.encode_utf8(&mut [0; 4])).into(),
            };
            self.record.add_compound(Atom::DOT, &[element, rest])
        }))
    }

    /// Takes one step after an operand, and says whether another operand must follow.
    fn operator(&mut self) -> Outcome<bool> {
        let item = self.advance();
        match item.token {
            Token::Close | Token::CloseList | Token::CloseCurly | Token::End => {
                self.reduce(u16::MAX);
                self.close(item)?;
                Ok(false)
            }
            Token::Comma | Token::Bar if self.frame.separated => {
                self.reduce(u16::MAX);
                match (self.frame.context, item.token) {
                    (Context::Tail, _) => return Err(error("`]` expected after the tail", item)),
                    (Context::Elements, Token::Bar) => self.frame.context = Context::Tail,
                    (_, Token::Bar) => return self.infix_or_postfix(item),
                    _ => {}
                }
                Ok(true)
            }
            _ => self.infix_or_postfix(item),
        }
    }

    fn infix_or_postfix(&mut self, item: &Item) -> Outcome<bool> {
        // SWI-Prolog lets a name be both. It is then infix only before an operand.
        let postfix = self.definition(item, Fixity::Postfix);
        let infix = self.definition(item, Fixity::Infix);
        let infix = infix.filter(|_| postfix.is_none() || self.begins_operand(self.next));
        let Some(operator) = infix.or(postfix) else {
            return Err(self.operator_expected(item));
        };
        // In `a xfy b yfx c` of one priority, SWI-Prolog applies the left operator first.
        let is_eager = self.operators.dialect().is_swi() && operator.left() == operator.priority;
        self.reduce(operator.priority + u16::from(is_eager));
        if operator.priority > self.frame.limit || self.priority > operator.left() {
            return Err(clash(item));
        }
        if infix.is_some() {
            self.push_operator(item.name, 2, operator.priority, operator.right());
        } else {
            self.build(item.name, self.terms.len() - 1);
            self.priority = operator.priority;
        }
        Ok(infix.is_some())
    }

    fn operator_expected(&self, item: &Item) -> SyntaxError {
        let previous = &self.items[self.next - 2];
        let gap = &self.text[previous.span.end..item.span.start];
        let text = &self.text[item.span.clone()];
        let hint = match (previous.token, item.token) {
            (Token::Variable | Token::Name, Token::OpenCurly) if gap.is_empty() => DICTS,
            (Token::Variable, Token::Name) if gap.is_empty() && item.name == Atom::CURLY => DICTS,
            (Token::Variable, Token::Name) if gap.is_empty() && item.name == Atom::DOT => {
                "a full stop needs a space after it; aipl does not have dicts, as in Dict.key"
            }
            (Token::Number(_), Token::Name)
                if gap.is_empty()
                    && text
                        .strip_prefix('r')
                        .is_some_and(|it| it.parse::<u64>().is_ok()) =>
            {
                RATIONALS
            }
            (Token::Variable, Token::Open) => "a variable cannot take arguments: use call/N",
            _ if gap.contains('\n') => "is a comma or a full stop missing on the line before?",
            (Token::Name, Token::Open) => "no space may come between a name and its arguments",
            (_, Token::Name) if item.name == Atom::DOT => "a full stop needs a space after it",
            _ => match text {
                "rdiv" => RATIONALS,
                "<=" => "less than or equal is written =<",
                "!" if self.text[item.span.end..].starts_with('=') => {
                    "not equal is \\= for terms, and =\\= for numbers"
                }
                "=>" => "greater than or equal is written >=",
                "#=" | "#\\=" | "#<" | "#>" | "#=<" | "#>=" | "ins" => {
                    "this operator needs :- use_module(library(clpfd))."
                }
                name if name.chars().all(super::is_symbol) => {
                    "this is no operator; op/3 can make it one"
                }
                _ => "is a comma missing?",
            },
        };
        error("operator expected", item).with_hint(hint)
    }

    /// Applies the waiting operators whose right operand cannot hold an operator of `priority`.
    fn reduce(&mut self, following: u16) {
        while let Context::Operator {
            name,
            arity,
            priority,
        } = self.frame.context
            && self.frame.limit < following
        {
            self.build(name, self.terms.len() - usize::from(arity));
            self.priority = priority;
            self.leave();
        }
    }

    fn close(&mut self, item: &Item) -> Outcome {
        let base = self.frame.base;
        match self.frame.context {
            Context::Arguments(_) if self.terms.len() - base > Functor::MAX_ARITY => {
                return Err(error("too many arguments", item));
            }
            Context::Arguments(name) => self.build(name, base),
            Context::Curly => self.build(Atom::CURLY, base),
            Context::Elements | Context::Tail => {
                let tail = self.terms.pop_if(|_| self.frame.context == Context::Tail);
                let tail = tail.unwrap_or(Cell::NIL);
                let list = self.record.add_list(&self.terms[base..], tail);
                self.terms.truncate(base);
                self.terms.push(list);
            }
            Context::Parentheses | Context::Clause | Context::Operator { .. } => {}
        }
        self.priority = 0;
        self.leave();
        Ok(())
    }

    fn leave(&mut self) {
        self.frame = self.outer.pop().unwrap_or(self.frame);
    }

    /// Replaces the terms from `base` on by one compound term with them as arguments.
    fn build(&mut self, name: Atom, base: usize) {
        let term = self.record.add_compound(name, &self.terms[base..]);
        self.terms.truncate(base);
        self.terms.push(term);
    }
}

fn error(message: &'static str, item: &Item) -> SyntaxError {
    SyntaxError::new(message, item.span.clone())
}

fn clash(item: &Item) -> SyntaxError {
    error("operator priority clash", item).with_hint("add brackets to show what is meant")
}
