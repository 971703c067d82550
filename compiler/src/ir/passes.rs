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
        const LIFT = 1 << 9;
        const TABLES = 1 << 10;
        const PROMOTE = 1 << 11;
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
    /// The paper's optimisations and ours within a predicate.
    pub const O2: Passes = Passes::O1
        .union(Passes::SELECT)
        .union(Passes::SHALLOW)
        .union(Passes::TYPES)
        .union(Passes::UNFOLD);
    /// Also ours across the program.
    pub const O3: Passes = Passes::all().difference(Passes::RESIDENT);

    /// With both of these, attributes, woken goals, assignment and global variables stay on the AIP.
    pub const STATE_ON_AIP: Passes = Passes::BUILTINS.union(Passes::UNFOLD);

    /// The name of each pass, in the order in which `compare` adds them.
    pub const NAMES: [(&str, Passes); 12] = [
        ("regalloc", Passes::REGALLOC),
        ("index", Passes::INDEX),
        ("builtins", Passes::BUILTINS),
        ("inline", Passes::INLINE),
        ("select", Passes::SELECT),
        ("shallow", Passes::SHALLOW),
        ("types", Passes::TYPES),
        ("unfold", Passes::UNFOLD),
        ("lift", Passes::LIFT),
        ("tables", Passes::TABLES),
        ("promote", Passes::PROMOTE),
        ("resident", Passes::RESIDENT),
    ];

    pub fn named(name: &str) -> Option<Passes> {
        let found = Passes::NAMES.into_iter().find(|pass| pass.0 == name);
        found.map(|pass| pass.1)
    }
}
