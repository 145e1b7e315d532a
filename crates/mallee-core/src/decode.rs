//! From the bytes of a file to text, for every language and format.
//!
//! A byte-order mark is dropped, and chooses between UTF-8, UTF-16 and UTF-32. A file without one
//! must be UTF-8: a code page cannot be told from its bytes, so it is refused and never guessed.

use std::borrow::Cow;
use std::io::{self, Read};

use crate::{Diagnostic, ErrorKind, Location};

const REMEDY: &str = "save the file as UTF-8, or as UTF-16 with a byte-order mark";

/// Decodes a whole file, leaving its line ends as they are. UTF-8 is not copied.
pub fn decode(file: &str, mut bytes: Vec<u8>) -> Result<String, Diagnostic> {
    let (encoding, mark) = Encoding::detect(file, &bytes)?;
    if encoding == Encoding::Utf8 {
        bytes.drain(..mark);
    } else {
        let mut utf8 = Vec::with_capacity(bytes.len() / 2);
        encoding.transcode(&bytes[mark..], true, &mut utf8);
        bytes = utf8;
    }
    String::from_utf8(bytes)
        .map_err(|error| encoding.invalid(file, error.as_bytes(), error.utf8_error().valid_up_to()))
}

/// Decodes a program's source, in which CRLF and a lone CR become LF.
pub fn decode_source(file: &str, bytes: Vec<u8>) -> Result<String, Diagnostic> {
    let text = decode(file, bytes)?;
    Ok(match unix_line_ends(&text) {
        Cow::Borrowed(_) => text,
        Cow::Owned(changed) => changed,
    })
}

/// `text` with each CRLF and each lone CR as LF.
pub fn unix_line_ends(text: &str) -> Cow<'_, str> {
    match memchr::memchr(b'\r', text.as_bytes()) {
        None => Cow::Borrowed(text),
        Some(_) => Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n")),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
    Utf32 { big_endian: bool },
}

impl Encoding {
    /// The encoding of a file that begins with `start`, and the length of its byte-order mark.
    fn detect(file: &str, start: &[u8]) -> Result<(Self, usize), Diagnostic> {
        Ok(match start {
            [0xEF, 0xBB, 0xBF, ..] => (Self::Utf8, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Self::Utf32 { big_endian: false }, 4),
            [0, 0, 0xFE, 0xFF, ..] => (Self::Utf32 { big_endian: true }, 4),
            [0xFF, 0xFE, ..] => (Self::Utf16 { big_endian: false }, 2),
            [0xFE, 0xFF, ..] => (Self::Utf16 { big_endian: true }, 2),
            // Unmarked wide text is often valid UTF-8 too, with a NUL beside every letter.
            [1..=127, 0, _, 0, ..] | [0, 1..=127, 0, _, ..] | [0, 0, 0, 1..=127, ..] => {
                let message = "the file is not UTF-8: it looks like UTF-16 with no byte-order mark";
                return Err(Diagnostic::new(ErrorKind::Data, message)
                    .at(Location::in_text(file, "", 0..0))
                    .note(REMEDY.to_owned()));
            }
            _ => (Self::Utf8, 0),
        })
    }

    /// Appends `bytes` as UTF-8 and says how many were used. Unless they are the `last`, a
    /// character that is cut short is left for the next call.
    ///
    /// A malformed character becomes a byte that UTF-8 never has, so one check finds every fault.
    fn transcode(self, bytes: &[u8], last: bool, out: &mut Vec<u8>) -> usize {
        let (width, big_endian) = match self {
            Self::Utf8 => {
                out.extend_from_slice(bytes);
                return bytes.len();
            }
            Self::Utf16 { big_endian } => (2, big_endian),
            Self::Utf32 { big_endian } => (4, big_endian),
        };
        let unit = |at: usize| {
            let digits = bytes.get(at..at + width)?.iter();
            let shift_in = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
            Some(if big_endian { digits.fold(0, shift_in) } else { digits.rfold(0, shift_in) })
        };
        let mut at = 0;
        while let Some(first) = unit(at) {
            let (code, units) = match (width, first, unit(at + width)) {
                (2, 0xD800..=0xDBFF, None) => break,
                (2, 0xD800..=0xDBFF, Some(low @ 0xDC00..=0xDFFF)) => {
                    (0x10000 + ((first - 0xD800) << 10 | (low - 0xDC00)), 2)
                }
                _ => (first, 1),
            };
            match char::from_u32(code) {
                Some(c) => out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
                None => out.push(0xFF),
            }
            at += units * width;
        }
        if last && at < bytes.len() {
            out.push(0xFF);
            return bytes.len();
        }
        at
    }

    /// The error for transcoded `bytes` that are valid only up to `at`.
    #[cold]
    fn invalid(self, file: &str, bytes: &[u8], at: usize) -> Diagnostic {
        let message = match self {
            Self::Utf8 => format!("the file is not UTF-8: byte 0x{:02X} is invalid", bytes[at]),
            Self::Utf16 { .. } => "the file is neither UTF-8 nor valid UTF-16".to_owned(),
            Self::Utf32 { .. } => "the file is neither UTF-8 nor valid UTF-32".to_owned(),
        };
        let shown = String::from_utf8_lossy(&bytes[..bytes.len().min(at + 200)]);
        Diagnostic::new(ErrorKind::Data, message)
            .at(Location::in_text(file, &shown, at..at + char::REPLACEMENT_CHARACTER.len_utf8()))
            .note(REMEDY.to_owned())
    }
}

/// Decodes a file piece by piece, by the same rules as [`decode`].
pub struct Decoder<R> {
    input: R,
    encoding: Option<Encoding>,
    undecoded: Vec<u8>,
}

impl<R: Read> Decoder<R> {
    const PIECE: usize = 64 << 10;

    /// A decoder that has read nothing yet.
    pub fn new(input: R) -> Self {
        Self { input, encoding: None, undecoded: Vec::new() }
    }

    /// Appends the next piece to `out` as UTF-8 that [`Decoder::check`] has yet to pass.
    /// Gives `false` when that was the last.
    pub fn read_piece(&mut self, file: &str, out: &mut Vec<u8>) -> Result<bool, Diagnostic> {
        let mut more = self.fill(file)?;
        let encoding = match self.encoding {
            Some(known) => known,
            None => {
                while more && self.undecoded.len() < 4 {
                    more = self.fill(file)?;
                }
                let (encoding, mark) = Encoding::detect(file, &self.undecoded)?;
                self.undecoded.drain(..mark);
                *self.encoding.insert(encoding)
            }
        };
        let used = encoding.transcode(&self.undecoded, !more, out);
        self.undecoded.drain(..used);
        Ok(more)
    }

    /// Whole lines from [`Decoder::read_piece`] as text. An error counts lines from their start.
    pub fn check<'a>(&self, file: &str, lines: &'a [u8]) -> Result<&'a str, Diagnostic> {
        let encoding = self.encoding.unwrap_or(Encoding::Utf8);
        std::str::from_utf8(lines).map_err(|e| encoding.invalid(file, lines, e.valid_up_to()))
    }

    fn fill(&mut self, file: &str) -> Result<bool, Diagnostic> {
        let held = self.undecoded.len();
        self.undecoded.resize(held + Self::PIECE, 0);
        let read = loop {
            match self.input.read(&mut self.undecoded[held..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                other => break other,
            }
        };
        self.undecoded.truncate(held + read.as_ref().map_or(0, |&count| count));
        read.map(|count| count > 0)
            .map_err(|error| Diagnostic::new(ErrorKind::Io, format!("cannot read {file}: {error}")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = "a: é\r\n🌿 木\n";

    fn saved_forms() -> [Vec<u8>; 6] {
        let marked = format!("\u{FEFF}{SAMPLE}");
        [
            SAMPLE.into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            marked.into(),
        ]
    }

    #[test]
    fn every_marked_encoding_gives_the_same_text() {
        for bytes in saved_forms() {
            assert_eq!(decode("f", bytes).unwrap(), SAMPLE);
        }
    }

    #[test]
    fn pieces_may_end_anywhere() {
        for bytes in saved_forms() {
            for cut in 1..bytes.len() {
                let mut decoder = Decoder::new(bytes[..cut].chain(&bytes[cut..]));
                let mut out = Vec::new();
                while decoder.read_piece("f", &mut out).unwrap() {}
                assert_eq!(decoder.check("f", &out).unwrap(), SAMPLE);
            }
        }
    }

    #[test]
    fn other_encodings_are_refused_at_their_line() {
        let refused = |bytes: &[u8]| decode("f", bytes.to_vec()).unwrap_err().to_string();
        assert_eq!(refused(b"a\nCaf\xE9"), "f:2:4: the file is not UTF-8: byte 0xE9 is invalid");
        assert!(refused(b"a\0:\0").contains("no byte-order mark"));
        assert!(refused(b"\xFF\xFE\n\0\x00\xD8a\0").starts_with("f:2:1"));
        assert!(refused(b"\xFF\xFEa\0b").contains("UTF-16"));
    }

    #[test]
    fn source_has_one_kind_of_line_end() {
        assert_eq!(decode_source("f", b"a\r\nb\rc\n".to_vec()).unwrap(), "a\nb\nc\n");
    }
}
