//! An event under `each`, or in the one session of a sequential pattern.

use std::collections::{BTreeMap, BTreeSet};

use nomre::Name;

use super::checker::{Arrival, Finding, Session};
use super::runs::Run;
use super::sites::Pointer;

/// Where an event goes.
#[derive(Default)]
struct Routes {
    live: BTreeSet<usize>,
    started: BTreeSet<Vec<Name>>,
    lost: bool,
}

/// The violations, and whether some session read the event.
pub fn step<'a>(
    sessions: &mut Vec<Session<'a>>,
    arrival: &Arrival<'_, 'a>,
) -> (Vec<Finding>, bool) {
    let routes = route(sessions, arrival);
    let mut findings = Vec::from_iter(routes.lost.then_some(Finding::Lost));
    let mut read = !routes.started.is_empty();
    for at in routes.live {
        let session = &mut sessions[at];
        let mut next = Run::step(&session.runs, arrival.event, &arrival.context);
        if !arrival.once && session.runs.iter().any(Run::is_complete) {
            next.extend(newborn(arrival, &session.keys));
        }
        if next.is_empty() {
            findings.push(Finding::Refused(session.keys.clone()));
        } else {
            (*session, read) = (Session::new(session.keys.clone(), next), true);
        }
    }
    for keys in routes.started {
        sessions.push(Session::new(keys.clone(), newborn(arrival, &keys)));
    }
    (findings, read)
}

fn newborn<'a>(arrival: &Arrival<'_, 'a>, keys: &[Name]) -> Vec<Run<'a>> {
    arrival.newborn.iter().filter(|run| run.keys(keys.len()) == keys).cloned().collect()
}

fn route(sessions: &[Session<'_>], arrival: &Arrival<'_, '_>) -> Routes {
    let count = arrival.context.keys;
    if count == 0 {
        return Routes { live: [0].into(), ..Routes::default() };
    }
    let mut groups = BTreeMap::<_, Vec<&Pointer<'_>>>::new();
    for pointer in &arrival.pointers {
        groups.entry(pointer.role(count)).or_default().push(pointer);
    }
    let (mut routes, mut unheld) = (Routes { lost: groups.is_empty(), ..Routes::default() }, false);
    for (arguments, roles) in groups {
        let is_found = |&at: &usize| {
            let Session { keys, runs, .. } = &sessions[at];
            let needs_all_keys = arrival.once && sessions[at].is_finished();
            let mut roles =
                roles.iter().filter(|it| !needs_all_keys || it.full_keys(count).is_some());
            roles.any(|role| runs.iter().any(|run| role.reaches(keys, run)))
        };
        let found: Vec<_> = (0..sessions.len()).filter(is_found).collect();
        if arguments.is_none() || !found.is_empty() {
            routes.live.extend(found);
            continue;
        }
        let mut wanted: Vec<_> = roles.iter().filter_map(|role| role.full_keys(count)).collect();
        if wanted.is_empty() {
            unheld = true;
            continue;
        }
        wanted.retain(|keys| !newborn(arrival, keys).is_empty());
        routes.lost |= wanted.is_empty();
        routes.started.extend(wanted);
    }
    routes.lost |= unheld && routes.live.is_empty() && routes.started.is_empty();
    routes
}
