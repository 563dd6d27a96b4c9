//! A folder to run `hcz` in, which keeps a transcript of what it said.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::OnceLock;
use std::thread;

use tempfile::TempDir;

pub const HCZ: &str = env!("CARGO_BIN_EXE_hcz");
pub const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/texts");
pub const TEXT: &str = "Read the water level from the staff and write it in the station log.\n";

pub const OTHER_TEXT: &str = "other words, other words, other words, and yet other words\n";
pub const NOBODY: u32 = 65534;

pub struct Scratch {
    folder: TempDir,
    transcript: RefCell<String>,
}

pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Scratch {
    pub fn empty() -> Self {
        Self { folder: TempDir::new().unwrap(), transcript: RefCell::default() }
    }

    /// Holds `a.txt`, and a `HuffmanCodebook` for the sample texts.
    pub fn new() -> Self {
        static BOOK: OnceLock<Vec<u8>> = OnceLock::new();
        let build = || Self::empty().shell(r#""$HCZ" -b --stdout -R "$SAMPLES""#).quiet().stdout;
        let scratch = Self::empty();
        scratch.write("HuffmanCodebook", BOOK.get_or_init(build));
        scratch.write("a.txt", TEXT);
        scratch
    }

    /// Like `new`, with `a.txt.hcz` in place of `a.txt`.
    pub fn packed() -> Self {
        let scratch = Self::new();
        scratch.prepare("-c a.txt HuffmanCodebook");
        scratch.remove("a.txt");
        scratch
    }

    /// Adds a copy of the sample texts as `texts`.
    pub fn with_samples(self) -> Self {
        for (name, content) in files_below(Path::new(SAMPLES)) {
            self.write(Path::new("texts").join(name), content);
        }
        self
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn remove(&self, name: impl AsRef<Path>) {
        fs::remove_file(self.path(name)).unwrap();
    }

    pub fn rename(&self, from: &str, to: &str) {
        fs::create_dir_all(self.path(to).parent().unwrap()).unwrap();
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    pub fn link(&self, name: &str, target: &str) {
        symlink(target, self.path(name)).unwrap();
    }

    pub fn fifo(&self, name: &str) {
        self.shell(&format!("mkfifo -m 600 {name}")).quiet();
    }

    pub fn has(&self, name: impl AsRef<Path>) -> bool {
        self.path(name).symlink_metadata().is_ok()
    }

    pub fn mode(&self, name: &str) -> u32 {
        self.path(name).metadata().unwrap().mode() & 0o7777
    }

    pub fn set_mode(&self, name: &str, mode: u32) {
        fs::set_permissions(self.path(name), Permissions::from_mode(mode)).unwrap();
    }

    /// The plain files below `folder`, with their content.
    pub fn files(&self, folder: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        files_below(&self.path(folder))
    }

    /// The names of the plain files below `folder`, in order and separated by spaces.
    pub fn names(&self, folder: &str) -> String {
        let names = self.files(folder).into_keys().map(|name| name.display().to_string());
        names.collect::<Vec<_>>().join(" ")
    }

    /// The id of a native or classic codebook.
    pub fn id(&self, name: &str) -> String {
        let bytes = self.read(name);
        let native = hcz::Codebook::from_bytes(&bytes[..]).map(|book| book.id());
        let id =
            native.or_else(|_| hcz::classic::Codebook::from_bytes(bytes).map(|book| book.id()));
        id.unwrap().to_string()
    }

    /// `hcz` with arguments that are separated by spaces, ready to start.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(HCZ);
        command.args(arguments.split_whitespace());
        command
    }

    pub fn program(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(&self.folder).env("HCZ", HCZ).env("SAMPLES", SAMPLES);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// A step that must succeed in silence, and is left out of the transcript.
    #[track_caller]
    pub fn prepare(&self, arguments: &str) {
        Outcome::from(self.command(arguments).output().unwrap()).quiet();
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        self.record(&format!("hcz {arguments}"), self.command(arguments).output().unwrap())
    }

    pub fn pipe(&self, input: &[u8], arguments: &str) -> Outcome {
        let mut child = self.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = thread::scope(|scope| {
            // hcz may rightly stop reading early.
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        self.record(&format!("... | hcz {arguments}"), output)
    }

    /// Runs a script, in which the binary is `$HCZ`.
    pub fn shell(&self, script: &str) -> Outcome {
        let output = self.program("sh").args(["-c", script]).output().unwrap();
        self.record(&script.replace(r#""$HCZ""#, "hcz"), output)
    }

    /// Like `shell`. Root may read anything, so as root this hands the folder to another user and
    /// runs as that one. A file called `foreign` keeps its owners.
    pub fn shell_unprivileged(&self, script: &str) -> Outcome {
        if !is_root() {
            return self.shell(script);
        }
        // The binary may lie where only root can go. A copy made here could be busy in another
        // test's child, so `cp` makes it.
        let home = Self::empty();
        assert!(home.program("cp").args([HCZ, "hcz"]).status().unwrap().success());
        for entry in [self, &home].into_iter().flat_map(|it| walkdir::WalkDir::new(it.path(""))) {
            let path = entry.unwrap().into_path();
            if !path.ends_with("foreign") {
                chown(path, Some(NOBODY), Some(NOBODY)).unwrap();
            }
        }
        let mut command = self.program("sh");
        command.args(["-c", script]).env("HCZ", home.path("hcz")).uid(NOBODY).gid(NOBODY);
        self.record(&script.replace(r#""$HCZ""#, "hcz"), command.output().unwrap())
    }

    /// Whether `text` can still be had from the file `name` or from its `.hcz`.
    pub fn still_has(&self, name: &str, text: &[u8]) -> bool {
        let decompress = || self.command(&format!("-d --stdout {name}.hcz")).output().unwrap();
        fs::read(self.path(name)).is_ok_and(|plain| plain == text)
            || self.has(format!("{name}.hcz")) && decompress().stdout == text
    }

    pub fn record(&self, command: &str, output: Output) -> Outcome {
        let outcome = Outcome::from(output);
        let status = outcome.status.map_or("signal".into(), |it| it.to_string());
        let entry = format!("$ {command}\n{}[exit {status}]\n", outcome.stderr);
        self.transcript.borrow_mut().push_str(&entry);
        outcome
    }

    /// Each command with its messages and exit status. Ids change with the trainer, so are masked.
    pub fn transcript(&self) -> String {
        let transcript = self.transcript.borrow();
        let masked = transcript.split_inclusive(|it: char| !it.is_ascii_alphanumeric());
        let masked = masked.map(|word| match word.split_at_checked(8) {
            Some((id, end)) if end.len() == 1 && id.bytes().all(|it| it.is_ascii_hexdigit()) => {
                format!("<id>{end}")
            }
            _ => word.into(),
        });
        masked.collect()
    }
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let stderr = String::from_utf8(output.stderr).expect("messages are UTF-8");
        Self { status: output.status.code(), stdout: output.stdout, stderr }
    }
}

impl Outcome {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        self
    }

    /// Asserts success with nothing on standard error.
    #[track_caller]
    pub fn quiet(self) -> Self {
        assert_eq!(self.stderr, "");
        self.exits(0)
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.stderr.contains(words), "{words:?} is not in {:?}", self.stderr);
        self
    }

    pub fn text(self) -> String {
        String::from_utf8(self.stdout).unwrap()
    }
}

fn files_below(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let entries = walkdir::WalkDir::new(folder).into_iter().map(Result::unwrap);
    let files = entries.filter(|entry| entry.file_type().is_file());
    files.map(|file| (file.relative_path().into(), fs::read(file.path()).unwrap())).collect()
}

/// Numbered lines, which compress but not to nothing.
pub fn long_text(length: usize) -> Vec<u8> {
    let lines = (0_u64..).map(|n| format!("reading {n}: water level {} cm\n", n * n % 9973));
    lines.flat_map(String::into_bytes).take(length).collect()
}

pub fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

/// Whether a test must be skipped for want of `need`. If so, it says so past the harness's capture.
pub fn skipped_unless(is_met: bool, need: &str) -> bool {
    if !is_met {
        let test = thread::current().name().unwrap_or("a test").to_owned();
        let line = format!("SKIPPED {test}: it needs {need}\n");
        std::io::stderr().write_all(line.as_bytes()).unwrap();
    }
    !is_met
}
