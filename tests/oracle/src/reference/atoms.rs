//! When an atom fits an event, and which names it then pairs up.

use crate::expr::{Argument, Atom};
use nomre::Event;

impl Atom {
    /// Each name of the atom with the event's argument at its position, if the atom fits.
    pub fn fit<'a, N>(&'a self, event: &'a Event<N>) -> Option<Vec<(&'a str, &'a N)>> {
        let mut arguments: Vec<_> = self.arguments.iter().collect();
        if let Some(rest) = arguments.iter().position(|it| **it == Argument::Rest) {
            let skipped = (event.names().len() + 1).checked_sub(arguments.len())?;
            arguments.splice(rest..=rest, std::iter::repeat_n(&Argument::Skip, skipped));
        }
        let fits =
            self.letter.as_deref() == event.as_letter() && arguments.len() == event.names().len();
        let pairs =
            arguments.into_iter().zip(event.names()).filter_map(
                |(argument, value)| match argument {
                    Argument::Name(name) => Some((name.as_str(), value)),
                    _ => None,
                },
            );
        fits.then(|| pairs.collect())
    }
}
