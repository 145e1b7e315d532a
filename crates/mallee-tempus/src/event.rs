//! The kinds of event, and the phases that each one runs.

/// When a handler runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Before,
    Handle,
    After,
}

impl Phase {
    pub fn named(word: &str) -> Option<Self> {
        match word {
            "before" => Some(Self::Before),
            "handle" => Some(Self::Handle),
            "after" => Some(Self::After),
            _ => None,
        }
    }
}

/// One kind of event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EventKind {
    /// As a handler spells it.
    pub name: &'static str,
    /// Whether it comes with a word for filters, and with text for `$arg`.
    pub has_word: bool,
    pub(crate) phases: &'static [Phase],
}

const fn plain(name: &'static str) -> EventKind {
    EventKind { name, has_word: false, phases: &[Phase::Before, Phase::Handle, Phase::After] }
}

/// Every kind of event.
pub const EVENT_KINDS: [EventKind; 23] = [
    EventKind { has_word: true, ..plain("command") },
    EventKind { has_word: true, ..plain("spell") },
    EventKind { phases: &[Phase::After], ..plain("load") },
    EventKind { phases: &[Phase::After], ..plain("fight") },
    EventKind { phases: &[Phase::Handle], ..plain("tick") },
    EventKind { phases: &[Phase::Handle], ..plain("idle") },
    EventKind { phases: &[Phase::Handle], ..plain("combat") },
    plain("give"),
    plain("chat"),
    plain("enter"),
    plain("leave"),
    plain("death"),
    plain("wear"),
    plain("remove"),
    plain("put"),
    plain("get"),
    plain("getfrom"),
    plain("drop"),
    plain("wield"),
    plain("eat"),
    plain("drink"),
    plain("sacrifice"),
    plain("search"),
];
