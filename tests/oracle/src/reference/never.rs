//! An event under `never`, where each run stands alone.

use super::checker::{Arrival, Finding, Session};
use super::runs::{Origin, Run};

/// Tells whether the event fits an atom.
pub fn step<'a>(sessions: &mut Vec<Session<'a>>, arrival: Arrival<'_, 'a>) -> bool {
    if arrival.pointers.is_empty() {
        return false;
    }
    for Session { keys, runs, pause, .. } in sessions.iter_mut() {
        let is_named =
            arrival.pointers.iter().any(|it| it.full_keys(keys.len()).as_ref() == Some(keys));
        pause.take_if(|pause| is_named && pause.is_ended_by_event_at(arrival.context.now));
        let sees = |run: &Run<'_>| arrival.pointers.iter().any(|it| it.reaches(keys, run));
        let (seeing, others): (Vec<_>, Vec<_>) = runs.drain(..).partition(sees);
        *runs = [others, Run::step(&seeing, arrival.event, &arrival.context)].concat();
    }
    for run in arrival.newborn {
        let keys = run.keys(arrival.context.keys);
        match sessions.iter_mut().find(|it| it.keys == keys) {
            Some(session) if session.pause.is_some() => {}
            Some(session) => session.runs.push(run),
            None => sessions.push(Session::new(keys, vec![run])),
        }
    }
    true
}

/// Takes out the runs that have just become complete. Their forks go on.
pub fn occurrence(session: &mut Session<'_>) -> Option<Finding> {
    let complete = session.runs.extract_if(.., |run| run.is_complete());
    let origins: Vec<_> = complete.filter_map(|run| run.origin).collect();
    let began = origins.iter().map(|it| it.began).max()?;
    let sorted = |origin: Origin<'_>| {
        let mut values: Vec<_> =
            origin.values.into_values().map(|(name, value)| (name.to_owned(), value)).collect();
        values.sort();
        values
    };
    let bindings = origins.into_iter().filter(|it| it.began == began).map(sorted).collect();
    Some(Finding::Forbidden { keys: session.keys.clone(), began, bindings })
}
