//! Chooses the keys by which a rule's sessions are dealt out, or finds that there are none.
//!
//! A shard is an ordinary monitor that misses some events. That changes no verdict if it gets every
//! event of its own sessions, never one that starts or requires another shard's session, and every
//! name that its `new` binder could be offered.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use nomre_runtime::table::{
    Arity, By, FormId, Freshness, Letter, LocalSet, Mode, Place, Route, Table,
};

use super::refusal::{Obstacle, Unsplittable};

/// A rule, and the keys whose values decide the shard of a session.
#[derive(Clone, Copy)]
pub struct Split {
    pub table: &'static Table,
    keys: LocalSet,
}

impl Split {
    pub fn of(table: &'static Table) -> Result<Self, Unsplittable> {
        let common = common_keys(table)?;
        let by = |keys| Self { table, keys }.checked();
        // More keys spread the sessions better, but one alone may keep together what all would part.
        let mut singly = common.iter().map(|key| by(LocalSet(1 << key)));
        by(common).or_else(|refusal| singly.find(Result::is_ok).unwrap_or(Err(refusal)))
    }

    pub fn keys(self) -> impl Iterator<Item = &'static str> {
        self.keys.iter().map(|key| self.table.binders[usize::from(key)].name)
    }

    /// Where the events of a route have those keys. It has all of them or none.
    #[inline]
    pub fn places(self, route: &Route) -> impl Iterator<Item = Place> {
        route.names.iter().filter(move |it| self.keys.contains(it.depth)).map(|it| it.place)
    }

    fn checked(self) -> Result<Self, Unsplittable> {
        self.check_new()?;
        self.table.letters.iter().try_for_each(|letter| self.check_routes(letter))?;
        Ok(self)
    }

    /// A shard remembers only the names that it is sent. This also rules out the events that find
    /// their session under `each` by an inner name, for that name is `new`.
    fn check_new(self) -> Result<(), Unsplittable> {
        let table = self.table;
        let mut binders = table.binders.iter().enumerate();
        let Some((first, new)) = binders.find(|it| it.1.freshness == Freshness::New) else {
            return Ok(());
        };
        let refuse = |name, because: String| {
            let reason = format!("`new {name}` must differ from every earlier name, and {because}");
            Err(Unsplittable::new(table, Obstacle::New, reason))
        };
        let second = binders.find(|it| it.1.freshness == Freshness::New).map(|it| it.1);
        if let Some(other) =
            second.or((self.keys.iter().map(usize::from).ne([first])).then_some(new))
        {
            return refuse(other.name, "sessions on other shards could have carried it".into());
        }
        for (route, form) in table.letters.iter().flat_map(ways) {
            // Under `each`, an event's names are not remembered if all its sessions refuse it.
            let reaches_all = table.mode == Mode::Never && self.places(route).next().is_none();
            let is_key = |place: &Place| self.places(route).any(|it| it == *place);
            if !reaches_all && !table[form].places.iter().all(is_key) {
                let letter = shown(&table[table[form].letter]);
                return refuse(new.name, format!("{letter} carries names of other shards"));
            }
        }
        Ok(())
    }

    /// An event whose routes part goes to all shards, which only some routes can bear.
    fn check_routes(self, letter: &Letter) -> Result<(), Unsplittable> {
        let mut confined = ways(letter).filter(|it| self.is_confined(it.0));
        if !confined.any(|one| ways(letter).any(|other| self.may_part(one, other))) {
            return Ok(());
        }
        let keys: Vec<_> = self.keys().collect();
        let reason = format!(
            "{} can concern sessions on several shards at once, as its atoms do not all have `{}` \
             in one place",
            shown(letter),
            keys.join("`, `"),
        );
        Err(Unsplittable::new(self.table, Obstacle::SeveralSessions, reason))
    }

    /// Whether a route has an effect even on a shard that lacks its session.
    fn is_confined(self, route: &Route) -> bool {
        match (self.table.mode, route.by) {
            (Mode::Never, by) => by == By::AllKeys { starts: true },
            (_, By::AllKeys { .. }) => true,
            _ => self.table.needs_history && !route.names.is_empty(),
        }
    }

    /// Whether one event can fit both, and be led to different shards.
    fn may_part(self, one: (&Route, FormId), other: (&Route, FormId)) -> bool {
        let arities = [one.1, other.1].map(|form| self.table[form].arity);
        let exact = arities.iter().find_map(|&it| match it {
            Arity::Exactly(count) => Some(count),
            Arity::AtLeast(_) => None,
        });
        if exact.is_some_and(|count| !arities.iter().all(|it| it.admits(count.into()))) {
            return false;
        }
        let places = |route| {
            self.places(route).map(move |place| match (place, exact) {
                (Place::Back(skip), Some(count)) => Place::Front(count - 1 - skip),
                _ => place,
            })
        };
        let count = |route, place| places(route).filter(|&it| it == place).count();
        places(one.0).chain(places(other.0)).any(|it| count(one.0, it) != count(other.0, it))
    }
}

/// The keys that every atom names, of those atoms that name any.
fn common_keys(table: &'static Table) -> Result<LocalSet, Unsplittable> {
    if table.keys == 0 {
        let reason = match table.mode {
            Mode::Never => "it has no keys; write `never <key. …>`",
            _ => "it has no `each` or `never`, so all events are one sequence",
        };
        return Err(Unsplittable::new(table, Obstacle::NoKeys, reason));
    }
    let mut common = u64::MAX >> 64_u8.saturating_sub(table.keys);
    for letter in table.letters {
        for route in letter.routes {
            let keys = route.names.iter().filter(|it| it.depth < table.keys);
            let named = keys.fold(0, |all, it| all | 1 << it.depth);
            if named != 0 && named & common == 0 {
                let lacking =
                    LocalSet(common).iter().map(|key| table.binders[usize::from(key)].name);
                let reason = format!(
                    "no key is common to its atoms, as {} lacks `{}`",
                    shown(letter),
                    lacking.collect::<Vec<_>>().join("` and `"),
                );
                return Err(Unsplittable::new(table, Obstacle::NoCommonKey, reason));
            }
            common &= if named == 0 { common } else { named };
        }
    }
    Ok(LocalSet(common))
}

/// Each route of a letter, with each form by which an event takes it.
fn ways(letter: &Letter) -> impl Iterator<Item = (&'static Route, FormId)> + use<> {
    letter.routes.iter().flat_map(|route| route.forms.iter().map(move |&form| (route, form)))
}

fn shown(letter: &Letter) -> String {
    if letter.text.is_empty() { "a bare name".into() } else { format!("`{}`", letter.text) }
}
