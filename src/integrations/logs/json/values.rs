//! A deserializer for one line of JSON.
//!
//! It reads what `serde_json` does, and the tests compare the two. That crate is not used because it
//! keeps only the text of serde's errors, cannot lend a string that has an escape, rounds a time to
//! an `f64`, and stops at a `NaN` that nothing reads.

use serde::de::value::{BorrowedStrDeserializer, MapDeserializer};
use serde::de::{Deserialize, Deserializer, Visitor};

use super::access::{Items, Variant};
use super::scan::{Number, Quoted, Scanner};
use super::unescape::Unescaped;
use crate::integrations::logs::fault::{Fault, Names, malformed};
use crate::integrations::logs::schema::Probe;
use crate::integrations::logs::{aside, time};

/// The newtype by which `serde_json::value::RawValue` asks for a value's text.
const RAW_VALUE: &str = "$serde_json::private::RawValue";

/// An array or object with fewer bytes is not worth withholding.
const BULKY: usize = 256;

/// One attempt to read a line.
///
/// serde's buffer takes every value of a row, read or not, and 32 bytes for each. So values that
/// cannot be given, and bulky ones, go into it as [`Probe::WITHHELD`]. If the type then looks at
/// one, the attempt does not count.
pub struct Values<'a> {
    pub(super) scanner: Scanner<'a>,
    unescaped: &'a Unescaped,
    /// Bulky values are withheld if they are inside this many arrays and objects.
    withhold_at: Option<usize>,
    has_withheld_bulk: bool,
    /// What is wrong with the first withheld value that cannot be given at all.
    withheld_fault: Option<Fault>,
}

/// How an attempt has failed.
pub enum Setback {
    Fault(Fault),
    /// The type reads something that was withheld, perhaps for its bulk.
    NeedsMore,
}

impl<'a> Values<'a> {
    #[inline]
    pub fn new(line: &'a str, unescaped: &'a Unescaped, withhold_at: Option<usize>) -> Self {
        let scanner = Scanner::new(line);
        Self { scanner, unescaped, withhold_at, has_withheld_bulk: false, withheld_fault: None }
    }

    /// The event, if it takes the whole line.
    #[inline]
    pub fn read<E: Deserialize<'a>>(&mut self) -> Result<E, Setback> {
        let (event, mismatches) = aside::watch(|| E::deserialize(&mut *self));
        if mismatches.withheld > 0 {
            if self.has_withheld_bulk {
                return Err(Setback::NeedsMore);
            } else if let Some(fault) = self.withheld_fault.take() {
                return Err(Setback::Fault(fault));
            }
        }
        if event.is_ok() {
            self.scanner.end().map_err(Setback::Fault)?;
        }
        event.map_err(Setback::Fault)
    }

    #[inline]
    pub(super) fn text(&self, string: Quoted) -> Result<&'a str, Fault> {
        if !string.has_escapes {
            return Ok(&self.scanner.text[string.range]);
        }
        let column = string.range.start;
        self.unescaped.text(self.scanner.text, string.range).ok_or_else(|| {
            malformed(format_args!("the string at column {column} has half of a surrogate pair"))
        })
    }

    /// Gives the next value, whatever it is. `is_buffered` says that the visitor takes anything, and
    /// so may have no use for it.
    #[inline]
    fn value<V: Visitor<'a>>(&mut self, visitor: V, is_buffered: bool) -> Result<V::Value, Fault> {
        let ungiven = match self.scanner.peek() {
            Some(b'"') => {
                let string = self.scanner.string()?;
                match self.text(string) {
                    Ok(text) => return visitor.visit_borrowed_str(text),
                    Err(fault) => fault,
                }
            }
            Some(b'{' | b'[') if is_buffered && self.passes_bulk()? => {
                return Probe::WITHHELD.deserialize_any(visitor);
            }
            Some(b'{') => return self.items(b'}', |items| visitor.visit_map(items)),
            Some(b'[') => return self.items(b']', |items| visitor.visit_seq(items)),
            Some(b't') => return self.scanner.word("true").and_then(|()| visitor.visit_bool(true)),
            Some(b'f') => {
                return self.scanner.word("false").and_then(|()| visitor.visit_bool(false));
            }
            Some(b'n') => return self.scanner.word("null").and_then(|()| visitor.visit_unit()),
            _ => match self.scanner.number()? {
                Number::Small(number) => return visitor.visit_u64(number),
                Number::Other(text) => match Numeral::of(text) {
                    Numeral::Unsigned(number) => return visitor.visit_u64(number),
                    Numeral::Negative(number) => return visitor.visit_i64(number),
                    Numeral::Float(number) if number.is_finite() => {
                        if is_buffered {
                            time::note_digits(number, text);
                        }
                        return visitor.visit_f64(number);
                    }
                    Numeral::Float(_) => malformed("a number is out of range"),
                },
                Number::Not(word) => malformed(format_args!("`{word}` is not a number")),
            },
        };
        if !is_buffered {
            return Err(ungiven);
        }
        self.withheld_fault.get_or_insert(ungiven);
        Probe::WITHHELD.deserialize_any(visitor)
    }

    /// The same for a visitor that has said what it wants, and hardly gets anything else.
    #[inline(never)]
    fn wanted_value<V: Visitor<'a>>(&mut self, visitor: V) -> Result<V::Value, Fault> {
        self.value(visitor, false)
    }

    /// Passes the array or object that comes next if it is to be withheld.
    #[inline]
    fn passes_bulk(&mut self) -> Result<bool, Fault> {
        if self.withhold_at != Some(self.scanner.depth) {
            return Ok(false);
        }
        let mut after = self.scanner.clone();
        after.skip()?;
        let is_bulky = after.at - self.scanner.at >= BULKY;
        if is_bulky {
            self.scanner = after;
            self.has_withheld_bulk = true;
        }
        Ok(is_bulky)
    }

    #[inline]
    fn items<T>(
        &mut self,
        bracket: u8,
        visit: impl FnOnce(Items<'_, 'a>) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        self.scanner.open()?;
        let value = visit(Items::new(self))?;
        if self.scanner.has_item(true, bracket)? {
            return Err(malformed("a value has more items than its type takes"));
        }
        self.scanner.close(bracket)?;
        Ok(value)
    }

    /// Passes the number that comes next, if it is one without an exponent, and gives its text.
    fn decimal(&mut self) -> Option<&'a str> {
        self.scanner.peek().filter(|byte| matches!(byte, b'0'..=b'9' | b'-'))?;
        let mut after = self.scanner.clone();
        after.number().ok().filter(|number| !matches!(number, Number::Not(_)))?;
        let text =
            Some(&after.text[self.scanner.at..after.at]).filter(|it| !it.contains(['e', 'E']))?;
        self.scanner = after;
        Some(text)
    }

    fn wide_integer<T: core::str::FromStr>(&mut self) -> Result<T, Fault> {
        let number = self.decimal().and_then(|text| text.parse().ok());
        number
            .ok_or_else(|| malformed(format_args!("expected a `{}`", core::any::type_name::<T>())))
    }
}

enum Numeral {
    Unsigned(u64),
    Negative(i64),
    Float(f64),
}

impl Numeral {
    fn of(text: &str) -> Self {
        if let Ok(number) = text.parse() {
            Self::Unsigned(number)
        } else if let Ok(number @ ..0) = text.parse() {
            Self::Negative(number)
        } else {
            Self::Float(text.parse().expect("a JSON number is a float to Rust"))
        }
    }
}

macro_rules! forward {
    ($($($method:ident($($type:ty),*))* => $target:ident;)*) => {$($(
        #[inline]
        fn $method<V: Visitor<'a>>(self, $(_: $type,)* visitor: V) -> Result<V::Value, Fault> {
            self.$target(visitor)
        }
    )*)*};
}

impl<'a> Deserializer<'a> for &mut Values<'a> {
    type Error = Fault;

    forward! {
        deserialize_string() deserialize_char() => deserialize_str;
        deserialize_u8() deserialize_u16() deserialize_u32()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() => deserialize_u64;
        deserialize_byte_buf() => deserialize_bytes;
        deserialize_bool() deserialize_f32() deserialize_f64() deserialize_unit() deserialize_seq()
        deserialize_unit_struct(&'static str) deserialize_tuple(usize)
        deserialize_tuple_struct(&'static str, usize) => wanted_value;
        deserialize_struct(&'static str, Names) => deserialize_map;
    }

    #[inline]
    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.value(visitor, true)
    }

    #[inline]
    fn deserialize_str<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.scanner.peek() != Some(b'"') {
            return self.wanted_value(visitor);
        }
        let string = self.scanner.string()?;
        visitor.visit_borrowed_str(self.text(string)?)
    }

    /// serde would take a number for the position of a variant.
    #[inline]
    fn deserialize_identifier<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.scanner.peek().is_some_and(|byte| byte.is_ascii_digit()) {
            return Err(malformed("there is a number where the name of a variant should be"));
        }
        self.deserialize_str(visitor)
    }

    #[inline]
    fn deserialize_u64<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        let start = self.scanner.at;
        if self.scanner.peek().is_some_and(|byte| byte.is_ascii_digit())
            && let Number::Small(number) = self.scanner.number()?
        {
            return visitor.visit_u64(number);
        }
        self.scanner.at = start;
        self.wanted_value(visitor)
    }

    fn deserialize_u128<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_u128(self.wide_integer()?)
    }

    fn deserialize_i128<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_i128(self.wide_integer()?)
    }

    fn deserialize_bytes<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.scanner.peek() != Some(b'"') {
            return self.wanted_value(visitor);
        }
        let string = self.scanner.string()?;
        visitor.visit_borrowed_bytes(self.text(string)?.as_bytes())
    }

    #[inline]
    fn deserialize_map<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.scanner.peek() != Some(b'{') {
            return self.wanted_value(visitor);
        }
        self.items(b'}', |items| visitor.visit_map(items))
    }

    #[inline]
    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.scanner.peek() != Some(b'n') {
            return visitor.visit_some(self);
        }
        self.scanner.word("null")?;
        visitor.visit_none()
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'a>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match name {
            time::NEWTYPE if self.scanner.peek() == Some(b'"') => self.deserialize_str(visitor),
            time::NEWTYPE => match self.decimal() {
                Some(digits) => visitor.visit_borrowed_str(digits),
                None => self.wanted_value(visitor),
            },
            RAW_VALUE => {
                self.scanner.peek();
                let start = self.scanner.at;
                self.scanner.skip()?;
                let text = BorrowedStrDeserializer::new(&self.scanner.text[start..self.scanner.at]);
                visitor.visit_map(MapDeserializer::new([(RAW_VALUE, text)].into_iter()))
            }
            _ => visitor.visit_newtype_struct(self),
        }
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'a>>(
        self,
        _: &'static str,
        variants: Names,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match self.scanner.peek() {
            Some(b'"') => {
                let name = self.scanner.string()?;
                visitor.visit_enum(BorrowedStrDeserializer::new(self.text(name)?))
            }
            Some(b'{') => {
                self.items(b'}', |items| visitor.visit_enum(Variant::new(items, variants)?))
            }
            _ => self.wanted_value(visitor),
        }
    }

    #[inline]
    fn deserialize_ignored_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.scanner.skip()?;
        visitor.visit_unit()
    }
}
