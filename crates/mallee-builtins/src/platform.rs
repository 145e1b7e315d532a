//! Facts about this build.

use mallee_machine::{Context, Outcome, Value};
use semver::{Version, VersionReq};

use crate::argument::{Expect, invalid};

/// The release of eucalypt whose language and library are implemented.
const LANGUAGE: Version = Version::new(0, 15, 0);

pub(crate) fn fact<'h>(cx: &Context<'h>) -> Outcome<'h> {
    match cx.name(cx.expect_symbol(cx.arg(0))?) {
        "os" => Ok(cx.text(std::env::consts::OS)),
        "arch" => Ok(cx.text(std::env::consts::ARCH)),
        "version" => Ok(cx.text(env!("CARGO_PKG_VERSION"))),
        "language" => Ok(cx.text(&LANGUAGE.to_string())),
        _ => Err(cx.mismatch(":os, :arch, :version or :language", cx.arg(0)).into()),
    }
}

pub(crate) fn requires<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let text = &*cx.expect_text(cx.arg(0))?;
    let requirement = VersionReq::parse(text)
        .map_err(|cause| invalid(format!("bad version requirement '{text}': {cause}")))?;
    if !requirement.matches(&LANGUAGE) {
        let message = format!("this program requires eucalypt {text}, but this is {LANGUAGE}");
        return Err(invalid(message).into());
    }
    Ok(Value::NULL)
}
