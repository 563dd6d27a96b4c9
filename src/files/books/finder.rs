//! Finds the codebook with the id that a file needs.

use std::collections::{HashMap, VecDeque};
use std::io::ErrorKind;
use std::path::{self, Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::book::{Book, NamedBook};
use crate::files::error::Instead;
use crate::files::names;
use crate::files::pool::lock;
use crate::{Codebook, CodebookId, Error};

/// A walk meets the files of one codebook together, so a few are enough to keep loaded.
const MOST_LOADED: usize = 4;

/// Shared by all threads of a run, so that each codebook is loaded once.
pub struct Finder {
    named: Option<NamedBook>,
    memory: Mutex<Memory>,
}

#[derive(Default)]
struct Memory {
    loaded: VecDeque<Codebook>,
    /// What each file that was looked at turned out to be: its id, or its fault.
    seen: HashMap<PathBuf, Result<CodebookId, String>>,
}

impl Finder {
    pub fn new(named: Option<NamedBook>) -> Arc<Self> {
        Arc::new(Self { named, memory: Mutex::default() })
    }

    pub fn named(&self) -> Option<&NamedBook> {
        self.named.as_ref()
    }

    pub fn named_book(&self) -> Option<&Book> {
        self.named().map(|named| &named.book)
    }

    /// The size of the named codebook, or else of the one found last.
    pub fn bytes_in_use(&self) -> Option<u64> {
        let memory = lock(&self.memory);
        let named = self.named_book().map(Book::as_bytes);
        let bytes = named.or(memory.loaded.front().map(Codebook::as_bytes));
        bytes.map(|bytes| bytes.len() as u64)
    }

    /// The codebook `needed` by the `.hcz` at `file`.
    pub fn find(&self, needed: CodebookId, file: &Path) -> Option<Codebook> {
        if let Some(Book::Native(book)) = self.named_book()
            && book.id() == needed
        {
            return Some(book.clone());
        }
        let mut memory = lock(&self.memory);
        if let Some(book) = memory.loaded.iter().find(|book| book.id() == needed) {
            return Some(book.clone());
        }
        self.candidates(needed, file).iter().find_map(|path| memory.load(path, needed))
    }

    /// What [`find`](Self::find) met in place of the codebook that it did not find.
    pub fn found_instead(&self, needed: CodebookId, file: &Path) -> Instead {
        let memory = lock(&self.memory);
        let mut candidates = self.candidates(needed, file).into_iter();
        let nearest = candidates.find_map(|path| Some((memory.seen.get(&path)?, path)));
        match (&self.named, nearest) {
            (_, Some((Err(fault), path))) => Instead::Unusable(path, fault.clone()),
            (Some(named), _) if named.is_classic() => Instead::Classic(named.path.clone()),
            (Some(named), _) => Instead::Another(named.path.clone(), named.book.id()),
            (None, Some((Ok(id), path))) => Instead::Another(path, *id),
            (None, None) => Instead::Nothing,
        }
    }

    /// Where the codebook could be, nearest first.
    fn candidates(&self, needed: CodebookId, file: &Path) -> Vec<PathBuf> {
        let stems = match &self.named {
            Some(named) => vec![named.path.clone(), names::without_id(&named.path).into()],
            None => folders_around(file).map(|it| it.join(names::CODEBOOK)).collect(),
        };
        let spellings = |stem: PathBuf| [names::with_suffix(&stem, needed), stem];
        let is_named = |path: &PathBuf| self.named.as_ref().is_some_and(|it| it.path == *path);
        let paths = stems.into_iter().flat_map(spellings);
        paths.filter(|path| !is_named(path)).collect()
    }
}

impl Memory {
    fn load(&mut self, path: &Path, needed: CodebookId) -> Option<Codebook> {
        if self.seen.get(path).is_some_and(|seen| *seen != Ok(needed)) {
            return None;
        }
        let book = match Book::at(path) {
            Err(Error::Io(error)) if error.kind() == ErrorKind::NotFound => return None,
            Ok(Book::Native(book)) => Ok(book),
            Ok(Book::Classic(_)) => Err("a classic codebook".into()),
            Err(error) => Err(error.to_string()),
        };
        let verdict = book.as_ref().map(Codebook::id).map_err(String::clone);
        self.seen.insert(path.into(), verdict);
        let book = book.ok().filter(|book| book.id() == needed)?;
        self.loaded.truncate(MOST_LOADED - 1);
        self.loaded.push_front(book.clone());
        Some(book)
    }
}

/// The file's folder and its ancestors, both as spelt and with links resolved, and the current one.
fn folders_around(file: &Path) -> impl Iterator<Item = PathBuf> {
    let folder = names::folder_of(file);
    let mut folders = vec![file.parent().unwrap_or(folder).to_owned()];
    for start in [path::absolute(folder), folder.canonicalize()].into_iter().flatten() {
        folders.extend(start.ancestors().map(PathBuf::from));
    }
    folders.into_iter().chain([PathBuf::new()])
}
