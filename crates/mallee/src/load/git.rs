//! Files at a commit of a repository, read by the system's `git` from a bare clone that is cached.

use std::hash::{BuildHasher, DefaultHasher, Hash, Hasher, RandomState};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fmt, fs, io};

use mallee_core::{Diagnostic, ErrorKind};

use super::Result;
use crate::{Capability, Engine};

/// Git takes a shorter run of hexadecimal digits for a name.
const SHORTEST_HASH: usize = 7;

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Repository {
    url: String,
    /// The full hash.
    commit: String,
    clone: PathBuf,
}

impl fmt::Display for Repository {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{:.SHORTEST_HASH$}", self.url, self.commit)
    }
}

impl Repository {
    /// Reaches `url` only if the cache lacks the commit, or it is a name that may have moved.
    pub fn fetch(engine: &Engine, url: &str, commit: &str) -> Result<Self> {
        engine.host().require(Capability::Git)?;
        Self::find(url, commit).map_err(|error| {
            Diagnostic::new(ErrorKind::Import, format!("cannot fetch {commit} from {url}: {error}"))
        })
    }

    fn find(url: &str, commit: &str) -> io::Result<Self> {
        let clone = cache()?.join(folder_name(url));
        let revision = format!("{commit}^{{commit}}");
        let resolve = || {
            let arguments = ["rev-parse", "--quiet", "--verify", "--end-of-options", &revision];
            run(git_in(&clone).args(arguments))
                .map_err(|_| io::Error::other("it has no such commit"))
        };
        let is_hash =
            commit.len() >= SHORTEST_HASH && commit.bytes().all(|c| c.is_ascii_hexdigit());
        let hash = if !clone.exists() {
            make_clone(url, &clone)?;
            resolve()?
        } else if let Some(Ok(hash)) = is_hash.then(resolve) {
            hash
        } else {
            let everything = ["+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*"];
            run(git_in(&clone).args(["fetch", "--quiet", "--", url]).args(everything))?;
            resolve()?
        };
        Ok(Self {
            url: url.to_owned(),
            commit: String::from_utf8_lossy(&hash).trim().into(),
            clone,
        })
    }

    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let object = format!("{}:{}", self.commit, path.to_string_lossy().replace('\\', "/"));
        run(git_in(&self.clone).args(["cat-file", "blob", &object]))
            .map_err(|_| io::ErrorKind::NotFound.into())
    }
}

/// Clones under another name first, so that no other run can see half a clone.
fn make_clone(url: &str, clone: &Path) -> io::Result<()> {
    let draft = clone.with_extension(format!("{:x}", RandomState::new().hash_one(url)));
    let cloned = run(git().args(["clone", "--bare", "--quiet", "--", url]).arg(&draft));
    let placed = cloned.and_then(|_| fs::rename(&draft, clone));
    let _ = fs::remove_dir_all(&draft);
    if clone.exists() { Ok(()) } else { placed }
}

fn cache() -> io::Result<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let home = (variable("EU_CACHE_HOME").or_else(|| variable("XDG_CACHE_HOME")))
        .or_else(|| Some(env::home_dir()?.join(".cache")))
        .ok_or_else(|| io::Error::other("there is no folder for a cache; set XDG_CACHE_HOME"))?;
    let cache = home.join("mallee").join("git");
    fs::create_dir_all(&cache)?;
    Ok(cache)
}

fn folder_name(url: &str) -> String {
    let mut hasher = DefaultHasher::new();
    url.hash(&mut hasher);
    // A relative path is another repository from another working directory.
    Path::new(url).canonicalize().ok().hash(&mut hasher);
    let last = url.trim_end_matches('/').rsplit(['/', ':']).next().unwrap_or_default();
    let readable: String = last.chars().filter(char::is_ascii_alphanumeric).take(40).collect();
    format!("{readable}-{:016x}", hasher.finish())
}

fn git() -> Command {
    let mut command = Command::new("git");
    // An `ext::` address is a command line, and the rest are set for a hook's own repository.
    command.args(["-c", "protocol.ext.allow=never"]).stdin(Stdio::null());
    for variable in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY"] {
        command.env_remove(variable);
    }
    command
}

fn git_in(clone: &Path) -> Command {
    let mut command = git();
    command.arg("--git-dir").arg(clone);
    command
}

fn run(command: &mut Command) -> io::Result<Vec<u8>> {
    let output =
        command.output().map_err(|error| io::Error::other(format!("cannot run git: {error}")))?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    Err(io::Error::other(complaint.lines().next().unwrap_or("git failed").to_owned()))
}
