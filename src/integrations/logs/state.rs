//! The file of `--state`, which carries a monitor from one log into the next.
//!
//! It is a snapshot in JSON. Its indices count from 0 without gaps, and a list gives the file and the line
//! of each, so the list is as long as what the rules remember and no longer.

use core::time::Duration;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};
use std::string::{String, ToString};
use std::vec::Vec;
use std::{format, process};

use super::places::{Earlier, Place, Places};
use crate::checking::snapshot::format::{Counts, Log, Monitor, Owner};
use crate::snapshot::{RestoreError, Snapshot};

/// What the logs before have left.
pub struct Carried {
    pub monitor: Monitor,
    pub earlier: Earlier,
    /// The time of their last row that had one.
    pub time: Option<Duration>,
}

/// Reads the state, unless there is none yet. The present log has files of these names.
pub fn read(path: &Path, present: &[String]) -> Result<Option<Carried>, String> {
    let bytes = match fs::read(path) {
        Ok(bytes) => bytes,
        // If the folder is missing too, that would otherwise show only after the whole log.
        Err(error) if error.kind() == ErrorKind::NotFound && folder(path).is_dir() => {
            return Ok(None);
        }
        Err(error) => return Err(error.to_string()),
    };
    let snapshot: Snapshot = serde_json::from_slice(&bytes)
        .map_err(|error| format!("this is no state of a log checker, or it is damaged: {error}"))?;
    carried(snapshot, present).map(Some).map_err(|error| error.to_string())
}

fn carried(snapshot: Snapshot, present: &[String]) -> Result<Carried, RestoreError> {
    let mut monitor = snapshot.open()?;
    let Log { files, lines, time } = match core::mem::replace(&mut monitor.owner, Owner::Nothing) {
        Owner::Log(log) => log,
        other => return Err(other.misplaced()),
    };
    let count = lines.len() as u64;
    let mut are_known = monitor.index == count;
    monitor.visit_indices(&mut |index| are_known &= *index < count);
    let place = |(file, line): (u64, u64)| {
        let file = usize::try_from(file).ok().filter(|&file| file < files.len())?;
        Some(Place { file: present.len() + file, line: line.try_into().ok()? })
    };
    let places = lines.into_iter().map(place).collect::<Option<_>>().filter(|_| are_known);
    let places = places.ok_or_else(|| RestoreError::damaged("an event has no line"))?;
    Ok(Carried {
        monitor,
        earlier: Earlier::new(present, files, places),
        time: time.map(Into::into),
    })
}

/// Makes a monitor that has checked files of these names, up to this `time`, the state for the next log.
pub fn of(
    mut monitor: Monitor,
    places: &Places,
    present: &[String],
    time: Option<Duration>,
) -> Snapshot {
    let mut indices = Vec::new();
    monitor.visit_indices(&mut |index| indices.push(*index));
    indices.sort_unstable();
    indices.dedup();
    monitor.visit_indices(&mut |index| *index = indices.partition_point(|it| it < index) as u64);
    monitor.index = indices.len() as u64;

    let (mut files, mut numbers) = (Vec::new(), BTreeMap::new());
    let lines = indices.into_iter().map(|index| {
        let Place { file, line } = places.place(index as usize);
        let number = *numbers.entry(file).or_insert_with(|| {
            files.push(match places.earlier().file(file) {
                Some((name, checks)) => (name.clone(), checks.saturating_add(1)),
                None => (present[file].clone(), 1),
            });
            files.len() as u64 - 1
        });
        (number, line as u64)
    });
    let lines = lines.collect();
    monitor.owner = Owner::Log(Log { files, lines, time: time.map(Into::into) });

    // Each log is judged by its own counts, or one that no rule understands would pass for the last one's.
    (monitor.events, monitor.ignored, monitor.unmentioned) = (0, 0, 0);
    monitor.rules.iter_mut().for_each(|rule| rule.counts = Counts::default());
    Snapshot::new(Ok(monitor))
}

/// Replaces the state, so that the file is at all times the old one or the whole new one.
pub fn write(path: &Path, state: &Snapshot) -> io::Result<()> {
    // A link is to stay one, so it is its target that is replaced.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let mut draft = path.clone().into_os_string();
    draft.push(format!(".{}.new", process::id()));
    let draft = PathBuf::from(draft);
    let replaced = write_draft(&draft, &path, state).and_then(|()| fs::rename(&draft, &path));
    if replaced.is_err() {
        let _never_made = fs::remove_file(&draft);
    }
    replaced?;
    // This makes the new name outlast a loss of power. Not every system lets a folder be opened.
    let _unsupported = File::open(folder(&path)).and_then(|folder| folder.sync_all());
    Ok(())
}

fn write_draft(draft: &Path, old: &Path, state: &Snapshot) -> io::Result<()> {
    let file = File::create(draft)?;
    // The state has names from the log, so whoever could not read the old one must not read this.
    if let Ok(old) = fs::metadata(old) {
        file.set_permissions(old.permissions())?;
    }
    let mut out = BufWriter::new(file);
    serde_json::to_writer(&mut out, state)?;
    out.into_inner()?.sync_all()
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
