//! Atoms and the table of their names.

use std::hash::BuildHasher;
use std::ops::Range;

use compact_str::CompactString;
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
    FRAME = "$frame",
    CALL_CONTINUATION = "call_continuation",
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
    NO_ARGUMENTS = "()",
    DOUBLE_ARROW = "=>",
    DOLLAR = "$",
    INFERENCE_LIMIT = "$inference_limit",
    RESIDUE = "$residue",
    CLPFD = "clpfd",
}

/// The text of one atom. A short one is held in place, and so costs no allocation.
#[derive(Default)]
struct Name {
    text: CompactString,
    characters: usize,
}

impl Name {
    #[inline]
    fn new(text: &str) -> Name {
        let characters = match text.is_ascii() {
            true => text.len(),
            false => text.chars().count(),
        };
        let text = CompactString::new(text);
        Name { text, characters }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Life {
    /// It lives while a term refers to it.
    Passing,
    Pinned,
    Free,
}

/// The hash of a text. The table keeps it, so that growing and sweeping read no text.
#[derive(Clone, Copy, PartialEq)]
struct TextHash(u32);

impl TextHash {
    #[inline]
    fn of(text: &str) -> TextHash {
        let hash = FxBuildHasher.hash_one(text);
        TextHash((hash ^ hash >> 32) as u32)
    }

    /// The table uses both the top and the bottom of a word.
    #[inline]
    fn wide(self) -> u64 {
        u64::from(self.0) << 32 | u64::from(self.0)
    }
}

/// The names of all atoms. One that is not pinned lives only while a term refers to it.
pub struct Atoms {
    names: Vec<Name>,
    lives: Vec<Life>,
    by_text: HashTable<(TextHash, Atom)>,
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
            names: Vec::with_capacity(2048),
            lives: Vec::with_capacity(2048),
            by_text: HashTable::with_capacity(1024),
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
        match *text.as_bytes() {
            [byte] => self.intern_character(byte.into()),
            _ => self.intern_by_hash(text),
        }
    }

    /// The atom of one character.
    #[inline(always)]
    pub fn intern_character(&mut self, character: char) -> Atom {
        match self.ascii.get(character as usize) {
            Some(&Some(atom)) => atom,
            _ => self.intern_rare_character(character),
        }
    }

    fn intern_rare_character(&mut self, character: char) -> Atom {
        let atom = self.intern_by_hash(character.encode_utf8(&mut [0; 4]));
        if character.is_ascii() {
            self.pin(atom);
            self.ascii[character as usize] = Some(atom);
        }
        atom
    }

    fn intern_by_hash(&mut self, text: &str) -> Atom {
        let hash = TextHash::of(text);
        self.look_up(hash, text)
            .unwrap_or_else(|| self.add(hash, Name::new(text)))
    }

    /// The atom whose name is these bytes of another's.
    pub fn intern_part(&mut self, whole: Atom, bytes: Range<usize>) -> Atom {
        let text = &self.text(whole)[bytes];
        if let [byte] = *text.as_bytes() {
            return self.intern_character(byte.into());
        }
        let hash = TextHash::of(text);
        match self.look_up(hash, text) {
            Some(known) => known,
            None => self.add(hash, Name::new(text)),
        }
    }

    #[inline(always)]
    fn look_up(&self, hash: TextHash, text: &str) -> Option<Atom> {
        let is_it = |&(own, atom): &(TextHash, Atom)| own == hash && self.text(atom) == text;
        self.by_text.find(hash.wide(), is_it).map(|slot| slot.1)
    }

    #[inline(always)]
    fn add(&mut self, hash: TextHash, name: Name) -> Atom {
        self.bytes += name.text.len() + OVERHEAD_BYTES;
        let atom = match self.free.pop() {
            Some(atom) => {
                self.names[atom.0 as usize] = name;
                self.lives[atom.0 as usize] = Life::Passing;
                atom
            }
            None => self.push(name, Life::Passing),
        };
        (self.by_text).insert_unique(hash.wide(), (hash, atom), |slot| slot.0.wide());
        atom
    }

    fn push(&mut self, name: Name, life: Life) -> Atom {
        self.names.push(name);
        self.lives.push(life);
        Atom(self.names.len() as u32 - 1)
    }

    pub fn intern_pinned(&mut self, text: &str) -> Atom {
        let atom = self.intern(text);
        self.pin(atom);
        atom
    }

    /// A new atom that no text reads as, not even its own. It is never freed.
    pub fn unnameable(&mut self, text: &str) -> Atom {
        self.push(Name::new(text), Life::Pinned)
    }

    /// Keeps an atom for ever. Needed when it is stored anywhere but in a term.
    #[inline]
    pub fn pin(&mut self, atom: Atom) {
        self.lives[atom.0 as usize] = Life::Pinned;
    }

    /// Pins every atom that some cells name. A raw word that looks like one does no harm.
    pub fn pin_all<'a>(&mut self, cells: impl IntoIterator<Item = &'a Cell>) {
        for atom in cells.into_iter().filter_map(|cell| cell.named_atom()) {
            if let Some(life @ Life::Passing) = self.lives.get_mut(atom.0 as usize) {
                *life = Life::Pinned;
            }
        }
    }

    /// The atom with this name, if there is one.
    pub fn find(&self, text: &str) -> Option<Atom> {
        self.look_up(TextHash::of(text), text)
    }

    #[inline]
    pub fn text(&self, atom: Atom) -> &str {
        &self.names[atom.0 as usize].text
    }

    /// The character that a name consists of, if it has just one.
    #[inline(always)]
    pub fn character(&self, atom: Atom) -> Option<char> {
        let name = &self.names[atom.0 as usize];
        (name.characters == 1).then(|| name.text.chars().next())?
    }

    /// The length of the name in characters.
    #[inline]
    pub fn characters(&self, atom: Atom) -> usize {
        self.names[atom.0 as usize].characters
    }

    /// The byte offset of the character at `index` in a name, or of its end. The search starts from
    /// the last answer if that is nearer than the ends, so a pass over a name takes linear time.
    #[inline]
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
        self.names.len()
    }

    /// The memory that the live atoms take.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Frees every atom that is neither pinned nor `in_use`.
    pub fn sweep(&mut self, in_use: impl Fn(Atom) -> bool) {
        self.cursor = (Atom::NIL, 0, 0);
        // The lowest numbers are used again first, so that new atoms lie in order.
        for (index, life) in self.lives.iter_mut().enumerate().rev() {
            let atom = Atom(index as u32);
            if *life == Life::Passing && !in_use(atom) {
                let name = std::mem::take(&mut self.names[index]);
                self.bytes -= name.text.len() + OVERHEAD_BYTES;
                *life = Life::Free;
                self.free.push(atom);
            }
        }
        let is_live = |slot: &(TextHash, Atom)| self.lives[slot.1.0 as usize] != Life::Free;
        if self.free.len() < self.names.len() / 2 {
            return self.by_text.retain(|slot| is_live(slot));
        }
        // Removing most of the slots one by one would leave marks that slow every later search.
        for slot in Vec::from_iter(self.by_text.drain().filter(is_live)) {
            (self.by_text).insert_unique(slot.0.wide(), slot, |slot| slot.0.wide());
        }
    }
}
