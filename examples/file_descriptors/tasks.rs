//! Follows threads and processes: whose line each is, which table each has, and the halves of a
//! split call. Linux calls both a task.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::call::{Call, number};
use crate::effects;
use crate::gaps::{Gap, Gaps};
use crate::strace::{Body, Log, Pid, Record};
use crate::table::{Access, Effect, Lapse, Table, TableId};

/// Stands for the first task until the log gives its id.
const UNNAMED: Pid = 0;

const FORKING: &str = "clone clone3 fork vfork";

struct Task {
    /// The serial number of its process. Older processes have lower ones.
    process: usize,
    table: Rc<RefCell<Table>>,
    begun: Option<Begun>,
    /// Without `-f`, a child never has a line.
    seen: bool,
    /// Another thread has ended its process.
    doomed: bool,
}

struct Begun {
    line: usize,
    text: String,
    /// Whether it is a fork whose child has had a line already.
    forked: bool,
}

#[derive(Default)]
pub struct Tasks {
    live: BTreeMap<Pid, Task>,
    /// Those in the middle of a fork, so that a new task costs no search through all.
    forking: BTreeSet<Pid>,
    serial: usize,
    /// Threads that strace said it has attached to, and that have had no line yet.
    expected: u32,
    pub effects: Vec<Effect>,
    pub gaps: Gaps,
}

impl Tasks {
    pub fn read(&mut self, Record { line, pid, body }: Record, log: &mut Log) {
        self.gaps.any_pid |= pid.is_some();
        self.gaps.unended = log.unended;
        match body {
            Body::Whole(text) => {
                let pid = self.caller(pid, line, log);
                self.finish(pid, Begun { line, text, forked: false }, line);
            }
            Body::Begun(text) => {
                let pid = self.caller(pid, line, log);
                if let Some(call) = Call::parse(&text) {
                    let lapse = Lapse { began: line, ended: line };
                    self.access(pid, lapse, |table, _| effects::begin(&call, table));
                    self.forking.extend(call.is_among(FORKING).then_some(pid));
                }
                let begun = Some(Begun { line, text, forked: false });
                self.live.entry(pid).and_modify(|task| task.begun = begun);
            }
            Body::Resumed { name, rest } => {
                // Its first half may have come before the log began.
                if let Some((pid, mut begun)) = self.resume(pid, &name) {
                    begun.text.push_str(&rest);
                    self.finish(pid, begun, line);
                }
            }
            Body::Exited | Body::Killed => {
                let killed = matches!(body, Body::Killed);
                self.gaps.exited = self.gaps.exited.or((!killed).then_some(line));
                match pid {
                    Some(pid) if killed && !self.live.contains_key(&pid) => self.remove(UNNAMED),
                    Some(pid) => self.remove(pid),
                    None => self.remove_all(|_, task| task.seen),
                }
            }
            Body::Attached(threads) => self.expected = threads.saturating_sub(1),
        }
    }

    /// The task that begins a call on this line.
    fn caller(&mut self, pid: Option<Pid>, line: usize, log: &mut Log) -> Pid {
        let pid = pid.or_else(|| self.only_traced()).unwrap_or(UNNAMED);
        if !self.live.contains_key(&pid) {
            self.meet(pid, line, log);
        }
        self.live.entry(pid).and_modify(|task| task.seen = true);
        pid
    }

    fn only_traced(&self) -> Option<Pid> {
        // The usual case needs no search, however many children were not followed.
        if self.live.get(&UNNAMED).is_some_and(|task| !task.doomed) {
            return Some(UNNAMED);
        }
        let tasks = self.live.iter().filter(|(_, task)| !task.doomed);
        tasks.min_by_key(|(_, task)| (!task.seen, task.process)).map(|it| *it.0)
    }

    fn meet(&mut self, pid: Pid, line: usize, log: &mut Log) {
        if let Some((parent, text)) = self.find_parent(pid, log) {
            self.live
                .entry(parent)
                .and_modify(|it| it.begun.iter_mut().for_each(|it| it.forked = true));
            Call::parse(&text).into_iter().for_each(|call| self.fork(parent, &call, pid));
        } else if self.live.get(&UNNAMED).is_some_and(|task| task.begun.is_none()) {
            self.rename(UNNAMED, pid);
        } else if let Some(first) = self.live.values().next().filter(|_| pid != UNNAMED) {
            // Most likely a thread that was running when strace attached.
            self.live.insert(pid, Task::new(first.process, first.table.clone()));
            match self.expected.checked_sub(1) {
                Some(expected) => self.expected = expected,
                None => self.gaps.found(line, Gap::Stranger(pid)),
            }
        } else {
            let id = self.table_id(None);
            let table = Rc::new(RefCell::new(Table::with_standard_streams(id)));
            self.live.insert(pid, Task::new(id.serial, table));
        }
    }

    /// A child may run before the call that forks it returns, and several such calls may be under
    /// way. Only their results tell whose it is.
    fn find_parent(&self, child: Pid, log: &mut Log) -> Option<(Pid, String)> {
        let forks = self.forking.iter().filter_map(|&pid| {
            let begun = self.live.get(&pid)?.begun.as_ref().filter(|begun| !begun.forked)?;
            Call::parse(&begun.text)?.is_among(FORKING).then_some((pid, &begun.text))
        });
        let (mut forks, mut distance) = (forks.collect::<BTreeMap<_, _>>(), 0);
        while let Some(record) = (!forks.is_empty()).then(|| log.peek(distance)).flatten() {
            distance += 1;
            let Body::Resumed { name, rest } = &record.body else { continue };
            let parent = match record.pid {
                Some(pid) if self.live.contains_key(&pid) => pid,
                Some(_) => UNNAMED,
                None => *forks.keys().next()?,
            };
            let Some(start) = forks.get(&parent).filter(|it| is_start_of(it, name)) else {
                continue;
            };
            let text = format!("{start}{rest}");
            let result = Call::parse(&text)?.result;
            if number(result) == Some(child) {
                return Some((parent, text));
            } else if result != "?" && record.pid.is_none_or(|it| it == parent) {
                forks.remove(&parent);
            }
        }
        // The parent was killed, or the log ends first.
        forks.pop_first().map(|(parent, text)| (parent, text.clone()))
    }

    fn resume(&mut self, pid: Option<Pid>, name: &str) -> Option<(Pid, Begun)> {
        let waits = |task: &Task| task.begun.as_ref().is_some_and(|it| is_start_of(&it.text, name));
        let mut owner = pid.or_else(|| self.only_traced())?;
        if !self.live.get(&owner).is_some_and(waits) {
            // A thread that execs takes over the id of its process.
            let process = self.live.get(&owner).map(|task| task.process);
            let execs = |task: &Task| {
                name.starts_with("execve") && process.is_none_or(|it| it == task.process)
            };
            let (&was, _) = self.live.iter().find(|&(&id, task)| {
                waits(task) && (pid.is_none() || id == UNNAMED && process.is_none() || execs(task))
            })?;
            owner = pid.unwrap_or(was);
            self.rename(was, owner);
        }
        self.forking.remove(&owner);
        Some((owner, self.live.get_mut(&owner)?.begun.take()?))
    }

    fn finish(&mut self, pid: Pid, begun: Begun, line: usize) {
        let (Some(call), Some(task)) = (Call::parse(&begun.text), self.live.get(&pid)) else {
            return;
        };
        let process = task.process;
        self.gaps.note(&call);
        match (call.name, call.returned().and_then(|it| Pid::try_from(it).ok())) {
            (_, Some(child @ 1..)) if !begun.forked && call.is_among(FORKING) => {
                self.fork(pid, &call, child);
            }
            ("execve" | "execveat", Some(_)) => {
                self.remove_all(|id, task| id != pid && task.process == process);
                self.unshare(pid);
            }
            ("unshare", Some(_)) if call.has_flag("CLONE_FILES") => self.unshare(pid),
            ("close_range", Some(_)) if call.has_flag("UNSHARE") => self.unshare(pid),
            ("wait4" | "waitpid", Some(child @ 1..)) if !self.gaps.any_pid => self.remove(child),
            ("exit", _) => self.remove(pid),
            ("exit_group", _) => {
                self.remove(pid);
                self.live.values_mut().for_each(|task| task.doomed |= task.process == process);
            }
            _ => {}
        }
        let lapse = Lapse { began: begun.line, ended: line };
        self.access(pid, lapse, |table, gaps| effects::finish(&call, table, gaps));
    }

    fn access(&mut self, pid: Pid, lapse: Lapse, act: impl FnOnce(&mut Access<'_>, &mut Gaps)) {
        if let Some(task) = self.live.get(&pid) {
            let table = &mut task.table.borrow_mut();
            act(&mut Access { table, lapse, effects: &mut self.effects }, &mut self.gaps);
        }
    }

    fn fork(&mut self, parent: Pid, call: &Call<'_>, child: Pid) {
        let id = self.table_id(Some(child));
        let Some(parent) = self.live.get(&parent) else { return };
        let process = if call.has_flag("CLONE_THREAD") { parent.process } else { id.serial };
        let table = if call.has_flag("CLONE_FILES") {
            parent.table.clone()
        } else {
            Rc::new(RefCell::new(parent.table.borrow().copy(id)))
        };
        self.remove(child);
        self.live.insert(child, Task::new(process, table));
    }

    fn unshare(&mut self, pid: Pid) {
        let id = self.table_id((pid != UNNAMED).then_some(pid));
        if let Some(task) = self.live.get_mut(&pid).filter(|it| Rc::strong_count(&it.table) > 1) {
            let copy = task.table.borrow().copy(id);
            task.table = Rc::new(RefCell::new(copy));
        }
    }

    fn table_id(&mut self, child: Option<Pid>) -> TableId {
        self.serial += 1;
        TableId { serial: self.serial, child }
    }

    fn rename(&mut self, from: Pid, to: Pid) {
        if let Some(task) = self.live.remove(&from) {
            self.remove(to);
            self.live.insert(to, task);
        }
    }

    fn remove(&mut self, pid: Pid) {
        self.forking.remove(&pid);
        if let Some(table) = self.live.remove(&pid).and_then(|task| Rc::into_inner(task.table)) {
            table.into_inner().discard(&mut self.effects);
        }
    }

    fn remove_all(&mut self, test: impl Fn(Pid, &Task) -> bool) {
        let pids: Vec<_> =
            self.live.iter().filter(|it| test(*it.0, it.1)).map(|it| *it.0).collect();
        pids.into_iter().for_each(|pid| self.remove(pid));
    }
}

impl Task {
    fn new(process: usize, table: Rc<RefCell<Table>>) -> Self {
        Self { process, table, begun: None, seen: false, doomed: false }
    }
}

fn is_start_of(text: &str, name: &str) -> bool {
    text.strip_prefix(name).is_some_and(|rest| rest.starts_with('('))
}
