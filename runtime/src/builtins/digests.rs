//! The digests of `library(md5)` and `library(sha)`.

use aipsim::Cell;
use md5::{Digest, Md5};
use sha1::Sha1;
use sha2::{Sha224, Sha256, Sha384, Sha512};

use super::Builtin;
use super::Run::OnHeap;
use crate::error::{Error, Outcome};
use crate::heap::Heap;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("$digest", "+Algorithm, +Text, +Encoding, -Bytes", "Bytes is a digest of Text, taken as `utf8` or `octet`.", OnHeap(digest)),
];

/// Each algorithm works on whole blocks of at least this size, with a step or more for each byte.
const BLOCK_BYTES: usize = 64;

fn encoded(heap: &mut Heap, text: Cell, encoding: Cell) -> Result<Vec<u8>, Error> {
    let text = heap.text_argument(text)?;
    match heap.text(heap.atom_argument(encoding)?) {
        "utf8" => Ok(text.into_bytes()),
        "octet" => {
            let bytes: Result<_, _> = text.chars().map(u8::try_from).collect();
            bytes.map_err(|_| Error::Representation("encoding"))
        }
        _ => Err(Error::Domain("encoding", encoding)),
    }
}

fn digest(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let message = encoded(heap, arguments[1], arguments[2])?;
    let bytes = match heap.text(heap.atom_argument(arguments[0])?) {
        "md5" => Md5::digest(&message).to_vec(),
        "sha1" => Sha1::digest(&message).to_vec(),
        "sha224" => Sha224::digest(&message).to_vec(),
        "sha256" => Sha256::digest(&message).to_vec(),
        "sha384" => Sha384::digest(&message).to_vec(),
        "sha512" => Sha512::digest(&message).to_vec(),
        _ => return Err(Error::Domain("algorithm", arguments[0])),
    };
    heap.charge((message.len() + 1).next_multiple_of(BLOCK_BYTES));
    let list = heap.list(bytes.into_iter().map(|byte| Cell::integer(byte.into())))?;
    Ok(heap.unify(arguments[3], list))
}
