//! The text of each source file that has been read, and places in it.

use std::num::NonZeroU32;
use std::ops::Range;
use std::rc::Rc;

/// The name and the decoded text of a source file.
#[derive(Debug)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
}

/// A file that has been read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileId(NonZeroU32);

impl FileId {
    /// The id is never zero, so that an optional origin takes no more room in a clause.
    fn numbered(number: usize) -> FileId {
        FileId(NonZeroU32::MIN.saturating_add(number as u32))
    }

    /// Files are numbered in the order in which they were first read.
    pub fn number(self) -> u32 {
        self.0.get() - 1
    }
}

/// Where a clause was read.
#[derive(Clone, Debug)]
pub struct Origin {
    pub file: FileId,
    /// In bytes of the file's text.
    pub span: Range<u32>,
}

/// A stretch of a source file, in bytes of its decoded text.
#[derive(Clone, Debug)]
pub struct Place {
    pub file: Rc<SourceFile>,
    pub span: Range<usize>,
}

/// The latest text of every file.
#[derive(Default)]
pub struct Sources {
    files: Vec<Rc<SourceFile>>,
}

impl Sources {
    pub(crate) fn add(&mut self, file: SourceFile) -> FileId {
        self.files.push(Rc::new(file));
        FileId::numbered(self.files.len() - 1)
    }

    /// Gives a file that has been read again its new text.
    pub(crate) fn replace(&mut self, id: FileId, file: SourceFile) {
        self.files[id.number() as usize] = Rc::new(file);
    }

    pub fn file(&self, id: FileId) -> &Rc<SourceFile> {
        &self.files[id.number() as usize]
    }

    /// Every file, in the order of their numbers.
    pub fn ids(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.files.len()).map(FileId::numbered)
    }

    /// A clause in the words of its file.
    pub fn text(&self, origin: &Origin) -> &str {
        let span = origin.span.start as usize..origin.span.end as usize;
        // The file may have been loaded again since, and be shorter now.
        self.file(origin.file).text.get(span).unwrap_or("")
    }

    /// Where a clause stands.
    pub fn place(&self, origin: &Origin) -> Place {
        let file = self.file(origin.file).clone();
        let within = |offset: u32| file.text.floor_char_boundary(offset as usize);
        let span = within(origin.span.start)..within(origin.span.end);
        Place { file, span }
    }
}
