//! The format of object files.
//!
//! A header of 24 bytes has the magic, the version, the CRC-32 of the rest and the length of the
//! rest, little-endian. The rest is a [`Program`] in postcard's encoding. Atoms are kept by name.
//! After it may come a digest of each predicate that the compiler made, and then the name of the
//! dialect. The first files have neither.

use std::io::Read;
use std::path::Path;
use std::rc::Rc;

use aip_compiler::Passes;
use aipsim::{
    Atom, Atoms, BoxHeader, Cell, Dialect, Flow, Functor, Label, MAX_PREDICATE_ARITY, Number,
    Object, Opcode, ProcedureKey, Str, Tag, verify,
};
use serde::{Deserialize, Serialize};

use super::{Image, Procedure, Source};
use crate::database::{Authorship, BoundShares, Interpret, SuppliedCode};

/// No text starts so, and a change of line ends would show.
const MAGIC: &[u8; 8] = b"\x89AIPO\r\n\0";
const VERSION: u32 = 1;
const HEADER_BYTES: usize = 24;

#[derive(Serialize, Deserialize)]
struct Program {
    passes: Vec<String>,
    /// `None` for nothing, and no names for everything.
    interpret: Option<Vec<(String, usize)>>,
    bound: BoundShares,
    sources: Vec<Source>,
    predicates: Vec<Predicate>,
}

/// A module, a name and an arity.
type Key = (String, String, usize);

#[derive(Serialize, Deserialize)]
enum Symbol {
    Atom(String),
    Functor(String, usize),
    Integer(i64),
    /// The switch key of a box.
    Hash(u64),
}

/// An [`Object`], and where it comes into force.
#[derive(Serialize, Deserialize)]
struct Predicate {
    key: Key,
    source: usize,
    offset: usize,
    words: Vec<u32>,
    marks: Vec<(u32, u8)>,
    symbols: Vec<Symbol>,
    callees: Vec<Key>,
    literals: Vec<Vec<u64>>,
    vectors: Vec<[u32; 4]>,
    tables: Vec<Vec<(Symbol, u32)>>,
}

fn encoded(value: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(value).expect("every sequence has a length")
}

impl Program {
    /// For each predicate, the CRC-32 of its code together with the settings and the sources.
    fn digests(&self) -> impl Iterator<Item = u32> {
        let mut shared = crc32fast::Hasher::new();
        shared.update(&encoded(&(
            &self.passes,
            &self.interpret,
            &self.bound,
            &self.sources,
        )));
        self.predicates.iter().map(move |predicate| {
            let mut digest = shared.clone();
            digest.update(&encoded(predicate));
            digest.finalize()
        })
    }

    /// Who wrote each predicate, by the digests that follow the program.
    fn authors(&self, rest: &[u8]) -> Vec<Authorship> {
        let Ok(stored) = postcard::from_bytes::<Vec<Option<u32>>>(rest) else {
            return vec![Authorship::Unknown; self.predicates.len()];
        };
        let author = |(position, digest)| match stored.get(position) == Some(&Some(digest)) {
            true => Authorship::Compiler,
            false => Authorship::Hand,
        };
        self.digests().enumerate().map(author).collect()
    }
}

pub(super) fn has_magic(path: &Path) -> bool {
    // Looking into a pipe would take its first bytes away.
    let mut start = [0; MAGIC.len()];
    path.is_file()
        && std::fs::File::open(path).is_ok_and(|mut file| file.read_exact(&mut start).is_ok())
        && start == *MAGIC
}

pub(super) fn write(image: Image, atoms: &Atoms) -> Vec<u8> {
    let passes = Passes::NAMES.iter();
    let passes = passes.filter(|pass| image.passes.is_some_and(|all| all.contains(pass.1)));
    let authors = Vec::from_iter(image.procedures.iter().map(|it| it.supplied.author));
    let (dialect, predicates) = (
        image.dialect.unwrap_or_default(),
        image.procedures.into_iter(),
    );
    let program = Program {
        passes: passes.map(|pass| pass.0.to_owned()).collect(),
        interpret: match image.interpret {
            Interpret::Nothing => None,
            Interpret::Everything => Some(Vec::new()),
            Interpret::Named(names) => Some(names),
        },
        bound: image.bound,
        sources: image.sources,
        predicates: predicates.map(|it| Predicate::of(it, atoms)).collect(),
    };
    let digests = program.digests().zip(authors);
    let digests =
        digests.map(|(digest, author)| (author == Authorship::Compiler).then_some(digest));
    let body = encoded(&(&program, Vec::from_iter(digests), dialect.name()));
    [
        &MAGIC[..],
        &VERSION.to_le_bytes(),
        &crc32fast::hash(&body).to_le_bytes(),
        &(body.len() as u64).to_le_bytes(),
        &body,
    ]
    .concat()
}

/// What follows the header, once the header has vouched for it.
fn body(bytes: &[u8]) -> Result<&[u8], String> {
    if !bytes.iter().zip(MAGIC).all(|(one, other)| one == other) {
        return Err("it is not an object file, or its first bytes are damaged".into());
    }
    let (header, body) = bytes
        .split_at_checked(HEADER_BYTES)
        .ok_or("the object file is cut short")?;
    let field = |start: usize, end: usize| {
        let bytes = header[start..end].iter().rev();
        bytes.fold(0, |value, &byte| value << 8 | u64::from(byte))
    };
    let (version, checksum, length) = (field(8, 12), field(12, 16), field(16, 24));
    if version > VERSION.into() {
        Err(format!(
            "the object file has version {version}, which is newer than this aipl's {VERSION}"
        ))
    } else if (body.len() as u64) < length {
        Err("the object file is cut short".into())
    } else if version == 0 || body.len() as u64 > length || checksum != crc32fast::hash(body).into()
    {
        Err("the object file is damaged: its checksum does not match".into())
    } else {
        Ok(body)
    }
}

pub(crate) fn read(bytes: &[u8], name: &str, atoms: &mut Atoms) -> Result<Image, String> {
    let damaged = |cause: String| format!("the object file is damaged: {cause}");
    let (program, rest): (Program, _) =
        postcard::take_from_bytes(body(bytes)?).map_err(|error| damaged(error.to_string()))?;
    let authors = program.authors(rest);
    let dialect = postcard::from_bytes::<(Vec<Option<u32>>, String)>(rest).ok();
    let dialect = dialect.map(|(_, name)| {
        Dialect::named(&name).ok_or_else(|| format!("the object file needs the dialect {name:?}"))
    });
    let passes = program.passes.iter().map(|name| {
        Passes::named(name).ok_or_else(|| format!("the object file needs the pass {name:?}"))
    });
    let (file, sources) = (Rc::<str>::from(name), program.sources.len());
    let procedures = program
        .predicates
        .into_iter()
        .zip(authors)
        .map(|(predicate, author)| {
            let name = format!("{}/{}", predicate.key.1, predicate.key.2);
            let procedure = predicate.procedure(file.clone(), author, sources, atoms);
            procedure.map_err(|cause| damaged(format!("in {name}, {cause}")))
        });
    Ok(Image {
        dialect: dialect.transpose()?,
        passes: Some(passes.collect::<Result<_, _>>()?),
        procedures: procedures.collect::<Result<_, _>>()?,
        interpret: match program.interpret {
            None => Interpret::Nothing,
            Some(names) if names.is_empty() => Interpret::Everything,
            Some(names) => Interpret::Named(names),
        },
        bound: program.bound,
        sources: program.sources,
    })
}

impl Symbol {
    fn of(cell: Cell, atoms: &Atoms) -> Symbol {
        let name = cell.named_atom().map(|atom| atoms.text(atom).to_owned());
        match (name, cell.as_integer()) {
            (Some(name), _) if cell.is(Tag::Atom) => Symbol::Atom(name),
            (Some(name), _) => Symbol::Functor(name, Functor::from_cell(cell).arity()),
            (_, Some(value)) => Symbol::Integer(value),
            _ => Symbol::Hash(cell.0),
        }
    }

    fn cell(&self, atoms: &mut Atoms) -> Option<Cell> {
        match *self {
            Symbol::Atom(ref name) => Some(atoms.intern(name).into()),
            Symbol::Functor(ref name, arity) => (arity <= Functor::MAX_ARITY)
                .then(|| Functor::new(atoms.intern(name), arity).cell()),
            Symbol::Integer(value) => Cell::try_integer(value),
            Symbol::Hash(bits) => Some(Cell(bits)).filter(|key| key.is(Tag::Boxed)),
        }
    }
}

fn key((module, name, arity): &Key, atoms: &mut Atoms) -> Option<ProcedureKey> {
    (*arity <= MAX_PREDICATE_ARITY).then(|| ProcedureKey {
        module: atoms.intern(module),
        functor: Functor::new(atoms.intern(name), *arity),
    })
}

/// A boxed number or a string, if the words are the one form that it has.
fn literal(words: &[u64]) -> Option<Box<[Cell]>> {
    let cells: Box<[Cell]> = words.iter().copied().map(Cell).collect();
    if cells.len() < 2 || BoxHeader(cells[0]).words() != cells.len() - 1 {
        return None;
    }
    let (Some(number), mut again) = (Number::from_box(&cells), Vec::new()) else {
        return Str::is_box(&cells).then_some(cells);
    };
    number.write_box(|cell| again.push(cell));
    (number.unboxed().is_none() && *again == *cells).then_some(cells)
}

impl Predicate {
    fn of(procedure: Procedure, atoms: &Atoms) -> Predicate {
        let object = Object::encode(procedure.supplied.code);
        let text = |atom: Atom| atoms.text(atom).to_owned();
        let key = |key: &ProcedureKey| {
            let functor = key.functor;
            (text(key.module), text(functor.name()), functor.arity())
        };
        let symbol = |&cell: &Cell| Symbol::of(cell, atoms);
        let case = |(key, label): &(Cell, Label)| (symbol(key), label.0);
        let (literals, tables) = (object.literals.iter(), object.tables.iter());
        Predicate {
            key: key(&procedure.supplied.key),
            source: procedure.source,
            offset: procedure.offset,
            marks: object.marks.iter().map(|it| (it.0, it.1 as u8)).collect(),
            symbols: object.symbols.iter().map(symbol).collect(),
            callees: object.callees.iter().map(key).collect(),
            literals: Vec::from_iter(literals.map(|it| it.iter().map(|cell| cell.0).collect())),
            vectors: Vec::from_iter(object.vectors.iter().map(|it| it.map(|label| label.0))),
            tables: tables.map(|it| it.iter().map(case).collect()).collect(),
            words: object.words,
        }
    }

    fn object(self, atoms: &mut Atoms) -> Option<Object> {
        let mark = |&(index, code): &(u32, u8)| {
            let opcode = *Opcode::ALL.get(usize::from(code))?;
            (opcode.description().flow == Flow::Mark).then_some((index, opcode))
        };
        let mut table = |cases: &Vec<(Symbol, u32)>| {
            let case = |(key, label): &(Symbol, u32)| Some((key.cell(atoms)?, Label(*label)));
            cases.iter().map(case).collect::<Option<Vec<_>>>()
        };
        let tables = self.tables.iter().map(&mut table).collect::<Option<_>>()?;
        let symbols = self.symbols.iter().map(|symbol| symbol.cell(atoms));
        let symbols = symbols.collect::<Option<_>>()?;
        let callees = self.callees.iter().map(|callee| key(callee, atoms));
        let literals = self.literals.iter().map(|words| literal(words));
        Some(Object {
            words: self.words,
            marks: self.marks.iter().map(mark).collect::<Option<_>>()?,
            symbols,
            callees: callees.collect::<Option<_>>()?,
            literals: literals.collect::<Option<_>>()?,
            vectors: self.vectors.iter().map(|it| it.map(Label)).collect(),
            tables,
        })
    }

    fn procedure(
        self,
        file: Rc<str>,
        author: Authorship,
        sources: usize,
        atoms: &mut Atoms,
    ) -> Result<Procedure, String> {
        let (source, offset) = (self.source, self.offset);
        let key = key(&self.key, atoms).filter(|_| source < sources);
        let (key, object) = key.zip(self.object(atoms)).ok_or("a table is malformed")?;
        let code = object.decode().map_err(|error| error.to_string())?;
        verify(&code, key.functor.arity()).map_err(|error| error.to_string())?;
        Ok(Procedure {
            supplied: SuppliedCode::new(key, code, author, file, Vec::new()),
            source,
            offset,
        })
    }
}
