use mallee_core::ErrorKind;
use mallee_formats::InputFormat::{self, Edn, Json, Jsonl, Toml, Xml, Yaml};
use mallee_formats::{OutputFormat, write_document};

use crate::read;

fn nested(depth: usize) -> Vec<(InputFormat, String)> {
    let wrap = |open: &str, core, close: &str| open.repeat(depth) + core + &close.repeat(depth);
    vec![
        (Json, wrap("[", "", "]")),
        (Jsonl, wrap("{\"a\":", "1", "}")),
        (Yaml, wrap("[", "", "]")),
        (Yaml, wrap("{a: ", "1", "}")),
        (Yaml, wrap("- ", "1", "")),
        (Yaml, "%YAML 1.2\n---\n".to_owned() + &wrap("- ", "1", "")),
        (Toml, "a = ".to_owned() + &wrap("[", "", "]")),
        (Toml, "a = ".to_owned() + &wrap("{a = ", "1", "}")),
        (Toml, wrap("a.", "a = 1", "")),
        (Xml, wrap("<a>", "", "</a>")),
        (Edn, wrap("#{", "", "}")),
        (Edn, wrap("#t ", "1", "")),
    ]
}

fn on_a_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn a_thousand_levels_are_read_and_written() {
    on_a_small_stack(|| {
        for (format, text) in nested(1000) {
            let document = read(format, &text).unwrap();
            assert!(document.data().len() >= 1000);
            write_document(&document, OutputFormat::Eucalypt).unwrap();
            if format == Toml {
                write_document(&document, OutputFormat::Toml).unwrap();
            }
        }
    });
}

#[test]
fn deeper_data_is_refused_with_the_limit() {
    on_a_small_stack(|| {
        for (format, text) in nested(1100).into_iter().chain(nested(100_000)) {
            let error = read(format, &text).unwrap_err();
            assert_eq!(error.kind, ErrorKind::NestingLimit, "{format:?}: {error}");
            assert!(error.message.contains("1024"), "{error}");
        }
    });
}

#[test]
fn aliases_cannot_multiply_without_bound() {
    let chain = |links, link: &dyn Fn(usize) -> String| {
        (1..links).fold("- &a0 {k: x}\n".to_owned(), |text, n| {
            text + &format!("- &a{n} {}\n", link(n - 1))
        })
    };
    let wide = chain(12, &|n| format!("[{}]", format!("*a{n}, ").repeat(9)));
    assert!(read(Yaml, &wide).unwrap_err().message.contains("aliases expand"));
    let deep = chain(1100, &|n| format!("[*a{n}]"));
    assert_eq!(read(Yaml, &deep).unwrap_err().kind, ErrorKind::NestingLimit);
    let merged = chain(1100, &|n| format!("{{<<: *a{n}}}"));
    assert!(read(Yaml, &merged).is_ok());
}
