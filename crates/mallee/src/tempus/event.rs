//! The things that can happen to a script's owner.

use std::collections::BTreeMap;
use std::str::FromStr;

use mallee_core::suggestion;
use mallee_tempus::EVENT_KINDS;

use crate::{Error, ErrorKind};

macro_rules! events {
    ($($Variant:ident $name:literal,)*) => {
        /// Something that a script can handle.
        ///
        /// It can be parsed from its kind, then the word of a `command` or a `spell`, then the rest.
        ///
        /// ```
        /// use mallee::tempus::Event;
        ///
        /// assert_eq!("command say hello there".parse::<Event>()?, Event::command("say", "hello there"));
        /// assert_eq!("enter".parse::<Event>()?, Event::Enter);
        /// # Ok::<(), mallee::Error>(())
        /// ```
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Event {
            /// The event `command`.
            Command {
                /// What a handler's filter must hold.
                word: String,
                /// The rest of the line, which is `$arg`.
                rest: String,
            },
            /// The event `spell`.
            Spell {
                /// What a handler's filter must hold.
                word: String,
                /// The rest of the line, which is `$arg`.
                rest: String,
            },
            $(#[doc = concat!("The event `", $name, "`.")] $Variant,)*
        }

        impl Event {
            /// Its kind, as a handler spells it.
            pub fn kind(&self) -> &'static str {
                match self {
                    Self::Command { .. } => "command",
                    Self::Spell { .. } => "spell",
                    $(Self::$Variant => $name,)*
                }
            }

            fn of_kind(kind: &str, word: &str, rest: &str) -> Option<Self> {
                match kind {
                    "command" => Some(Self::command(word, rest)),
                    "spell" => Some(Self::spell(word, rest)),
                    $($name => Some(Self::$Variant),)*
                    _ => None,
                }
            }
        }
    };
}

events! {
    Load "load",
    Fight "fight",
    Tick "tick",
    Idle "idle",
    Combat "combat",
    Give "give",
    Chat "chat",
    Enter "enter",
    Leave "leave",
    Death "death",
    Wear "wear",
    Remove "remove",
    Put "put",
    Get "get",
    GetFrom "getfrom",
    Drop "drop",
    Wield "wield",
    Eat "eat",
    Drink "drink",
    Sacrifice "sacrifice",
    Search "search",
}

impl Event {
    /// Someone typed `word`, followed by `rest`.
    pub fn command(word: impl Into<String>, rest: impl Into<String>) -> Self {
        Self::Command { word: word.into(), rest: rest.into() }
    }

    /// Someone cast the spell `word`, followed by `rest`.
    pub fn spell(word: impl Into<String>, rest: impl Into<String>) -> Self {
        Self::Spell { word: word.into(), rest: rest.into() }
    }

    /// The block that a loaded script takes.
    pub(super) fn details(&self) -> BTreeMap<&str, &str> {
        let mut details = BTreeMap::from([("kind", self.kind())]);
        if let Self::Command { word, rest } | Self::Spell { word, rest } = self {
            details.extend([("word", word.as_str()), ("arg", rest)]);
        }
        details
    }
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

impl FromStr for Event {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (kind, rest) = first_word(text.trim());
        let (word, rest) = first_word(rest);
        match Self::of_kind(kind, word, rest) {
            Some(Self::Command { .. } | Self::Spell { .. }) if word.is_empty() => {
                let message = format!("the event '{kind}' needs a word, as in '{kind} look'");
                Err(Error::new(ErrorKind::Syntax, message))
            }
            Some(event) => Ok(event),
            None => {
                let kinds = EVENT_KINDS.map(|kind| kind.name);
                let all = || format!("the events are: {}", kinds.join(", "));
                let error = Error::new(ErrorKind::Name, format!("unknown event '{kind}'"));
                Err(error.with_note(suggestion(kind, kinds).unwrap_or_else(all)))
            }
        }
    }
}
