//! A table of descriptors, as far as the log shows it. Whether its history is legal is for the
//! pattern to say.

use std::collections::BTreeMap;
use std::fmt::{self, Debug};

use crate::strace::Pid;

#[derive(Debug)]
pub enum Effect {
    /// It was open before the log or the process began, or a call that we do not know opened it.
    Inherit(Fd),
    Open(Fd),
    /// It is open now, whether or not it was before.
    Replace(Fd),
    Use(Fd),
    Close(Fd),
}

/// A number means something only in its table.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Fd {
    table: TableId,
    number: u32,
    /// Another thread has opened the number again since the kernel refused this one.
    stale: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TableId {
    /// Tells apart processes that have had the same id.
    pub serial: usize,
    /// `None` for the process that strace was given.
    pub child: Option<Pid>,
}

impl Debug for Fd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number)?;
        self.table.child.map_or(Ok(()), |pid| write!(f, " in process {pid}"))
    }
}

/// The lines on which a call began and returned. The kernel acted at some time between them.
#[derive(Clone, Copy)]
pub struct Lapse {
    pub began: usize,
    pub ended: usize,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Closed,
    /// Taken to be inherited. The pattern hears of it when a call first names it.
    Assumed,
    Inherited,
    Opened,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    state: State,
    closes_on_exec: bool,
    /// The line on which a call last opened or closed it.
    changed: usize,
    /// How many calls of `close` on it are under way.
    closing: usize,
}

pub struct Table {
    id: TableId,
    slots: BTreeMap<u32, Slot>,
}

/// A table while one call acts on it.
pub struct Access<'a> {
    pub table: &'a mut Table,
    pub lapse: Lapse,
    pub effects: &'a mut Vec<Effect>,
}

impl Table {
    pub fn with_standard_streams(id: TableId) -> Self {
        let slot = Slot { state: State::Assumed, ..Slot::default() };
        Self { id, slots: (0..=2).map(|number| (number, slot)).collect() }
    }

    pub fn copy(&self, id: TableId) -> Self {
        let open = self.slots.iter().filter(|(_, slot)| slot.state != State::Closed);
        let inherited =
            |slot: &Slot| Slot { state: State::Assumed, changed: 0, closing: 0, ..*slot };
        Self { id, slots: open.map(|(&number, slot)| (number, inherited(slot))).collect() }
    }

    /// Ends the sessions of what was inherited, so that only leaks outlive their process.
    pub fn discard(self, effects: &mut Vec<Effect>) {
        let inherited = self.slots.iter().filter(|(_, slot)| slot.state == State::Inherited);
        effects.extend(inherited.map(|(&number, _)| Effect::Close(self.fd(number))));
    }

    fn fd(&self, number: u32) -> Fd {
        Fd { table: self.id, number, stale: false }
    }
}

impl Access<'_> {
    /// The kernel accepted it, so it is open whatever we thought.
    pub fn accepted(&mut self, number: u32) {
        if !self.raced(number) && self.slot(number).closing == 0 {
            self.inherit(number);
            self.emit(Effect::Use, number);
        }
    }

    /// The kernel called it bad, which it also does to one that is open in the wrong mode.
    pub fn refused(&mut self, effect: fn(Fd) -> Effect, number: u32) {
        if self.raced(number) {
            self.effects.push(effect(Fd { stale: true, ..self.table.fd(number) }));
        } else if self.slot(number).state == State::Closed {
            self.emit(effect, number);
        }
    }

    /// A number is free before `close` returns, and another thread may be given it meanwhile.
    pub fn begin_close(&mut self, number: u32) {
        self.close(number);
        self.slot(number).closing += 1;
    }

    pub fn end_close(&mut self, number: u32, refused: bool) {
        if refused {
            self.close_refused(number)
        } else {
            self.close_accepted(number)
        }
        let (Lapse { began, ended }, slot) = (self.lapse, self.slot(number));
        slot.closing = slot.closing.saturating_sub(usize::from(began < ended));
        if slot.state == State::Closed {
            slot.changed = ended;
        }
    }

    fn close_accepted(&mut self, number: u32) {
        if !self.raced(number) {
            self.inherit(number);
            self.close(number);
        }
    }

    fn close_refused(&mut self, number: u32) {
        let was = self.slot(number).state;
        if !self.raced(number) {
            self.close(number);
        }
        // That it was inherited was only our guess.
        if was != State::Assumed {
            self.refused(Effect::Close, number);
        }
    }

    /// Whether the log has opened it and not closed it, so that the kernel cannot hand it out.
    pub fn is_taken(&mut self, number: u32) -> bool {
        self.slot(number).state == State::Opened && !self.raced(number)
    }

    pub fn is_open(&mut self, number: u32) -> bool {
        self.slot(number).state != State::Closed
    }

    pub fn open(&mut self, number: u32, closes_on_exec: bool) {
        self.close(number);
        self.change(number, State::Opened);
        self.set_closes_on_exec(number, closes_on_exec);
        self.emit(Effect::Open, number);
    }

    pub fn replace(&mut self, number: u32, closes_on_exec: bool) {
        if self.is_open(number) {
            self.inherit(number);
        } else {
            self.change(number, State::Opened);
        }
        self.set_closes_on_exec(number, closes_on_exec);
        self.emit(Effect::Replace, number);
    }

    pub fn set_closes_on_exec(&mut self, number: u32, closes_on_exec: bool) {
        self.slot(number).closes_on_exec = closes_on_exec;
    }

    /// Closes it if it is open.
    pub fn close(&mut self, number: u32) {
        match self.slot(number).state {
            State::Closed => return,
            State::Assumed => {}
            State::Inherited | State::Opened => self.emit(Effect::Close, number),
        }
        self.change(number, State::Closed);
        self.set_closes_on_exec(number, false);
    }

    /// The open descriptors that pass a test of their number and of whether they close on exec.
    pub fn select(&self, test: impl Fn(u32, bool) -> bool) -> Vec<u32> {
        let open = self.table.slots.iter().filter(|(_, slot)| slot.state != State::Closed);
        open.filter(|&(&number, slot)| test(number, slot.closes_on_exec)).map(|it| *it.0).collect()
    }

    /// Whether it was opened or closed while the call was under way.
    pub fn raced(&mut self, number: u32) -> bool {
        (self.lapse.began..self.lapse.ended).contains(&self.slot(number).changed)
    }

    fn inherit(&mut self, number: u32) {
        match self.slot(number).state {
            State::Closed => self.change(number, State::Inherited),
            State::Assumed => self.slot(number).state = State::Inherited,
            State::Inherited | State::Opened => return,
        }
        self.emit(Effect::Inherit, number);
    }

    fn change(&mut self, number: u32, state: State) {
        let changed = self.lapse.ended;
        let slot = self.slot(number);
        (slot.state, slot.changed) = (state, changed);
    }

    fn slot(&mut self, number: u32) -> &mut Slot {
        self.table.slots.entry(number).or_default()
    }

    fn emit(&mut self, effect: fn(Fd) -> Effect, number: u32) {
        self.effects.push(effect(self.table.fd(number)));
    }
}
