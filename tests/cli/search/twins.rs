//! Runs GNU grep and hcz side by side.
//!
//! Each original is kept in `plain/` under the name that its `.hcz` has in `packed/` and that it has
//! in an indexed pack, so all three searches must print the very same bytes.

use std::cell::OnceCell;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use hcz::{Codebook, Compressor, PackOptions, PackWriter};

use crate::scratch::{Outcome, Scratch};

pub struct Twins {
    pub scratch: Scratch,
    book: Codebook,
    locale: &'static str,
    /// Set once the pack is written, which is at the first search.
    has_pack: OnceCell<()>,
}

impl Twins {
    pub fn new(locale: &'static str) -> Self {
        let scratch = Scratch::new();
        let book = Codebook::from_bytes(scratch.read("HuffmanCodebook")).unwrap();
        Self { scratch, book, locale, has_pack: OnceCell::new() }
    }

    pub fn pack(&self, text: &[u8]) -> Vec<u8> {
        let mut packed = Vec::new();
        Compressor::new(&self.book).compress(text, &mut packed);
        packed
    }

    pub fn add(&self, name: &str, text: &[u8]) {
        self.add_packed(name, text, &self.pack(text));
    }

    pub fn add_packed(&self, name: &str, text: &[u8], packed: &[u8]) {
        self.scratch.write(format!("plain/tree/{name}.hcz"), text);
        self.scratch.write(format!("packed/tree/{name}.hcz"), packed);
    }

    fn write_pack(&self) {
        let options = PackOptions::default().with_codebook(&self.book).with_block_size(4 << 10);
        let mut writer = PackWriter::new(Vec::new(), options.with_index(true)).unwrap();
        for (name, text) in self.scratch.files("plain") {
            writer.add(name.as_os_str().as_bytes(), &text).unwrap();
        }
        self.scratch.write("packed/all.hcp", writer.finish().unwrap());
    }

    /// `options` are separated by spaces.
    #[track_caller]
    pub fn assert_as_grep(&self, pattern: impl AsRef<[u8]>, options: &str) {
        let pattern = [OsStr::new("-e"), OsStr::from_bytes(pattern.as_ref())];
        self.assert_alike(&Vec::from_iter(
            options.split_whitespace().map(OsStr::new).chain(pattern),
        ));
    }

    #[track_caller]
    pub fn assert_alike(&self, arguments: &[&OsStr]) {
        self.has_pack.get_or_init(|| self.write_pack());
        let is_fixed = |it: &&OsStr| it.as_bytes().starts_with(b"-F") || *it == "--fixed-strings";
        let mut grep = self.scratch.program("grep");
        grep.current_dir(self.scratch.path("plain")).env("LC_ALL", self.locale);
        grep.env_remove("LANGUAGE").env_remove("GREP_COLORS").env_remove("GREP_COLOR");
        grep.args((!arguments.iter().any(is_fixed)).then_some("-E"));
        grep.arg("-H").args(arguments).args(self.scratch.files("plain").into_keys());
        let expected = Outcome::from(grep.output().expect("GNU grep is installed"));

        for input in ["-R tree", "all.hcp"] {
            let mut hcz = self.scratch.command("-T 3 -g");
            hcz.current_dir(self.scratch.path("packed")).args(arguments).args(input.split(' '));
            let (actual, case) =
                (Outcome::from(hcz.output().unwrap()), format!("{arguments:?} {input}"));
            if actual.stdout != expected.stdout {
                let difference =
                    lines(&actual).zip(lines(&expected)).find(|(ours, theirs)| ours != theirs);
                panic!("{case}: hcz and grep first differ at {difference:?}");
            }
            assert_eq!(actual.stderr, expected.stderr.replace("grep: ", "hcz: "), "{case}");
            assert_eq!(actual.status, expected.status, "{case}");
        }
    }
}

fn lines(output: &Outcome) -> impl Iterator<Item = String> {
    output.stdout.split(|&byte| byte == b'\n').map(|line| line.escape_ascii().to_string())
}
