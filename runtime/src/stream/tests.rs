//! Files as people save them, read as programs and as streams.

use aip_compiler::syntax::UNDECODABLE;

use super::*;

const CLEAN: &str = "a('é').\n% 日本\nb.\n";

fn utf16(text: &str, big_endian: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    let encoding = Encoding::Utf16 { big_endian };
    let mut shift = shift::Shift::ASCII;
    encoding.encode(&mut shift, text, &mut bytes).unwrap();
    bytes
}

fn saved_variants() -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{CLEAN}");
    vec![
        marked.clone().into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        format!("{CLEAN}\x1a").into(),
        utf16(&marked.replace('\n', "\r\n"), false),
        utf16(&marked, true),
        utf16(CLEAN, false),
    ]
}

fn open(bytes: &[u8]) -> Input {
    let mut file = tempfile::tempfile().unwrap();
    io::Write::write_all(&mut file, bytes).unwrap();
    io::Seek::rewind(&mut file).unwrap();
    Input::file(file, Options::default())
}

fn rest(input: &mut Input) -> String {
    std::iter::from_fn(|| input.get_char().unwrap()).collect()
}

#[test]
fn saved_sources_read_like_the_clean_one() {
    for bytes in saved_variants() {
        assert_eq!(decode_source(&bytes).unwrap().text, CLEAN);
    }
    assert_eq!(decode_source(b"#!aipl\na.").unwrap().text, "%!aipl\na.");
}

#[test]
fn saved_streams_read_like_the_clean_one_from_every_position() {
    for bytes in saved_variants() {
        let mut input = open(&bytes);
        for (index, _) in CLEAN.char_indices() {
            let position = input.position();
            assert_eq!(rest(&mut input), CLEAN[index..]);
            input.seek(position).unwrap();
            input.get_char().unwrap();
        }
    }
}

#[test]
fn a_directive_changes_the_encoding_unless_commented_out() {
    let text = |bytes| decode_source(bytes).unwrap().text;
    let declared = text(b":- encoding(shift_jis).\r\n'\x95\x5c'.");
    assert_eq!(declared, ":- encoding(shift_jis).\n'表'.");
    assert!(text(b"/*\n:- encoding(iso_latin_1).\n*/ \xe9").ends_with(UNDECODABLE));
}

#[test]
fn unreadable_sources_name_the_line() {
    let line = |bytes| decode_source(bytes).unwrap_err().line;
    assert_eq!(line(b"a.\n:- encoding(klingon).\n"), 2);
    assert_eq!(line(b"\x7fELF\n\n\0"), 3);
}

#[test]
fn bad_bytes_in_a_stream_cost_one_line() {
    let mut input = open(b"a\ncaf\xe9\nb");
    assert_eq!(input.get_line().unwrap(), Some("a\n"));
    let error = input.get_line().unwrap_err();
    assert!(matches!(error, StreamError::Undecodable { line: 2, .. }));
    assert_eq!(input.get_line().unwrap(), Some("b"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_fails_every_flush() {
    let mut streams = Streams::default();
    let full = streams.open(Path::new("/dev/full"), Mode::Write, Options::default());
    let id = full.unwrap();
    streams.output(id).unwrap().write("lost").unwrap();
    assert!(streams.flush_all().is_err());
    assert!(streams.close(id).is_err());
}

#[test]
fn captured_output_is_taken_once() {
    let mut streams = Streams::default();
    streams.capture_output();
    streams.standard_output().write("é\n").unwrap();
    assert_eq!(streams.take_captured(), "é\n");
    assert_eq!(streams.take_captured(), "");
}
