//! Splits a format into text and directives.

/// The number between `~` and a directive's letter.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Count {
    Absent,
    /// Digits, or a backquote and the character whose code it is.
    Given(usize),
    /// `*`: it is the next argument.
    Argument,
}

#[derive(Clone, Copy)]
pub(super) struct Directive {
    pub count: Count,
    pub letter: char,
}

impl Directive {
    /// How many arguments it takes.
    pub(super) fn arguments(self) -> usize {
        let own = match self.letter {
            'W' => 2,
            'n' | 'N' | 't' | '|' | '+' | '~' => 0,
            _ => 1,
        };
        own + usize::from(self.count == Count::Argument)
    }
}

pub(super) enum Piece {
    Text,
    Directive(Directive),
    /// A directive cut short by the end of the format.
    Unfinished,
}

/// The pieces of a format, each with its own text.
pub(super) struct Pieces<'a> {
    rest: &'a str,
}

impl<'a> Pieces<'a> {
    pub(super) fn new(template: &'a str) -> Pieces<'a> {
        Pieces { rest: template }
    }
}

impl<'a> Iterator for Pieces<'a> {
    type Item = (&'a str, Piece);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let all = self.rest;
        let piece = match all.bytes().position(|byte| byte == b'~') {
            None if all.is_empty() => return None,
            Some(0) => {
                let mut characters = all[1..].chars();
                let directive = directive(&mut characters);
                self.rest = characters.as_str();
                directive.map_or(Piece::Unfinished, Piece::Directive)
            }
            end => {
                self.rest = &all[end.unwrap_or(all.len())..];
                Piece::Text
            }
        };
        Some((&all[..all.len() - self.rest.len()], piece))
    }
}

#[inline(always)]
fn directive(characters: &mut std::str::Chars) -> Option<Directive> {
    let mut count = Count::Absent;
    loop {
        count = match (characters.next()?, count) {
            ('*', Count::Absent) => Count::Argument,
            ('`', Count::Absent) => Count::Given(characters.next()? as usize),
            (digit @ '0'..='9', Count::Absent) => Count::Given(digit as usize - '0' as usize),
            (digit @ '0'..='9', Count::Given(tens)) => Count::Given(
                tens.saturating_mul(10)
                    .saturating_add(digit as usize - '0' as usize),
            ),
            // A colon asks for the locale's grouping, and the only locale has none.
            (':', _) => count,
            (letter, _) => return Some(Directive { count, letter }),
        };
    }
}
