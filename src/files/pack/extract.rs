//! Restores members as files, folders and links.
//!
//! It takes two passes over the table, so that memory does not grow with the members. The first
//! makes folders and files. The second makes links, which nothing can then be written through, and
//! gives each folder its mode and time.

use std::io::BufRead;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::folders::{Folders, RESTORED_MODE};
use super::open::{Counts, PackFile};
use super::select::{Selection, is_past};
use crate::files::access::Access;
use crate::files::error::{Error, OrCannot, Result};
use crate::files::notice::Observer;
use crate::files::os::{self, PROCESS};
use crate::files::output::{NewFile, Rules, Written};
use crate::files::pool::{lock, on_threads};
use crate::{Member, MemberKind, MemberReader};

/// Files are gathered up to this much memory, and then written in the order of their blocks.
const BATCH_MEMORY: usize = 16 << 20;
/// Creating a file takes about as long as decoding and writing this many bytes.
const COST_OF_A_FILE: u64 = 8 << 10;
/// Each thread gets about this many runs of a batch's files: enough to end together, and few
/// enough that blocks are seldom decoded by two.
const RUNS_PER_THREAD: u64 = 8;
/// A file past this size, and past a thread's share of its batch, takes all threads.
const LEAST_TO_SHARE: u64 = 1 << 20;

pub struct Extraction<'a> {
    pub file: &'a PackFile,
    pub selection: &'a Selection,
    /// The folder to restore below, which exists. Empty for the current one.
    pub root: &'a Path,
    /// Whether to replace what differs, and to give folders that exist their stored mode and time.
    pub force: bool,
    pub threads: usize,
    pub observer: &'a dyn Observer,
    /// Hears of each member that has been restored.
    pub on_member: &'a (dyn Fn(&Member) + Sync),
}

/// What the threads share.
struct Run<'a> {
    plan: &'a Extraction<'a>,
    written: Written,
    /// What has been restored, and whether anything has not.
    outcome: Mutex<(Counts, bool)>,
}

impl Extraction<'_> {
    /// Restores all that it can, and tells the observer of the rest. Gives the files that were
    /// restored, and whether every member was.
    pub fn run(&self) -> (Counts, bool) {
        // Reading the umask changes it for a moment, so no other thread may be making files then.
        std::sync::LazyLock::force(&PROCESS);
        let run = Run { plan: self, written: Written::default(), outcome: Mutex::default() };
        self.selection.missing(self.file).for_each(|error| run.fail(error));
        let to_complete = run.make_folders_and_files();
        run.make_links_and_complete_folders(to_complete);
        let (counts, has_failed) = *lock(&run.outcome);
        (counts, !has_failed && !self.observer.should_stop())
    }

    /// Writes the file `member` to `path`, wherever that is.
    pub fn write_as(&self, member: &Member, range: Range<u64>, path: &Path) -> Result<()> {
        let rules = Rules { force: self.force, input: self.file.identity, ..Rules::default() };
        self.write_long(member, range, path.into(), rules)
    }

    fn write_long(
        &self,
        member: &Member,
        range: Range<u64>,
        path: PathBuf,
        rules: Rules,
    ) -> Result<()> {
        // Long work should not end in a refusal that was certain from the start.
        rules.inspect(&path)?;
        let mut new = NewFile::create(path, access_of(member))?;
        new.fill(|out| self.file.copy(member, range, out, self.threads, self.observer))?;
        new.publish(rules).map(drop)
    }
}

fn access_of(member: &Member) -> Access {
    let mode = member.mode().map_or(0o666 & !PROCESS.umask, |mode| mode & RESTORED_MODE);
    Access::stored(mode, member.modified())
}

impl Run<'_> {
    fn fail(&self, error: Error) {
        lock(&self.outcome).1 = true;
        if !self.plan.observer.should_stop() {
            self.plan.observer.failed(error);
        }
    }

    fn settle(&self, member: &Member, outcome: Result<()>) {
        match outcome {
            Ok(()) => {
                lock(&self.outcome).0.add(member);
                (self.plan.on_member)(member);
            }
            Err(error) => self.fail(error),
        }
    }

    fn members(&self) -> impl Iterator<Item = Result<Member>> {
        let Extraction { selection, file, observer, .. } = self.plan;
        selection.with_their_folders(file).take_while(|_| !observer.should_stop())
    }

    fn rules(&self) -> Rules<'_> {
        let (force, input) = (self.plan.force, self.plan.file.identity);
        Rules { force, input, codebook: None, written: Some(&self.written) }
    }

    /// Says for each folder in turn whether it is to get its mode and time.
    fn make_folders_and_files(&self) -> Vec<bool> {
        let (mut folders, mut to_complete) = (Folders::below(self.plan.root), Vec::new());
        let (mut batch, mut memory) = (Vec::new(), 0);
        for member in self.members() {
            match member {
                Err(error) => self.fail(error),
                Ok(member) if member.kind() == MemberKind::Folder => {
                    let is_new = folders.make(&member);
                    to_complete
                        .push(is_new.as_ref().is_ok_and(|&is_new| is_new || self.plan.force));
                    self.settle(&member, is_new.map(drop));
                }
                Ok(member) if member.kind() == MemberKind::File => {
                    if let Err(error) = folders.make_room_for(member.name()) {
                        self.fail(error);
                        continue;
                    }
                    memory += size_of::<Member>() + member.name().len();
                    batch.push(member);
                    if memory >= BATCH_MEMORY {
                        self.make_files(std::mem::take(&mut batch));
                        memory = 0;
                    }
                }
                Ok(_) => {}
            }
        }
        self.make_files(batch);
        to_complete
    }

    fn make_files(&self, mut batch: Vec<Member>) {
        let Extraction { file, threads, observer, .. } = *self.plan;
        let cost = |member: &Member| member.size().saturating_add(COST_OF_A_FILE);
        let share = batch.iter().map(cost).fold(0, u64::saturating_add) / threads.max(1) as u64;
        let is_large = |member: &mut Member| member.size() > LEAST_TO_SHARE.max(share / 2);
        let large: Vec<_> = batch.extract_if(.., is_large).collect();
        batch.sort_by_key(|member| member.span().start);

        let mut run_cost = 0;
        let runs = batch.chunk_by(|member, _| {
            run_cost += cost(member);
            let goes_on = run_cost < share / RUNS_PER_THREAD;
            if !goes_on {
                run_cost = 0;
            }
            goes_on
        });
        let runs = Mutex::new(runs);
        let next_run = || lock(&runs).next();
        on_threads(threads.min(batch.len()), || {
            let Some(mut reader) = batch.first().map(|any| file.pack.reader(any)) else { return };
            for member in
                std::iter::from_fn(next_run).flatten().take_while(|_| !observer.should_stop())
            {
                self.settle(member, self.make_file(member, &mut reader));
            }
        });
        for member in large.iter().take_while(|_| !observer.should_stop()) {
            let made =
                self.plan.write_long(member, 0..u64::MAX, self.path_of(member), self.rules());
            self.settle(member, made);
        }
    }

    fn path_of(&self, member: &Member) -> PathBuf {
        self.plan.root.join(os::path_of(member.name()))
    }

    fn make_file(&self, member: &Member, reader: &mut MemberReader) -> Result<()> {
        let Extraction { file, observer, .. } = *self.plan;
        let mut new = NewFile::create(self.path_of(member), access_of(member))?;
        reader.switch_to(member);
        new.fill(|out| {
            loop {
                let piece = reader.fill_buf().map_err(|it| file.explain_in(member, it.into()))?;
                let length = piece.len();
                if length == 0 {
                    return Ok(());
                }
                let written =
                    out.write_all(piece).and_then(|()| file.advance(length as u64, observer));
                written.or_cannot("write", &file.path)?;
                reader.consume(length);
            }
        })?;
        new.publish(self.rules()).map(drop)
    }

    fn make_links_and_complete_folders(&self, to_complete: Vec<bool>) {
        let (mut folders, mut to_complete) =
            (Folders::below(self.plan.root), to_complete.into_iter());
        // Those that later members may still be in, from the outermost on.
        let mut open: Vec<Member> = Vec::new();
        let complete = |folders: &Folders, folder| {
            folders.complete(&folder).unwrap_or_else(|it| self.fail(it))
        };
        for member in self.members().flatten() {
            while let Some(folder) = open.pop_if(|folder| is_past(member.name(), folder.name())) {
                complete(&folders, folder);
            }
            match member.kind() {
                MemberKind::Link => self.settle(&member, folders.make_link(&member, self.rules())),
                MemberKind::Folder if to_complete.next() == Some(true) => open.push(member),
                _ => {}
            }
        }
        open.into_iter().rev().for_each(|folder| complete(&folders, folder));
    }
}
