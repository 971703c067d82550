//! Character encodings: their names, their detection, and conversion from and to them.

use std::fmt;

use aip_compiler::syntax::UNDECODABLE;
use encoding_rs::{DecoderResult, EncoderResult, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};

use super::shift::Shift;

/// How characters are stored as bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    /// Each byte is the character of that code. The web's encoding of this name is Windows-1252.
    Latin1,
    Ascii,
    Legacy(&'static encoding_rs::Encoding),
}

impl Encoding {
    /// Takes Prolog's usual names and the web's labels, with `_` for `-`.
    pub fn from_name(name: &str) -> Option<Encoding> {
        let label = match name {
            "iso_latin_1" | "octet" => return Some(Encoding::Latin1),
            "ascii" => return Some(Encoding::Ascii),
            "text" | "default" => "utf-8",
            "unicode_le" | "utf16le" => "utf-16le",
            "unicode_be" | "utf16be" => "utf-16be",
            "cp932" => "shift_jis",
            _ => name,
        };
        let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let found = find(label).or_else(|| find(&label.replace('_', "-")));
        found.map(Encoding::from_web)
    }

    fn from_web(encoding: &'static encoding_rs::Encoding) -> Encoding {
        if encoding == UTF_8 {
            Encoding::Utf8
        } else if encoding == UTF_16LE || encoding == UTF_16BE {
            let big_endian = encoding == UTF_16BE;
            Encoding::Utf16 { big_endian }
        } else {
            Encoding::Legacy(encoding)
        }
    }

    /// The encoding that the first bytes of a text give away, and the length of their mark.
    pub(super) fn detect(start: &[u8]) -> Option<(Encoding, usize)> {
        if let Some((encoding, length)) = encoding_rs::Encoding::for_bom(start) {
            return Some((Encoding::from_web(encoding), length));
        }
        let big_endian = match start {
            [9..=126, 0, 9..=126, 0, ..] => false,
            [0, 9..=126, 0, 9..=126, ..] => true,
            _ => return None,
        };
        Some((Encoding::Utf16 { big_endian }, 0))
    }

    /// Appends the text of `bytes`, with [`UNDECODABLE`] for each sequence that is not valid.
    pub(super) fn decode(self, shift: &mut Shift, bytes: &[u8], text: &mut String) {
        if self.shifts() {
            shift.for_each_run(bytes, |run| self.decode_alone(run, text));
        } else {
            self.decode_alone(bytes, text);
        }
    }

    /// Whether the meaning of a byte depends on the text before it.
    pub(super) fn shifts(self) -> bool {
        self == Encoding::Legacy(ISO_2022_JP)
    }

    fn decode_alone(self, mut bytes: &[u8], text: &mut String) {
        let encoding = match self {
            Encoding::Utf8 => match std::str::from_utf8(bytes) {
                Ok(valid) => return text.push_str(valid),
                Err(_) => UTF_8,
            },
            Encoding::Latin1 => return text.extend(bytes.iter().copied().map(char::from)),
            Encoding::Ascii => {
                let ascii = |&byte: &u8| byte.is_ascii().then_some(char::from(byte));
                return text.extend(bytes.iter().map(|it| ascii(it).unwrap_or(UNDECODABLE)));
            }
            Encoding::Utf16 { big_endian: true } => UTF_16BE,
            Encoding::Utf16 { big_endian: false } => UTF_16LE,
            Encoding::Legacy(encoding) => encoding,
        };
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let mut piece = String::with_capacity(1024);
        loop {
            piece.clear();
            let (result, read) =
                decoder.decode_to_string_without_replacement(bytes, &mut piece, true);
            text.push_str(&piece);
            bytes = &bytes[read..];
            match result {
                DecoderResult::InputEmpty => return,
                DecoderResult::Malformed(..) => text.push(UNDECODABLE),
                DecoderResult::OutputFull => {}
            }
        }
    }

    /// Appends the bytes of `text`. If the encoding lacks a character, only some may be appended.
    #[inline]
    pub(super) fn encode(
        self,
        shift: &mut Shift,
        text: &str,
        bytes: &mut Vec<u8>,
    ) -> Result<(), char> {
        if !self.shifts() {
            return self.encode_alone(text, bytes);
        }
        let mut piece = Vec::new();
        self.encode_alone(text, &mut piece)?;
        shift.continue_with(&piece, bytes);
        Ok(())
    }

    #[inline]
    fn encode_alone(self, mut text: &str, bytes: &mut Vec<u8>) -> Result<(), char> {
        match self {
            Encoding::Utf8 => bytes.extend_from_slice(text.as_bytes()),
            Encoding::Utf16 { big_endian: true } => {
                bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
            }
            Encoding::Utf16 { big_endian: false } => {
                bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
            }
            Encoding::Latin1 | Encoding::Ascii => {
                for character in text.chars() {
                    let byte = u8::try_from(character).ok();
                    let byte = byte.filter(|byte| self == Encoding::Latin1 || byte.is_ascii());
                    bytes.push(byte.ok_or(character)?);
                }
            }
            Encoding::Legacy(encoding) => {
                let mut encoder = encoding.new_encoder();
                let mut piece = [0; 256];
                loop {
                    let (result, read, written) =
                        encoder.encode_from_utf8_without_replacement(text, &mut piece, true);
                    bytes.extend_from_slice(&piece[..written]);
                    text = &text[read..];
                    match result {
                        EncoderResult::InputEmpty => break,
                        EncoderResult::Unmappable(character) => return Err(character),
                        EncoderResult::OutputFull => {}
                    }
                }
            }
        }
        Ok(())
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Encoding::Utf8 => out.write_str("utf8"),
            Encoding::Utf16 { big_endian: true } => out.write_str("utf16be"),
            Encoding::Utf16 { big_endian: false } => out.write_str("utf16le"),
            Encoding::Latin1 => out.write_str("iso_latin_1"),
            Encoding::Ascii => out.write_str("ascii"),
            Encoding::Legacy(it) => out.write_str(&it.name().to_lowercase().replace('-', "_")),
        }
    }
}
