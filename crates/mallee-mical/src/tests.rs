use mallee_core::{Arena, Builder, Expr, Kind, Literal};

/// The entries as `key=value`, or the error.
fn read(source: &str) -> String {
    let arena = Arena::new();
    let core = Builder::new(&arena);
    let file = core.sources().add("f", source).unwrap();
    crate::lower(&core, &file).map_or_else(|error| error.to_string(), show)
}

fn show(value: Expr) -> String {
    match value.kind {
        Kind::Block(fields) => {
            let entries = fields.iter().map(|field| format!("{}={}", field.key, show(field.value)));
            entries.collect::<Vec<_>>().join(" ")
        }
        Kind::List { items, .. } => {
            format!("[{}]", items.iter().map(|item| show(item)).collect::<Vec<_>>().join(" "))
        }
        Kind::Primitive { args, .. } => format!("big{}", show(args[0])),
        Kind::Literal(Literal::Text(text)) => format!("{text:?}"),
        Kind::Literal(Literal::Int(n)) => n.to_string(),
        Kind::Literal(Literal::Unsigned(n)) => n.to_string(),
        Kind::Literal(Literal::Bool(truth)) => truth.to_string(),
        other => panic!("{other:?} is no MICAL value"),
    }
}

#[test]
fn prefixes_join_and_repeated_keys_gather() {
    assert_eq!(
        read("a.b 1\nz true\na {\t\n . {\nb 2\n}\n} x\n  } \n"),
        r#"a.b=[1 2] z=true a}="x""#
    );
}

#[test]
fn integers_take_the_narrowest_form() {
    assert_eq!(
        read("a 007\nb -0x_fF\nc +0b1_0\nd 0o17 \ne 1_\nf -0"),
        "a=7 b=-255 c=2 d=15 e=1 f=0"
    );
    assert_eq!(read("a -9223372036854775808"), "a=-9223372036854775808");
    assert_eq!(read("a 0xffff_ffff_ffff_ffff"), "a=18446744073709551615");
    assert_eq!(read("a -0x1_0000_0000_0000_0000"), r#"a=big"-18446744073709551616""#);
}

#[test]
fn near_misses_are_line_strings() {
    for text in ["0x", "0xG", "0x_", "0_", "0b1a", "1.5", "1\t", "true!", "{ x }", "|+-", "|\t"] {
        assert_eq!(read(&format!("k {text}  ")), format!("k={text:?}"));
    }
}

#[test]
fn a_lone_carriage_return_is_a_character() {
    assert_eq!(read("a x\ry\r\nb |\r\n z\r\n\r\n"), r#"a="x\ry" b="z\n""#);
}

#[test]
fn block_strings_fold_and_end() {
    assert_eq!(read("a >+\n\n x\n y\n\n  z\n w\n\n"), r#"a="\nx y\n z\nw\n\n""#);
    assert_eq!(read("a |-\n  x\n \n  #\n\nb |+\n\n"), r#"a="x\n\n#" b="""#);
    assert_eq!(read(" a |\n  x\n \n  y 1"), r#"a="x\n" y=1"#);
}

#[test]
fn each_fault_is_named_where_it_stands() {
    for (source, error) in [
        ("a 1\n \t", "f:2:2: tab indent is not allowed"),
        ("a \t1", "f:1:3: tab separating is not allowed"),
        ("a  ", "f:1:1: missing value for the key"),
        ("}", "f:1:1: missing value for the key"),
        ("'a'b 1", "f:1:4: unexpected token after quoted key"),
        ("'a 1", "f:1:1: missing closing quote"),
        ("a \"", "f:1:3: missing closing quote"),
        ("a \"x\\", "f:1:3: missing closing quote"),
        ("a 'x' #", "f:1:7: unexpected token after value"),
        ("a '\\é'", "f:1:4: invalid escape sequence"),
        ("a 0b12", "f:1:3: invalid digits for radix"),
        ("a |\n  x\n y", "f:3:1: block string line has insufficient indentation"),
        ("a {\nb {\n}", "f:1:1: missing closing '}' for prefix block"),
    ] {
        assert_eq!(read(source), error, "{source:?}");
    }
}

#[test]
fn prefix_blocks_nest_to_any_depth() {
    let source = format!("{}k 1\n{}", "'' {\n".repeat(20_000), "}\n".repeat(20_000));
    assert_eq!(read(&source), "k=1");
}
