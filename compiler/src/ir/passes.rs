//! The optimisations, by name and by level.

use bitflags::bitflags;

bitflags! {
    /// A set of passes. Every set gives the same answers, in the same order, with the same errors.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Passes: u16 {
        const REGALLOC = 1 << 0;
        const INDEX = 1 << 1;
        const BUILTINS = 1 << 2;
        const INLINE = 1 << 3;
        const SELECT = 1 << 4;
        const SHALLOW = 1 << 5;
        const TYPES = 1 << 6;
        const UNFOLD = 1 << 7;
        const RESIDENT = 1 << 8;
    }
}

impl Passes {
    /// The paper's original compiler.
    pub const O0: Passes = Passes::empty();
    /// The paper's optimisations.
    pub const O1: Passes = Passes::REGALLOC
        .union(Passes::INDEX)
        .union(Passes::BUILTINS)
        .union(Passes::INLINE);
    /// The paper's optimisations and ours.
    pub const O2: Passes = Passes::all().difference(Passes::RESIDENT);

    /// The name of each pass, in the order in which `compare` adds them.
    pub const NAMES: [(&str, Passes); 9] = [
        ("regalloc", Passes::REGALLOC),
        ("index", Passes::INDEX),
        ("builtins", Passes::BUILTINS),
        ("inline", Passes::INLINE),
        ("select", Passes::SELECT),
        ("shallow", Passes::SHALLOW),
        ("types", Passes::TYPES),
        ("unfold", Passes::UNFOLD),
        ("resident", Passes::RESIDENT),
    ];

    pub fn named(name: &str) -> Option<Passes> {
        let found = Passes::NAMES.into_iter().find(|pass| pass.0 == name);
        found.map(|pass| pass.1)
    }
}
