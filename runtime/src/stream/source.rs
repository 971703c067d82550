//! Decodes a source file, however an editor saved it, to the text that the reader wants.

use aip_compiler::syntax::{Operators, ReadOptions, read_term};
use aipsim::{Atom, Atoms, Functor, Term, Terms};

use super::Encoding;
use super::shift::Shift;

/// The text of a source file. Lines end in `\n`, and have the numbers they have in the file.
///
/// Bytes that are not valid have become a character that the reader skips in a comment and reports,
/// with a hint, in a clause. So they cost that one clause, and not the file.
#[derive(Debug)]
pub struct Source {
    pub text: String,
}

/// Why a file cannot be read as a program at all.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct SourceError {
    pub line: usize,
    pub message: String,
}

impl SourceError {
    fn after(text: &str, message: String) -> SourceError {
        let line = 1 + text.matches('\n').count();
        SourceError { line, message }
    }
}

/// Decodes a file. A byte-order mark decides the encoding; without one it is UTF-8 until a
/// directive `:- encoding(Name).` changes it for the lines that follow.
pub fn decode_source(bytes: &[u8]) -> Result<Source, SourceError> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        let message = "the file is in UTF-32: save it as UTF-8";
        return Err(SourceError::after("", message.into()));
    }
    let mut text = String::with_capacity(bytes.len());
    match Encoding::detect(bytes) {
        Some((encoding, mark)) => append(&mut text, encoding, &bytes[mark..]),
        None => follow_directives(&mut text, bytes)?,
    }
    text.truncate(text.trim_end_matches('\x1a').len());
    if let Some(nul) = text.find('\0') {
        let message = "this is a binary file, not Prolog text: it holds a NUL byte";
        return Err(SourceError::after(&text[..nul], message.into()));
    }
    Ok(Source { text })
}

/// Decodes whole lines.
fn append(text: &mut String, encoding: Encoding, bytes: &[u8]) {
    let start = text.len();
    // A piece starts the file or follows an encoding directive, which is in ASCII.
    let mut shift = Shift::ASCII;
    encoding.decode(&mut shift, bytes, text);
    if text[start..].contains('\r') {
        let lines = text.split_off(start).replace("\r\n", "\n");
        text.push_str(&lines.replace('\r', "\n"));
    }
    if text.starts_with("#!") {
        text.replace_range(..1, "%");
    }
}

fn follow_directives(text: &mut String, bytes: &[u8]) -> Result<(), SourceError> {
    const WORD: &[u8] = b"encoding";
    let mut encoding = Encoding::Utf8;
    let mut finder = None;
    let (mut decoded, mut end) = (0, 0);
    for line in bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')) {
        end += line.len();
        let is_directive = line.trim_ascii_start().starts_with(b":-");
        if !is_directive || !line.windows(WORD.len()).any(|word| word == WORD) {
            continue;
        }
        let crlf = line.ends_with(b"\r") && bytes.get(end) == Some(&b'\n');
        let through = end + usize::from(crlf);
        append(text, encoding, &bytes[decoded..through]);
        decoded = through;
        if let Some(name) = finder.get_or_insert_with(Directives::new).last(text) {
            encoding = match Encoding::from_name(&name) {
                // Had the file been in UTF-16, this line could not have been read.
                Some(Encoding::Utf16 { .. }) => encoding,
                Some(named) => named,
                None => {
                    let message = format!(
                        "unknown encoding `{name}`: some known ones are utf8, iso_latin_1, \
                         windows_1252, shift_jis and euc_jp"
                    );
                    return Err(SourceError::after(text.trim_end(), message));
                }
            };
        }
    }
    append(text, encoding, &bytes[decoded..]);
    Ok(())
}

/// Finds encoding directives with the real reader, so that one within a comment does not count.
struct Directives {
    atoms: Atoms,
    operators: Operators,
    start: usize,
}

impl Directives {
    fn new() -> Directives {
        let mut atoms = Atoms::default();
        Directives {
            operators: Operators::standard(&mut atoms),
            atoms,
            start: 0,
        }
    }

    /// The encoding last named in the clauses that were not whole at the call before.
    fn last(&mut self, text: &str) -> Option<String> {
        let options = ReadOptions::default();
        let mut name = None;
        loop {
            let reading = read_term(text, self.start, &mut self.atoms, &self.operators, &options);
            match reading.outcome {
                Ok(Some(read)) => name = self.named(&read.term).or(name),
                _ if reading.end == text.len() => return name,
                _ => {}
            }
            self.start = reading.end;
        }
    }

    fn named(&self, Term { record, root }: &Term) -> Option<String> {
        let inside = |term, name| {
            (record.functor(term)? == Functor::new(name, 1)).then(|| record.argument(term, 0))
        };
        let name = inside(inside(*root, Atom::NECK)?, self.atoms.find("encoding")?)?;
        Some(self.atoms.text(name.as_atom()?).into())
    }
}
