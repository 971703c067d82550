//! The flags that govern reading.

use std::collections::BTreeMap;

use aipsim::Dialect;

/// What text in double quotes stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DoubleQuotes {
    #[default]
    Codes,
    Chars,
    Atom,
    String,
}

/// Which tokens there are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Lexis {
    /// Only ISO's.
    Strict,
    /// The unambiguous forms beyond those too.
    #[default]
    Lenient,
    /// Also those of SWI-Prolog that would hide a mistake or change a meaning: digits in groups with
    /// spaces, a line that ends within quotes after a full stop, and blanks after `\` at a line's end.
    Swi,
}

impl Lexis {
    pub(super) fn of(strict: bool, dialect: Dialect) -> Lexis {
        match (strict, dialect) {
            (true, _) => Lexis::Strict,
            (false, Dialect::Iso) => Lexis::Lenient,
            (false, Dialect::Swi) => Lexis::Swi,
        }
    }
}

/// The flags that govern reading.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub double_quotes: DoubleQuotes,
    /// Refuses the unambiguous forms beyond ISO that are otherwise accepted, such as `f(a :- b)`,
    /// `X = \+ a`, `1e10` and `'\e'`.
    pub strict: bool,
    /// The flag `char_conversion`: whether `conversions` applies.
    pub char_conversion: bool,
    /// Replacements for characters outside quotes.
    pub conversions: BTreeMap<char, char>,
}

impl ReadOptions {
    pub(super) fn converts(&self) -> bool {
        self.char_conversion && !self.conversions.is_empty()
    }
}
