use std::io::{self, Read};

use mallee_core::Diagnostic;
use mallee_core::document::Document;
use mallee_formats::{Build, InputFormat, Stream, StreamFormat};

use crate::{read, show};

/// Gives its bytes a few at a time, as a pipe may.
struct Trickle(io::Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..self.1])
    }
}

fn drain(format: StreamFormat, bytes: &[u8], piece: usize) -> (String, Option<Diagnostic>) {
    let input = Trickle(io::Cursor::new(bytes.to_vec()), piece);
    let mut stream = Stream::new(format, "f", Box::new(input));
    let (mut document, mut records) = (Document::default(), Vec::new());
    let error = loop {
        match stream.next_batch(&mut document) {
            Ok(batch) if !batch.is_empty() => records.extend(batch),
            end => break end.err(),
        }
    };
    let root = document.list(&records);
    document.set_root(root);
    (show(&document), error)
}

#[test]
fn a_stream_gives_what_the_plain_format_does() {
    let samples = [
        (StreamFormat::Jsonl, InputFormat::Jsonl, "{\"z\": 1, \"é\": [2]}\r\n\n\"🌿\""),
        (StreamFormat::Csv, InputFormat::Csv, "sep=;\n\nz;a;\r\n\"1\n\n\"\"\n\";é;\n;;\n3;4;"),
        (StreamFormat::Text, InputFormat::Text, "é\r\n\nlast"),
    ];
    for (streamed, plain, text) in samples {
        let expected = (show(&read(plain, text).unwrap()), None);
        let utf16: Vec<_> =
            format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for piece in [1, 2, 3, 7, 1000] {
            assert_eq!(drain(streamed, text.as_bytes(), piece), expected);
            assert_eq!(drain(streamed, &utf16, piece), expected);
        }
    }
}

#[test]
fn records_before_a_fault_are_given_first() {
    let faulty: [(_, &[u8], _); 3] = [
        (StreamFormat::Jsonl, b"1\n2\n[3, x]\n4\n", "[1, 2]"),
        (StreamFormat::Text, b"a\nb\nCaf\xE9\n", r#"["a", "b"]"#),
        (StreamFormat::Csv, b"k\n1\n\"2\n3\n", r#"[{ k: "1" }]"#),
    ];
    for (format, bytes, before) in faulty {
        for piece in [1, 1000] {
            let (records, error) = drain(format, bytes, piece);
            assert_eq!((&*records, error.unwrap().location.as_ref().unwrap().line), (before, 3));
        }
    }
}

#[test]
fn an_endless_input_is_read_only_as_far_as_asked() {
    let mut stream = Stream::new(StreamFormat::Text, "f", Box::new(io::repeat(b'\n')));
    assert!(!stream.next_batch(&mut Document::default()).unwrap().is_empty());
}
