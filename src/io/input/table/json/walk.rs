//! Goes through JSON once, entering only the values that a [`Guide`] asks for.

use std::fmt;

use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor,
};
use serde_json::value::RawValue;

use super::parts::{Key, Step};

/// What is wanted of a value.
pub(super) struct Interest {
    pub in_itself: bool,
    pub in_parts: bool,
}

/// Calls of `arrive` and `leave` nest as the values do.
pub(super) trait Guide {
    fn arrive(&mut self, step: Step<'_>) -> Interest;
    /// The text of the value that it has just arrived at.
    fn take(&mut self, value: &str);
    /// It is not called for a value of no interest.
    fn leave(&mut self);
}

#[inline]
pub(super) fn walk(json: &str, guide: &mut impl Guide) -> serde_json::Result<()> {
    let mut parser = serde_json::Deserializer::from_str(json);
    parser.deserialize_any(Inside(guide))?;
    parser.end()
}

/// The value after a step.
struct Part<'g, 'k, G>(&'g mut G, Step<'k>);

impl<'a, G: Guide> DeserializeSeed<'a> for Part<'_, '_, G> {
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'a>>(self, parser: D) -> Result<(), D::Error> {
        let Part(guide, step) = self;
        let Interest { in_itself, in_parts } = guide.arrive(step);
        if in_itself {
            let value = <&RawValue>::deserialize(parser)?.get();
            guide.take(value);
            if in_parts && value.starts_with(['{', '[']) {
                walk(value, guide).map_err(D::Error::custom)?;
            }
        } else if in_parts {
            parser.deserialize_any(Inside(guide))?;
        } else {
            return IgnoredAny::deserialize(parser).map(drop);
        }
        guide.leave();
        Ok(())
    }
}

/// The parts of a value. A plain value has none.
struct Inside<'g, G>(&'g mut G);

impl<'a, G: Guide> Visitor<'a> for Inside<'_, G> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    #[inline]
    fn visit_map<M: MapAccess<'a>>(self, mut members: M) -> Result<(), M::Error> {
        while let Some(Key(key)) = members.next_key()? {
            members.next_value_seed(Part(self.0, Step::Key(&key)))?;
        }
        Ok(())
    }

    fn visit_seq<S: SeqAccess<'a>>(self, mut elements: S) -> Result<(), S::Error> {
        let mut index = 0;
        while elements.next_element_seed(Part(self.0, Step::Index(index)))?.is_some() {
            index += 1;
        }
        Ok(())
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_bool<E>(self, _: bool) -> Result<(), E> {
        Ok(())
    }

    fn visit_i64<E>(self, _: i64) -> Result<(), E> {
        Ok(())
    }

    fn visit_u64<E>(self, _: u64) -> Result<(), E> {
        Ok(())
    }

    fn visit_f64<E>(self, _: f64) -> Result<(), E> {
        Ok(())
    }

    fn visit_str<E>(self, _: &str) -> Result<(), E> {
        Ok(())
    }
}
