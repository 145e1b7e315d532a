//! Base64 and digests.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use mallee_machine::{Context, Outcome};
use sha2::{Digest, Sha256};

use crate::argument::{Expect, invalid};

pub(crate) fn to_base64<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let text = cx.expect_text(cx.arg(0))?;
    cx.reserve(2 * text.len())?;
    Ok(cx.text(&STANDARD.encode(text.as_bytes())))
}

pub(crate) fn from_base64<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let text = cx.expect_text(cx.arg(0))?;
    let refusal = |cause: String| {
        invalid(format!("cannot decode {} as base64", cx.describe(cx.arg(0)))).note(cause)
    };
    cx.reserve(text.len())?;
    let bytes = STANDARD.decode(text.as_bytes()).map_err(|cause| refusal(cause.to_string()))?;
    let decoded = str::from_utf8(&bytes).map_err(|_| refusal("its bytes are not UTF-8".into()))?;
    Ok(cx.text(decoded))
}

pub(crate) fn sha256<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let digest = Sha256::digest(cx.expect_text(cx.arg(0))?.as_bytes());
    Ok(cx.text(&format!("{digest:x}")))
}
