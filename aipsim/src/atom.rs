//! Atoms and the table of their names.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::Cell;

/// An interned name: an index into [`Atoms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Atom(u32);

impl Atom {
    #[inline(always)]
    pub const fn index(self) -> u32 {
        self.0
    }

    #[inline(always)]
    pub const fn from_index(index: u32) -> Atom {
        Atom(index)
    }
}

macro_rules! well_known_atoms {
    ($($name:ident = $text:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($name,)* }

        impl Atom {
            $(pub const $name: Atom = Atom(Position::$name as u32);)*
        }

        const WELL_KNOWN: &[&str] = &[$($text,)*];
    };
}

// The atoms that hot paths match on. Every table starts with these.
well_known_atoms! {
    NIL = "[]",
    DOT = ".",
    CURLY = "{}",
    COMMA = ",",
    SEMICOLON = ";",
    BAR = "|",
    ARROW = "->",
    SOFT_ARROW = "*->",
    NOT_PROVABLE = "\\+",
    CUT = "!",
    NECK = ":-",
    COLON = ":",
    TRUE = "true",
    FALSE = "false",
    FAIL = "fail",
    CALL = "call",
    USER = "user",
    SYSTEM = "system",
    AIP = "$aip",
    HOST = "$host",
    RULE = "-->",
    TERM_EXPANSION = "term_expansion",
    GOAL_EXPANSION = "goal_expansion",
    GRAMMAR = "//",
    CATCH = "catch",
    ATTRIBUTE = "att",
    UNIFY_HOOK = "attr_unify_hook",
    ERROR = "error",
    PLUS = "+",
    MINUS = "-",
    STAR = "*",
    SLASH = "/",
    CARET = "^",
    LESS = "<",
    EQUAL = "=",
    GREATER = ">",
    NUMBERED_VARIABLE = "$VAR",
    END_OF_FILE = "end_of_file",
    STREAM = "$stream",
}

/// What the table knows of one atom.
struct Name {
    text: Box<str>,
    characters: usize,
    pinned: bool,
    free: bool,
}

/// The names of all atoms. One that is not pinned lives only while a term refers to it.
pub struct Atoms {
    entries: Vec<Name>,
    by_text: HashTable<Atom>,
    free: Vec<Atom>,
    bytes: usize,
    /// The last answer of [`Atoms::offset`]: the atom, the character's index and its offset.
    cursor: (Atom, usize, usize),
    /// The atoms of one ASCII character that have been made, which are pinned.
    ascii: [Option<Atom>; 128],
}

/// What an atom costs beyond its text: its entry, its hash slot and the allocator's header.
const OVERHEAD_BYTES: usize = size_of::<Name>() + 24;

impl Default for Atoms {
    fn default() -> Atoms {
        let mut atoms = Atoms {
            entries: Vec::with_capacity(2048),
            by_text: HashTable::with_capacity(2048),
            free: Vec::new(),
            bytes: 0,
            cursor: (Atom::NIL, 0, 0),
            ascii: [None; 128],
        };
        for text in WELL_KNOWN {
            atoms.intern_pinned(text);
        }
        atoms
    }
}

impl Atoms {
    #[inline]
    pub fn intern(&mut self, text: &str) -> Atom {
        let &[byte] = text.as_bytes() else {
            return self.intern_by_hash(text);
        };
        self.ascii[usize::from(byte)].unwrap_or_else(|| {
            let atom = self.intern_by_hash(text);
            self.pin(atom);
            self.ascii[usize::from(byte)] = Some(atom);
            atom
        })
    }

    fn intern_by_hash(&mut self, text: &str) -> Atom {
        let hash = FxBuildHasher.hash_one(text);
        if let Some(&atom) = self.by_text.find(hash, |&atom| self.text(atom) == text) {
            return atom;
        }
        let entry = Name {
            text: text.into(),
            characters: text.chars().count(),
            pinned: false,
            free: false,
        };
        let atom = if let Some(atom) = self.free.pop() {
            self.entries[atom.0 as usize] = entry;
            atom
        } else {
            self.entries.push(entry);
            Atom(self.entries.len() as u32 - 1)
        };
        self.bytes += text.len() + OVERHEAD_BYTES;
        let entries = &self.entries;
        self.by_text.insert_unique(hash, atom, |atom| {
            FxBuildHasher.hash_one(&*entries[atom.0 as usize].text)
        });
        atom
    }

    pub fn intern_pinned(&mut self, text: &str) -> Atom {
        let atom = self.intern(text);
        self.pin(atom);
        atom
    }

    /// A new atom that no text reads as, not even its own. It is never freed.
    pub fn unnameable(&mut self, text: &str) -> Atom {
        self.entries.push(Name {
            text: text.into(),
            characters: text.chars().count(),
            pinned: true,
            free: false,
        });
        Atom(self.entries.len() as u32 - 1)
    }

    /// Keeps an atom for ever. Needed when it is stored anywhere but in a term.
    pub fn pin(&mut self, atom: Atom) {
        self.entries[atom.0 as usize].pinned = true;
    }

    /// Pins every atom that some cells name. A raw word that looks like one does no harm.
    pub fn pin_all<'a>(&mut self, cells: impl IntoIterator<Item = &'a Cell>) {
        for atom in cells.into_iter().filter_map(|cell| cell.named_atom()) {
            if let Some(entry) = self
                .entries
                .get_mut(atom.0 as usize)
                .filter(|entry| !entry.free)
            {
                entry.pinned = true;
            }
        }
    }

    /// The atom with this name, if there is one.
    pub fn find(&self, text: &str) -> Option<Atom> {
        let hash = FxBuildHasher.hash_one(text);
        self.by_text
            .find(hash, |&atom| self.text(atom) == text)
            .copied()
    }

    #[inline]
    pub fn text(&self, atom: Atom) -> &str {
        &self.entries[atom.0 as usize].text
    }

    /// The length of the name in characters.
    #[inline]
    pub fn characters(&self, atom: Atom) -> usize {
        self.entries[atom.0 as usize].characters
    }

    /// The byte offset of the character at `index` in a name, or of its end. The search starts from
    /// the last answer if that is nearer than the ends, so a pass over a name takes linear time.
    pub fn offset(&mut self, atom: Atom, index: usize) -> usize {
        let (text, characters) = (self.text(atom), self.characters(atom));
        if index == 0 || text.len() == characters {
            return index;
        }
        if index == characters {
            return text.len();
        }
        let starts = [(atom, 0, 0), (atom, characters, text.len()), self.cursor];
        let usable = starts.into_iter().filter(|start| start.0 == atom);
        let (_, from, at) = usable
            .min_by_key(|start| start.1.abs_diff(index))
            .unwrap_or(starts[0]);
        let offset = if index >= from {
            text[at..]
                .char_indices()
                .nth(index - from)
                .map(|found| at + found.0)
        } else {
            text[..at]
                .char_indices()
                .nth_back(from - index - 1)
                .map(|found| found.0)
        };
        self.cursor = (atom, index, offset.expect("an index within the name"));
        self.cursor.2
    }

    /// One more than the greatest index in use.
    pub fn capacity(&self) -> usize {
        self.entries.len()
    }

    /// The memory that the live atoms take.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Frees every atom that is neither pinned nor `in_use`.
    pub fn sweep(&mut self, in_use: impl Fn(Atom) -> bool) {
        self.cursor = (Atom::NIL, 0, 0);
        for (index, entry) in self.entries.iter_mut().enumerate() {
            let atom = Atom(index as u32);
            if !(entry.pinned || entry.free || in_use(atom)) {
                self.bytes -= entry.text.len() + OVERHEAD_BYTES;
                entry.text = Box::default();
                entry.free = true;
                self.free.push(atom);
            }
        }
        let entries = &self.entries;
        self.by_text.retain(|atom| !entries[atom.0 as usize].free);
    }
}
