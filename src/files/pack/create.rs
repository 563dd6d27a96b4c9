//! Packs trees into a new file, onto the end of a pack, or into a stream.

use std::fs::{File, OpenOptions};
use std::io::{ErrorKind, Write};
use std::path::Path;

use super::gather::{Gathered, Gathering, writing};
use super::open::Counts;
use super::roots::{Root, roots};
use crate::files::access::Access;
use crate::files::audience::Audience;
use crate::files::disk::DiskFile;
use crate::files::error::{Cause, Error, OrCannot, Result};
use crate::files::names::folder_of;
use crate::files::notice::{Notice, Observer};
use crate::files::os::{self, FileType, Identity, Status};
use crate::files::output::{NewFile, Rules, Stream, sync, write_through};
use crate::files::walk::{Globs, Operand, OperandKind};
use crate::{PackOptions, PackWriter};

/// What to put into a pack. An input that cannot be read goes to the observer and is left out.
pub struct Packing<'a> {
    pub operands: &'a [Operand],
    /// The member's name for an operand that is a pipe.
    pub stream_name: Option<&'a [u8]>,
    pub globs: &'a Globs,
    pub options: PackOptions,
    pub observer: &'a dyn Observer,
    /// Hears of each file and its size as its turn comes.
    pub on_file: &'a (dyn Fn(&Path, u64) + Sync),
}

pub enum Target<'a> {
    /// It gets its name once it is complete, by the rules for all outputs.
    New(&'a Path, Rules<'a>),
    /// It is created if it is missing.
    Append(&'a Path),
    Stream(&'a Stream),
}

/// What was added.
pub struct Packed {
    pub counts: Counts,
    /// Pipes, sockets and devices in the folders, which a pack does not hold.
    pub specials: u64,
}

impl Packing<'_> {
    pub fn write(&self, target: Target) -> Result<Packed> {
        let roots = roots(self.operands, self.stream_name)?;
        let Gathered { counts, specials, .. } = match target {
            Target::New(path, rules) => self.write_new(&roots, path, rules)?,
            Target::Append(path) => self.append(&roots, path)?,
            Target::Stream(stream) => write_through(stream, &stream.path, |out| {
                self.write_whole(&roots, out, &stream.path, stream.plain_file())
            })?,
        };
        Ok(Packed { counts, specials })
    }

    fn write_new(&self, roots: &[Root], path: &Path, rules: Rules) -> Result<Gathered> {
        let old = rules.inspect(path)?.map(|found| found.identity);
        self.spare_operands(path, old)?;
        // Who may read it is known only when all inputs have been seen.
        let mut new = NewFile::create(path.into(), Access::restricted(None))?;
        let gathered = new.fill(|out| self.write_whole(roots, out, path, old))?;
        new.set_access(gathered.audience.access())?;
        new.publish(rules)?;
        if let Some(input) = gathered.audience.narrowed_by() {
            self.observer
                .noticed(Notice::PackMadePrivate { pack: path.into(), input: input.into() });
        }
        Ok(gathered)
    }

    fn write_whole(
        &self,
        roots: &[Root],
        out: impl Write + Send,
        output: &Path,
        left_out: Option<Identity>,
    ) -> Result<Gathered> {
        let writer =
            PackWriter::new(out, self.options.clone()).map_err(|it| writing(output, it))?;
        self.gather(roots, writer, output, left_out, |_, _| Ok(()))
    }

    fn append(&self, roots: &[Root], path: &Path) -> Result<Gathered> {
        let mut is_new = false;
        match Status::of_name(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => is_new = create_empty(path)?,
            Ok(found) if found.file_type == FileType::Link => {
                return Err(Error::at(path, Cause::AppendThroughLink));
            }
            _ => self.spare_operands(path, Identity::at(path))?,
        }
        let file = lock(path, File::options().read(true).write(true), self.observer)?;
        let (pack, mut status) =
            (file.try_clone().or_cannot("open", path)?, Status::of(&file).or_cannot("read", path)?);
        let writer = PackWriter::append_to_locked(file, self.options.clone());
        let writer = writer.map_err(|error| writing(path, error))?;
        let place = Audience::of_folder(folder_of(path));
        self.gather(roots, writer, path, Some(status.identity), |input, audience| {
            // An existing pack keeps its mode if the folders around it shut out the same people.
            let [needed, given] = [audience, &place].map(|it| it.narrow(status.mode, status.group));
            if given & !needed == 0 && !is_new || needed == status.mode {
                return Ok(());
            }
            os::set_mode(&pack, needed).or_cannot("make it as private as its new members", path)?;
            status.mode = needed;
            if !is_new {
                let (pack, input) = (path.into(), input.entry.path.clone());
                self.observer.noticed(Notice::PackMadePrivate { pack, input });
            }
            Ok(())
        })
    }

    fn gather(
        &self,
        roots: &[Root],
        writer: PackWriter<impl Write + Send>,
        output: &Path,
        left_out: Option<Identity>,
        mut admit: impl FnMut(&DiskFile, &Audience) -> Result<()>,
    ) -> Result<Gathered> {
        let Self { globs, observer, .. } = *self;
        let on_file = &mut |input: &DiskFile, audience: &Audience| {
            admit(input, audience).map(|()| (self.on_file)(&input.entry.path, input.status.size))
        };
        Gathering { writer, output, left_out, globs, observer, on_file, found: Gathered::default() }
            .run(roots)
    }

    /// Refuses to write to `path` if the file `found` there is itself named as an input.
    fn spare_operands(&self, path: &Path, found: Option<Identity>) -> Result<()> {
        let mut inputs = OperandKind::File.among(self.operands).filter(|_| found.is_some());
        inputs.try_for_each(|input| {
            Rules { input: Identity::at(input), ..Rules::default() }.spare(path, found)
        })
    }
}

/// Puts an empty pack at `path` in one step, so that no reader finds half of one. Says whether it
/// was this run that did.
fn create_empty(path: &Path) -> Result<bool> {
    let mut new = NewFile::create(path.into(), Access::ordinary())?;
    let empty = PackWriter::new(Vec::new(), PackOptions::default()).and_then(PackWriter::finish);
    new.put(&empty.map_err(|error| writing(path, error))?)?;
    match new.publish(Rules::default()) {
        Err(Error { cause: Cause::Exists, .. }) => Ok(false),
        published => sync(folder_of(&published?)).map(|()| true),
    }
}

/// Opens the pack at `path`, once no append and no removal is using it.
pub(super) fn lock(path: &Path, how: &OpenOptions, observer: &dyn Observer) -> Result<File> {
    let on_wait = || observer.noticed(Notice::WaitingForPack(path.into()));
    PackWriter::lock(path, || how.open(path), on_wait).or_cannot("open", path)
}
