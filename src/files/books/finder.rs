//! Finds the codebook with the id that a file needs.

use std::collections::HashMap;
use std::path::{self, Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use super::book::{Book, Loading, NamedBook};
use super::cache::Cache;
use crate::files::disk::Seen;
use crate::files::error::{Instead, plain_words};
use crate::files::os::Status;
use crate::files::pool::lock;
use crate::files::{self, names};
use crate::{Codebook, CodebookId, Error};

/// Shared by all threads of a run, so that each codebook is loaded once.
pub struct Finder {
    named: Option<NamedBook>,
    /// A classic codebook would work its id out anew each time.
    named_id: OnceLock<CodebookId>,
    looks_everywhere: bool,
    memory: Mutex<Memory>,
}

#[derive(Default)]
struct Memory {
    loading: Loading,
    cache: Cache,
    /// What each file that was looked at turned out to be: its id, or its fault.
    looked_at: HashMap<PathBuf, Result<CodebookId, Instead>>,
    read_back: HashMap<CodebookId, Seen>,
}

impl Finder {
    /// Looks at the named codebook and the old ones beside it or, if none is named, around the file.
    pub fn new(named: Option<NamedBook>) -> Arc<Self> {
        Self::with(named, false)
    }

    /// Looks both beside the named codebook and around the file, which may have been made with any.
    pub fn everywhere(named: Option<NamedBook>) -> Arc<Self> {
        Self::with(named, true)
    }

    fn with(named: Option<NamedBook>, looks_everywhere: bool) -> Arc<Self> {
        let looks_everywhere = looks_everywhere || named.is_none();
        Arc::new(Self {
            named,
            named_id: OnceLock::new(),
            looks_everywhere,
            memory: Mutex::default(),
        })
    }

    /// Sets how the codebooks that it finds are loaded.
    pub fn with_loading(self: Arc<Self>, loading: Loading) -> Arc<Self> {
        lock(&self.memory).loading = loading;
        self
    }

    /// The error, under its own path, of a codebook that has failed to load a part on demand.
    pub fn fault_met(&self) -> Option<files::Error> {
        let blame = |path: &Path, book: &Codebook| {
            Some(files::Error::reading_codebook(path, book.fault_met()?))
        };
        if let Some(NamedBook { book: Book::Native(book), path, .. }) = &self.named
            && let Some(error) = blame(path, book)
        {
            return Some(error);
        }
        let memory = lock(&self.memory);
        let mut books = memory.cache.iter().filter(|_| memory.loading == Loading::OnDemand);
        books.find_map(|book| {
            let holds_it =
                |(_, verdict): &(_, &Result<_, _>)| verdict.as_ref().ok() == Some(&book.id());
            blame(memory.looked_at.iter().find(holds_it)?.0, book)
        })
    }

    pub fn named(&self) -> Option<&NamedBook> {
        self.named.as_ref()
    }

    pub fn named_book(&self) -> Option<&Book> {
        self.named().map(|named| &named.book)
    }

    pub fn named_id(&self) -> Option<CodebookId> {
        self.named_book().map(|book| *self.named_id.get_or_init(|| book.id()))
    }

    /// The size of the named codebook, or else of the one used last.
    pub fn bytes_in_use(&self) -> Option<u64> {
        let memory = lock(&self.memory);
        let named = self.named_book().map(Book::file_length);
        named.or(memory.cache.latest().map(Codebook::file_length)).map(|length| length as u64)
    }

    /// The codebook `needed` by the `.hcz` at `file`.
    pub fn find(&self, needed: CodebookId, file: &Path) -> Option<Codebook> {
        if let Some(Book::Native(book)) = self.named_book()
            && book.id() == needed
        {
            return Some(book.clone());
        }
        let mut memory = lock(&self.memory);
        let cached = memory.cache.get(needed);
        cached.or_else(|| self.candidates(needed, file).find_map(|path| memory.load(path, needed)))
    }

    /// What [`find`](Self::find) met in place of the codebook that it did not find.
    pub fn found_instead(&self, needed: CodebookId, file: &Path) -> Instead {
        let memory = lock(&self.memory);
        let met = self.candidates(needed, file).filter_map(|path| {
            let verdict = memory.looked_at.get(&path)?.clone();
            Some(verdict.map_or_else(|fault| fault, |id| Instead::Another(path, id)))
        });
        let named = self.named().map(|named| match &named.book {
            Book::Native(book) => Instead::Another(named.path.clone(), book.id()),
            Book::Classic(_) => Instead::Classic(named.path.clone()),
        });
        // One that could not be read or loaded may well be the right one.
        let likelihood = |it: &Instead| match it {
            Instead::Unreadable(..) => 0,
            Instead::Unusable(..) => 1,
            _ => 2,
        };
        named.into_iter().chain(met).min_by_key(likelihood).unwrap_or(Instead::Nothing)
    }

    /// A plain file from which the codebook `id` has been read back. One that came through a pipe,
    /// or went into one, may be nowhere.
    pub fn file_holding(&self, id: CodebookId, user: &Path) -> Option<Seen> {
        let mut memory = lock(&self.memory);
        if let Some(known) = memory.read_back.get(&id).filter(|known| known.is_unchanged()) {
            return Some(known.clone());
        }
        let named = self.named().map(|named| match names::is_dash(&named.path) {
            true => "/dev/stdin".into(),
            false => named.path.clone(),
        });
        let found = named.into_iter().chain(self.candidates(id, user)).find_map(|path| {
            let path = if path.is_symlink() { path.canonicalize().ok()? } else { path };
            let status = Status::at(&path).ok().filter(|_| !names::is_descriptor(&path))?;
            (Book::at(&path).ok()?.id() == id).then_some(Seen { path, status })
        })?;
        memory.read_back.insert(id, found.clone());
        Some(found)
    }

    /// Where the codebook could be, nearest first, other than under the name that was given.
    fn candidates(&self, needed: CodebookId, file: &Path) -> impl Iterator<Item = PathBuf> {
        let named = self.named().map(|named| named.path.as_path());
        let beside_named =
            named.into_iter().flat_map(|it| [it.into(), names::without_id(it).into()]);
        let around = self.looks_everywhere.then(|| folders_around(file)).into_iter().flatten();
        let stems = beside_named.chain(around.map(|folder| folder.join(names::CODEBOOK)));
        let paths = stems.flat_map(move |stem: PathBuf| [names::with_suffix(&stem, needed), stem]);
        paths.filter(move |path| named != Some(path))
    }
}

impl Memory {
    fn load(&mut self, path: PathBuf, needed: CodebookId) -> Option<Codebook> {
        match self.looked_at.get(&path) {
            Some(Ok(id)) if *id != needed => return None,
            Some(Err(Instead::Unusable(..))) => return None,
            _ => {}
        }
        // What is missing, or in a folder that cannot be entered, is not worth a mention.
        let size = Status::at(&path).ok()?.size;
        self.cache.make_room(size.min(Codebook::MAX_BYTES as u64) as usize);
        let book = match Book::load(&path, self.loading) {
            Ok(Book::Native(book)) => Ok(book),
            Ok(Book::Classic(_)) => {
                Err(Instead::Unusable(path.clone(), "a classic codebook".into()))
            }
            Err(Error::Io(error)) => Err(Instead::Unreadable(path.clone(), plain_words(&error))),
            Err(error) => Err(Instead::Unusable(path.clone(), error.to_string())),
        };
        self.looked_at.insert(path, book.as_ref().map(Codebook::id).map_err(Instead::clone));
        let book = book.ok().filter(|book| book.id() == needed)?;
        self.cache.insert(book.clone());
        Some(book)
    }
}

/// The file's folder and its ancestors, and the current folder. The ancestors come three times: as
/// spelt, which works below a folder that cannot be entered; absolute; and with links resolved.
fn folders_around(file: &Path) -> impl Iterator<Item = PathBuf> {
    let folder = names::folder_of(file);
    // Most codebooks are found before these have to be worked out.
    let from_root = [path::absolute, std::fs::canonicalize]
        .into_iter()
        .flat_map(move |resolve| resolve(folder));
    let from_root = from_root.flat_map(|it| it.ancestors().map(PathBuf::from).collect::<Vec<_>>());
    file.ancestors().skip(1).map(PathBuf::from).chain(from_root).chain([PathBuf::new()])
}
