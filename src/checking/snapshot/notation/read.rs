//! Reads a value.
//!
//! It lends no text, and so serves for every lifetime of `Deserialize`.

use alloc::string::String;
use alloc::vec::Vec;

use serde::de::value::MapAccessDeserializer;
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, IntoDeserializer, MapAccess, SeqAccess, Visitor,
};

use super::Problem;

/// Values nest no deeper than this, which bounds the recursion.
const DEEPEST: usize = 128;

pub fn from_text<'de, T: Deserialize<'de>>(text: &str) -> Result<T, Problem> {
    let mut reader = Reader { rest: text, depth: 0 };
    let value = T::deserialize(&mut reader)?;
    if reader.rest.is_empty() { Ok(value) } else { Err(Problem::new("text follows the value")) }
}

struct Reader<'t> {
    rest: &'t str,
    depth: usize,
}

/// A list or a map that has been opened.
struct Open<'r, 't> {
    reader: &'r mut Reader<'t>,
    is_first: bool,
}

impl<'t> Reader<'t> {
    /// Passes over this text, if it comes next.
    fn skip(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, text: &str) -> Result<(), Problem> {
        if self.skip(text) {
            Ok(())
        } else {
            Err(Problem::new(format_args!("`{text}` is missing")))
        }
    }

    /// Reads what lies one level deeper, and then the `end` of that level.
    fn nested<T>(
        &mut self,
        end: &str,
        read: impl FnOnce(Open<'_, 't>) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        if self.depth == DEEPEST {
            return Err(Problem::new(format_args!("it nests more than {DEEPEST} deep")));
        }
        self.depth += 1;
        let value = read(Open { reader: self, is_first: true })?;
        self.depth -= 1;
        self.expect(end).map(|()| value)
    }

    /// The text after an opening quote.
    fn text(&mut self) -> Result<String, Problem> {
        let mut text = String::new();
        loop {
            let (piece, rest) =
                self.rest.split_once('\'').ok_or_else(|| Problem::new("`'` is missing"))?;
            text += piece;
            self.rest = rest;
            if !self.skip("'") {
                return Ok(text);
            }
            text.push('\'');
        }
    }

    fn word<'de, V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value, Problem> {
        let end = self.rest.find([',', ':', ']', '}']).unwrap_or(self.rest.len());
        let word;
        (word, self.rest) = self.rest.split_at(end);
        if let Ok(number) = word.parse() {
            visitor.visit_u64(number)
        } else if let Ok(number) = word.parse() {
            visitor.visit_i64(number)
        } else if let Ok(number) = word.parse() {
            visitor.visit_u128(number)
        } else if let Ok(number) = word.parse() {
            visitor.visit_i128(number)
        } else if let Ok(number) = word.parse() {
            visitor.visit_f64(number)
        } else if let Ok(truth) = word.parse() {
            visitor.visit_bool(truth)
        } else if word == "none" {
            visitor.visit_none()
        } else if word == "()" {
            visitor.visit_unit()
        } else {
            Err(Problem::new("a value is missing"))
        }
    }
}

impl<'de> Deserializer<'de> for &mut Reader<'_> {
    type Error = Problem;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Problem> {
        if self.skip("'") {
            visitor.visit_string(self.text()?)
        } else if self.skip("[") {
            self.nested("]", |list| visitor.visit_seq(list))
        } else if self.skip("{") {
            self.nested("}", |map| visitor.visit_map(map))
        } else if self.skip("some ") {
            self.nested("", |inner| visitor.visit_some(inner.reader))
        } else {
            self.word(visitor)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Problem> {
        self.nested("", |inner| visitor.visit_newtype_struct(inner.reader))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Problem> {
        if self.skip("'") {
            return visitor.visit_enum(self.text()?.into_deserializer());
        }
        self.expect("{")?;
        self.nested("}", |map| visitor.visit_enum(MapAccessDeserializer::new(map)))
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Problem> {
        self.deserialize_byte_buf(visitor)
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Problem> {
        visitor.visit_byte_buf(Vec::deserialize(self)?)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string option unit unit_struct
        seq tuple tuple_struct map struct identifier ignored_any
    }
}

impl Open<'_, '_> {
    /// The next element or key, unless this sign closes the list or the map here.
    fn next<'de, S: DeserializeSeed<'de>>(
        &mut self,
        end: char,
        seed: S,
    ) -> Result<Option<S::Value>, Problem> {
        if self.reader.rest.starts_with(end) {
            return Ok(None);
        }
        if !core::mem::take(&mut self.is_first) {
            self.reader.expect(",")?;
        }
        seed.deserialize(&mut *self.reader).map(Some)
    }
}

impl<'de> SeqAccess<'de> for Open<'_, '_> {
    type Error = Problem;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Problem> {
        self.next(']', seed)
    }
}

impl<'de> MapAccess<'de> for Open<'_, '_> {
    type Error = Problem;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Problem> {
        self.next('}', seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Problem> {
        self.reader.expect(":")?;
        seed.deserialize(&mut *self.reader)
    }
}
