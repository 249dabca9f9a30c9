//! Writes a value.

use alloc::string::String;
use core::fmt::Write;

use serde::ser::{self, Serialize, Serializer};

use super::Problem;

type Written = Result<(), Problem>;

pub fn to_text(value: &impl Serialize) -> Result<String, Problem> {
    let mut text = String::new();
    write_to(&mut text, value)?;
    Ok(text)
}

pub fn write_to(out: &mut impl Write, value: &impl Serialize) -> Written {
    value.serialize(Writer(out))
}

struct Writer<'a, W>(&'a mut W);

/// A list or a map that has been opened.
struct Open<'a, W> {
    out: &'a mut W,
    is_empty: bool,
    /// What closes it, and the variant round it if there is one.
    end: &'static str,
}

impl<'a, W: Write> Writer<'a, W> {
    fn word(self, word: &str) -> Written {
        Ok(self.0.write_str(word)?)
    }

    fn open(self, start: &str, end: &'static str) -> Result<Open<'a, W>, Problem> {
        self.0.write_str(start)?;
        Ok(Open { out: self.0, is_empty: true, end })
    }

    /// Starts a variant that has fields. The caller must end it with `}`.
    fn variant(self, name: &str) -> Result<Self, Problem> {
        self.0.write_char('{')?;
        name.serialize(Writer(&mut *self.0))?;
        self.0.write_char(':')?;
        Ok(self)
    }
}

impl<W: Write> Open<'_, W> {
    fn item(&mut self, item: &(impl ?Sized + Serialize)) -> Written {
        if !core::mem::take(&mut self.is_empty) {
            self.out.write_char(',')?;
        }
        item.serialize(Writer(&mut *self.out))
    }

    fn value(&mut self, value: &(impl ?Sized + Serialize)) -> Written {
        self.out.write_char(':')?;
        value.serialize(Writer(&mut *self.out))
    }

    fn close(self) -> Written {
        Writer(self.out).word(self.end)
    }
}

macro_rules! displayed {
    ($($method:ident $ty:ty),*) => {$(
        fn $method(self, value: $ty) -> Written {
            Ok(write!(self.0, "{value}")?)
        }
    )*};
}

impl<'a, W: Write> Serializer for Writer<'a, W> {
    type Ok = ();
    type Error = Problem;
    type SerializeSeq = Open<'a, W>;
    type SerializeTuple = Open<'a, W>;
    type SerializeTupleStruct = Open<'a, W>;
    type SerializeTupleVariant = Open<'a, W>;
    type SerializeMap = Open<'a, W>;
    type SerializeStruct = Open<'a, W>;
    type SerializeStructVariant = Open<'a, W>;

    displayed!(serialize_bool bool, serialize_u128 u128, serialize_i128 i128);
    displayed!(serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64);
    displayed!(serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64);

    fn serialize_f32(self, value: f32) -> Written {
        self.serialize_f64(value.into())
    }

    fn serialize_f64(self, value: f64) -> Written {
        // Unlike `Display`, this never looks like an integer.
        Ok(write!(self.0, "{value:?}")?)
    }

    fn serialize_char(self, value: char) -> Written {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    fn serialize_str(self, text: &str) -> Written {
        self.0.write_char('\'')?;
        for piece in text.split_inclusive('\'') {
            self.0.write_str(piece)?;
            if piece.ends_with('\'') {
                self.0.write_char('\'')?;
            }
        }
        self.word("'")
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Written {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Written {
        self.word("none")
    }

    fn serialize_some<T: ?Sized + Serialize>(self, value: &T) -> Written {
        self.0.write_str("some ")?;
        value.serialize(self)
    }

    fn serialize_unit(self) -> Written {
        self.word("()")
    }

    fn serialize_unit_struct(self, _: &'static str) -> Written {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, name: &'static str) -> Written {
        self.serialize_str(name)
    }

    fn serialize_newtype_struct<T: ?Sized + Serialize>(
        self,
        _: &'static str,
        value: &T,
    ) -> Written {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: ?Sized + Serialize>(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        value: &T,
    ) -> Written {
        let mut field = self.variant(name)?.open("", "}")?;
        field.item(value)?;
        field.close()
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Open<'a, W>, Problem> {
        self.open("[", "]")
    }

    fn serialize_tuple(self, _: usize) -> Result<Open<'a, W>, Problem> {
        self.open("[", "]")
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<Open<'a, W>, Problem> {
        self.open("[", "]")
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Open<'a, W>, Problem> {
        self.variant(name)?.open("[", "]}")
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Open<'a, W>, Problem> {
        self.open("{", "}")
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Result<Open<'a, W>, Problem> {
        self.open("{", "}")
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Open<'a, W>, Problem> {
        self.variant(name)?.open("{", "}}")
    }
}

/// Implements one of serde's traits for the inside of a list or a map, given its methods but `end`.
macro_rules! inside {
    ($($kind:ident)* => $methods:tt) => { $(inside!($kind $methods);)* };
    ($kind:ident { $($method:item)* }) => {
        impl<W: Write> ser::$kind for Open<'_, W> {
            type Ok = ();
            type Error = Problem;

            $($method)*

            fn end(self) -> Written {
                self.close()
            }
        }
    };
}

inside!(SerializeSeq SerializeTuple => {
    fn serialize_element<T: ?Sized + Serialize>(&mut self, element: &T) -> Written {
        self.item(element)
    }
});

inside!(SerializeTupleStruct SerializeTupleVariant => {
    fn serialize_field<T: ?Sized + Serialize>(&mut self, field: &T) -> Written {
        self.item(field)
    }
});

inside!(SerializeStruct SerializeStructVariant => {
    fn serialize_field<T: ?Sized + Serialize>(&mut self, name: &'static str, field: &T) -> Written {
        self.item(name)?;
        self.value(field)
    }
});

inside!(SerializeMap => {
    fn serialize_key<T: ?Sized + Serialize>(&mut self, key: &T) -> Written {
        self.item(key)
    }

    fn serialize_value<T: ?Sized + Serialize>(&mut self, value: &T) -> Written {
        self.value(value)
    }
});
