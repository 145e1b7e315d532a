//! Line editing, history and completion.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::rc::Rc;
use std::{env, fs};

use mallee::{Error, ErrorKind};
use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context};

use super::entry::{COMMANDS, is_unfinished};
use super::scope::is_name_character;
use crate::failure::Failure;

type Names = Rc<RefCell<BTreeSet<String>>>;

pub struct Editor {
    editor: rustyline::Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

impl Editor {
    pub fn new(names: Names) -> Result<Self, Failure> {
        let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true);
        let mut editor = rustyline::Editor::with_config(config.build()).map_err(failure)?;
        editor.set_helper(Some(Assistant { names }));
        let history = history_file();
        // There is none before the first session.
        let _ = history.as_ref().map(|file| editor.load_history(file));
        Ok(Self { editor, history })
    }

    /// The next entry, or `None` at the end of input. Ctrl-C drops what has been typed.
    pub fn read(&mut self) -> Result<Option<String>, Failure> {
        let entry = match self.editor.readline("> ") {
            Ok(entry) => entry,
            Err(ReadlineError::Interrupted) => String::new(),
            Err(ReadlineError::Eof) => return Ok(None),
            Err(error) => return Err(failure(error)),
        };
        // A session is of use even where its history cannot be kept.
        let _ = self.history.as_ref().map(|file| self.editor.append_history(file));
        Ok(Some(entry))
    }
}

fn failure(error: ReadlineError) -> Failure {
    Error::new(ErrorKind::Io, format!("cannot read from the terminal: {error}")).into()
}

fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").filter(|it| !it.is_empty()).map(PathBuf::from);
    let folder = state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("mallee");
    fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}

struct Assistant {
    names: Names,
}

impl Completer for Assistant {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let typed = &line[..cursor];
        if typed.starts_with(":load ") {
            let (start, paths) = FilenameCompleter::new().complete_path(line, cursor)?;
            return Ok((start, paths.into_iter().map(|path| path.replacement).collect()));
        }
        if typed.starts_with(':') && !typed.contains(' ') {
            let commands = COMMANDS.iter().filter(|command| command.starts_with(typed));
            return Ok((0, commands.map(ToString::to_string).collect()));
        }
        let start = typed.trim_end_matches(is_name_character).len();
        let names = self.names.borrow();
        Ok((
            start,
            names.iter().filter(|name| name.starts_with(&typed[start..])).cloned().collect(),
        ))
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        let is_unfinished = is_unfinished(context.input());
        Ok(if is_unfinished { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Assistant {}

impl rustyline::Helper for Assistant {}
