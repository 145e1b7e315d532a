//! What both sides of the embedding comparison are given, and what they must make of it.

#[derive(serde::Serialize)]
pub struct Request {
    app: &'static str,
    team: &'static str,
    stage: &'static str,
    index: u32,
}

pub const REQUEST: Request =
    Request { app: "storefront", team: "billing", stage: "prod", index: 17 };

pub fn verify(answer: &str) {
    let parsed = |json| serde_json::from_str::<serde_json::Value>(json).unwrap();
    assert_eq!(parsed(answer), parsed(include_str!("template.json")));
}
