//! Twenty rules on separate letters, against one rule on as many events.

use fastrand::Rng;
use nomre::nomre;

use crate::duel::{Arena, Inputs};
use crate::workloads::{self, Io, stream};

macro_rules! bench {
    ($($rule:ident $letter:ident)*) => {
        /// Each letter opens a file with `true`, and closes it with `false`.
        #[derive(Clone, Copy)]
        enum Call {
            $($letter(u64, bool)),*
        }

        const LETTERS: [fn(u64, bool) -> Call; 20] = [$(Call::$letter),*];

        nomre! {
            static TWENTY: Twenty = for Call;
                $(rule $rule = each <f: u64. $letter(f, true) $letter(f, false)>;)*
            static JOINED: Joined = for Call; each <f: u64. $($letter(f, true) $letter(f, false))|*>;
        }
    };
}

bench!(a A b B c C d D e E f F g G h H i I j J k K l L m M n N o O p P q Q r R s S t T);

/// The files go to `letters` of the letters, at random.
fn calls(letters: usize) -> Inputs<Vec<Call>> {
    let letter = |file| LETTERS[Rng::with_seed(file).usize(..letters)];
    let calls = workloads::files(2_500_000, 1_000).into_iter().filter_map(|event| match event {
        Io::Open(file) => Some(letter(file)(file, true)),
        Io::Write(_) => None,
        Io::Close(file) => Some(letter(file)(file, false)),
    });
    Inputs::spoiled(calls.collect(), |_| Call::A(0, false))
}

pub fn all(arena: &mut Arena) {
    let one = nomre!(for Call; each <f: u64. A(f, true) A(f, false)>);
    let inputs = || {
        let (many, few) = (calls(20), calls(1));
        Inputs { timed: [many.timed, few.timed], opposite: [many.opposite, few.opposite] }
    };
    arena.duel(
        "twenty rules, one rule on one letter",
        inputs,
        |it| stream(TWENTY.monitor(), &it[0]),
        |it| stream(one.monitor(), &it[1]),
    );
    // Here both sides fail to predict the letter.
    arena.duel(
        "twenty rules, one rule on all letters",
        || calls(20),
        |it| stream(TWENTY.monitor(), it),
        |it| stream(JOINED.monitor(), it),
    );
}
