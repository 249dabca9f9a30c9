//! Lets a pass go on from the state that the logs before have left.

use std::format;
use std::path::Path;
use std::string::{String, ToString};
use std::vec::Vec;

use crate::NameType;
use crate::integrations::logs::failure::Failure;
use crate::integrations::logs::input::Source;
use crate::integrations::logs::judge::Judge;
use crate::integrations::logs::options::Options;
use crate::integrations::logs::output::Streams;
use crate::integrations::logs::state;

const LACKING: &str = "this program cannot store its names. Their type needs `Deserialize`, and an \
                       untyped pattern needs `Checker::storable`";

pub fn names_of(sources: &[Source<'_>]) -> Vec<String> {
    sources.iter().map(Source::name).collect()
}

pub fn resume<N: NameType>(
    path: &Path,
    (sources, options): (&[Source<'_>], &Options),
    judge: &mut Judge<'_, N>,
    streams: &mut Streams<'_>,
) -> Result<(), Failure> {
    if !judge.can_store_names() {
        return Err(Failure::State(LACKING.into()));
    }
    let Some(carried) = state::read(path, &names_of(sources)).map_err(Failure::State)? else {
        // A check that writes no state has no reason to name one but to read it.
        return match options.state_to_save() {
            Some(_) => Ok(()),
            None => Err(Failure::State(
                "there is no such file, so `--last` has nothing to go on from".into(),
            )),
        };
    };
    let changes = judge.resume(carried).map_err(|error| Failure::State(error.to_string()))?;
    if changes.is_empty() {
        return Ok(());
    }
    if !options.allows_changes {
        let advice = "`--allow-changes` goes on without what it has of them";
        return Err(Failure::State(format!("the state is of other rules ({changes}); {advice}")));
    }
    // It is not counted, or no run with `--strict` could ever get past a change.
    streams.warning(format_args!("these rules know nothing of the logs before ({changes})"));
    Ok(())
}
