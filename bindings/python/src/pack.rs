//! An open pack.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::UNIX_EPOCH;

use hcz::files::os::{self, Status};
use hcz::files::output::OutputTree;
use hcz::files::pack::{self, Extraction, PackFile, Selection};
use hcz::files::walk::Globs;
use hcz::files::{Cause, Error};
use hcz::{Member, MemberKind, PatternBuilder};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyList};

use crate::convert::{self, large_bytes};
use crate::errors::{OrRaise, of_file};
use crate::file_object::FileObject;
use crate::report::{OnFailure, observed};
use crate::scan::{Lines, Matches, Split};
use crate::stream::Reader;
use crate::waiting::{Stop, at_length, briefly};

/// A member up to this size is read in a moment.
const SHORT_MEMBER: u64 = 4 << 20;
/// So many members are listed in a moment.
const MEMBERS_AT_ONCE: usize = 16 << 10;

#[pyclass(frozen, module = "hcz._native")]
pub struct Pack(Arc<PackFile>);

#[pymethods]
impl Pack {
    /// Reads through `ranges` if they are given, and `path` then only names the pack. Appends that
    /// end after `size` bytes are left out.
    #[new]
    fn new(py: Python, path: PathBuf, ranges: Option<Py<PyAny>>, size: u64) -> PyResult<Self> {
        briefly(py, || {
            let (pack, identity) = match ranges {
                Some(ranges) => {
                    (hcz::Pack::as_it_was(FileObject::new(ranges, &Stop::default()), size), None)
                }
                None => {
                    let file = os::open_without_waiting(&path).or_raise(&path)?;
                    let identity = Status::of(&file).or_raise(&path)?.identity;
                    (hcz::Pack::as_it_was(file, size), Some(identity))
                }
            };
            Ok(Self(Arc::new(PackFile { pack: pack.or_raise(&path)?, path, identity })))
        })
    }

    fn size(&self) -> u64 {
        self.0.pack.size()
    }

    fn has_index(&self) -> bool {
        self.0.pack.has_index()
    }

    fn names<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let list = PyList::empty(py);
        self.each_member(py, |member| match member.kind() {
            MemberKind::File => list.append(convert::name(member.name())),
            _ => Ok(()),
        })?;
        Ok(list)
    }

    fn members<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let list = PyList::empty(py);
        self.each_member(py, |member| list.append(described(py, member)?))?;
        Ok(list)
    }

    /// The sum of the files' sizes.
    fn total_size(&self, py: Python) -> PyResult<u64> {
        let mut counts = pack::Counts::default();
        self.each_member(py, |member| {
            counts.add(member);
            Ok(())
        })?;
        Ok(counts.bytes)
    }

    fn member<'py>(&self, py: Python<'py>, name: &[u8]) -> PyResult<Option<Bound<'py, PyAny>>> {
        let found = briefly(py, || self.0.pack.member(name).or_raise(&self.0.path))?;
        found.map(|member| described(py, &member)).transpose()
    }

    fn read<'py>(&self, py: Python<'py>, name: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        let (member, bytes) = briefly(py, || {
            let member = self.file(name)?;
            let short = (member.size() <= SHORT_MEMBER).then(|| self.0.pack.read(&member));
            let bytes = short.transpose().map_err(|it| of_file(self.0.explain_in(&member, it)))?;
            Ok((member, bytes))
        })?;
        if let Some(bytes) = bytes {
            return large_bytes(py, &bytes);
        }
        let file = self.0.clone();
        let bytes = at_length(py, &Stop::default(), move |stop| {
            let read = stop.collect(|out| file.pack.copy_range(&member, 0..u64::MAX, out, 1));
            read.map_err(|error| of_file(file.explain_in(&member, error)))
        })?;
        large_bytes(py, &bytes)
    }

    fn reader(&self, py: Python, name: &[u8]) -> PyResult<Reader> {
        let member = briefly(py, || self.file(name))?;
        Ok(Reader { text: Box::new(self.0.pack.reader(&member)), name: self.path_of(name) })
    }

    fn lines(&self, py: Python, name: &[u8]) -> PyResult<Lines> {
        let path = self.path_of(name);
        let lines = briefly(py, || self.0.pack.lines(&self.file(name)?).or_raise(&path))?;
        Ok(Lines { lines, path })
    }

    fn search(
        &self,
        py: Python,
        pattern: &[u8],
        ignore_case: bool,
        fixed: bool,
        whole_words: bool,
        threads: usize,
    ) -> PyResult<Matches> {
        briefly(py, || {
            let builder = PatternBuilder::new().ignore_case(ignore_case).fixed_strings(fixed);
            let pattern = builder.whole_words(whole_words).build([pattern]).or_raise("")?;
            let matches = self.0.pack.search(&pattern).with_threads(threads).into();
            Ok(Matches { matches, path: self.0.path.clone() })
        })
    }

    fn split(&self, py: Python, start: u64, stop: u64, string: &[u8]) -> PyResult<Split> {
        briefly(py, || Ok(Split::new(&self.0, start..stop, string)))
    }

    fn extract(
        &self,
        py: Python,
        root: PathBuf,
        names: Vec<PyBackedBytes>,
        force: bool,
        threads: usize,
    ) -> PyResult<()> {
        let selection = Selection::new(names.iter().map(|name| &name[..]), Globs::default());
        let (file, threads) = (self.0.clone(), threads.min(os::thread_allowance()));
        observed(py, &Stop::default(), OnFailure::GoOn, move |observer| {
            let (file, selection, root) = (&*file, &selection, &root);
            OutputTree::create(root, &[])?;
            Extraction { file, selection, root, force, threads, observer, on_member: &|_| () }
                .run();
            Ok(())
        })
    }

    fn verify(&self, py: Python, threads: usize) -> PyResult<()> {
        let file = self.0.clone();
        observed(py, &Stop::default(), OnFailure::GoOn, move |observer| {
            pack::check(&file, threads, observer);
            Ok(())
        })
    }
}

impl Pack {
    /// The file called `name`. A miss does not look for the nearest name, which takes a scan of
    /// all members, because callers catch it in loops.
    fn file(&self, name: &[u8]) -> PyResult<Member> {
        match self.0.pack.member(name).or_raise(&self.0.path)? {
            Some(member) if member.kind() == MemberKind::File => Ok(member),
            Some(member) => Err(of_file(self.0.is_no_file(&member))),
            None => {
                let cause = Cause::NoSuchMember { name: name.into(), nearest: None };
                Err(of_file(Error::at(&self.0.path, cause)))
            }
        }
    }

    /// What errors call a member.
    fn path_of(&self, name: &[u8]) -> PathBuf {
        self.0.path.join(os::path_of(name))
    }

    fn each_member(
        &self,
        py: Python,
        mut take: impl FnMut(&Member) -> PyResult<()>,
    ) -> PyResult<()> {
        let mut members = self.0.pack.members();
        loop {
            let some = briefly(py, || {
                let some = members.by_ref().take(MEMBERS_AT_ONCE);
                some.collect::<hcz::Result<Vec<_>>>().or_raise(&self.0.path)
            })?;
            if some.is_empty() {
                return Ok(());
            }
            some.iter().try_for_each(&mut take)?;
            py.check_signals()?;
        }
    }
}

/// The fields of an `hcz.Member`.
fn described<'py>(py: Python<'py>, member: &Member) -> PyResult<Bound<'py, PyAny>> {
    let kind = match member.kind() {
        MemberKind::File => "file",
        MemberKind::Folder => "folder",
        _ => "link",
    };
    let mtime = member.modified().map(|time| match time.duration_since(UNIX_EPOCH) {
        Ok(after) => after.as_secs_f64(),
        Err(before) => -before.duration().as_secs_f64(),
    });
    let (name, target) = (convert::name(member.name()), member.link_target().map(convert::name));
    Ok((name, kind, member.size(), member.mode(), mtime, target).into_pyobject(py)?.into_any())
}
