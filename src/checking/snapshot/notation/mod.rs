//! The text in which a snapshot holds a name, a variable or a value in a window.
//!
//! Such a value could have any type, and the caller could choose any format. Formats lose things: JSON
//! has no NaN, no `Some(None)` and only text for keys, and postcard cannot read an untagged enum. But all
//! carry text. `docs/snapshots.md` has the grammar, which is JSON's with those gaps closed.

mod read;
mod write;

use alloc::string::{String, ToString};
use core::fmt::{self, Display};

pub use self::read::from_text;
pub use self::write::{to_text, write_to};

/// Why a value cannot be written or read.
#[derive(Clone, Debug)]
pub struct Problem(String);

impl Problem {
    pub fn new(message: impl Display) -> Self {
        Self(message.to_string())
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl serde::ser::StdError for Problem {}

impl serde::ser::Error for Problem {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(message)
    }
}

impl serde::de::Error for Problem {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(message)
    }
}

impl From<fmt::Error> for Problem {
    fn from(error: fmt::Error) -> Self {
        Self::new(error)
    }
}

#[cfg(test)]
mod tests {
    use alloc::collections::BTreeMap;
    use alloc::vec::Vec;
    use alloc::{format, vec};
    use core::fmt::Debug;
    use core::time::Duration;

    use serde::de::{DeserializeOwned, IgnoredAny};
    use serde::{Deserialize, Serialize};

    use super::*;

    #[track_caller]
    fn is_written<T: Serialize + DeserializeOwned + Debug>(value: T, text: &str) {
        assert_eq!(to_text(&value).unwrap(), text);
        assert_eq!(format!("{:?}", from_text::<T>(text).unwrap()), format!("{value:?}"));
    }

    #[derive(Debug, Serialize, Deserialize)]
    enum Shape {
        Dot,
        Circle(u8),
        Line(i8, i8),
        Box { wide: bool },
    }

    #[derive(Debug, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Id {
        Number(u64),
        Shape(Option<Shape>),
    }

    #[test]
    fn what_other_formats_lose_comes_back() {
        is_written(u128::MAX, "340282366920938463463374607431768211455");
        is_written((i128::MIN, -1_i8), "[-170141183460469231731687303715884105728,-1]");
        is_written([f64::NAN, f64::NEG_INFINITY, -0.0, 1e300], "[NaN,-inf,-0.0,1e300]");
        is_written(0.1_f32, "0.10000000149011612");
        is_written(vec![None, Some(None), Some(Some(()))], "[none,some none,some some ()]");
        is_written(BTreeMap::from([((1, 'x'), String::from("it's"))]), "{[1,'x']:'it''s'}");
        is_written(Duration::new(1, 2), "{'secs':1,'nanos':2}");
        is_written(
            [Shape::Dot, Shape::Circle(1), Shape::Line(1, 2), Shape::Box { wide: true }],
            "['Dot',{'Circle':1},{'Line':[1,2]},{'Box':{'wide':true}}]",
        );
        is_written([Id::Number(1), Id::Shape(Some(Shape::Dot))], "[1,some 'Dot']");
        is_written((Vec::<u8>::new(), String::new()), "[[],'']");
    }

    #[test]
    fn other_text_is_an_error() {
        let deep = ["[", "some ", "{1:"].map(|it| it.repeat(100_000));
        let short = ["", "[1,]", "[1 2]", "1]", "'a", "{1}", "{1:}", "nil", "--1", "1.2.3"];
        for text in short.into_iter().chain(deep.iter().map(String::as_str)) {
            assert!(from_text::<IgnoredAny>(text).is_err(), "{text}");
        }
        assert!(from_text::<(u8, u8)>("[1,2,3]").is_err());
    }
}
