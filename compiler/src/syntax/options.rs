//! The flags that govern reading.

use std::collections::BTreeMap;

/// What text in double quotes stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DoubleQuotes {
    #[default]
    Codes,
    Chars,
    Atom,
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
