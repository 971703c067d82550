//! The dialects of Prolog. The AIP has the machine's as a mode, since its instructions divide, round
//! and order terms.

/// Which result a machine gives where ISO and SWI-Prolog give different ones for the same text.
// Native code reads it as a word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u64)]
pub enum Dialect {
    #[default]
    Iso = 0,
    Swi = 1,
}

impl Dialect {
    pub const ALL: [Dialect; 2] = [Dialect::Iso, Dialect::Swi];

    pub fn name(self) -> &'static str {
        match self {
            Dialect::Iso => "iso",
            Dialect::Swi => "swi",
        }
    }

    pub fn named(name: &str) -> Option<Dialect> {
        Dialect::ALL.into_iter().find(|it| it.name() == name)
    }

    #[inline(always)]
    pub fn is_swi(self) -> bool {
        self == Dialect::Swi
    }
}
