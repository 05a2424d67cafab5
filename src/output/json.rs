//! What all the JSON forms share. A number that is not finite becomes null; every other reads back
//! to its bits.

use crate::error::{Error, Result};
use crate::input::version::{FORMAT, check_format};
use crate::warning::WarningCode;
use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};
use serde_json::Value;
use serde_json::value::RawValue;

/// One line of JSON.
pub(crate) fn to_line(fields: &impl Serialize) -> String {
    // Only a map with keys other than strings can fail, and no report has one.
    serde_json::to_string(fields).unwrap_or_default()
}

pub(super) fn from_line<T: DeserializeOwned>(json: &str) -> Result<T> {
    let fix = "give the JSON of such a report, as eyepoint wrote it";
    serde_json::from_str(json.trim_start_matches('\u{feff}'))
        .map_err(|error| Error::input(error, fix))
}

/// Serializes the value that a JSON text holds.
pub(super) fn transcribe<S: Serializer>(
    json: &str,
    out: S,
) -> std::result::Result<S::Ok, S::Error> {
    serde_json::from_str::<Value>(json).map_err(ser::Error::custom)?.serialize(out)
}

/// Gives a type `to_json`, `from_json` and serde's traits, by way of a struct of its JSON fields.
macro_rules! json_form {
    ($type:ty, $fields:ty, $command:literal $(, $id:ident)?) => {
        crate::output::json::serde_through!($type, $fields);

        impl $type {
            #[doc = concat!("One line of JSON, as the `", $command, "` command prints it.")]
            pub fn to_json(&self) -> String {
                crate::output::json::to_line(self)
            }

            /// Reads what [`Self::to_json`] wrote, in this release or an earlier one.
            ///
            /// # Errors
            ///
            /// The text is not such a report, or its format is a later one.
            pub fn from_json(json: &str) -> crate::error::Result<Self> {
                let read: Self = crate::output::json::from_line(json)?;
                $(let read = Self { $id: crate::output::json::verbatim_id(json), ..read };)?
                Ok(read)
            }
        }
    };
}

/// Gives a type serde's traits, by way of a struct that it converts to and from.
macro_rules! serde_through {
    ($type:ty, $fields:ty) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(
                &self,
                out: S,
            ) -> std::result::Result<S::Ok, S::Error> {
                <$fields>::from(self).serialize(out)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(
                from: D,
            ) -> std::result::Result<Self, D::Error> {
                <$fields>::deserialize(from)?.try_into().map_err(serde::de::Error::custom)
            }
        }
    };
}

pub(super) use {json_form, serde_through};

/// The key `format`. A later one than this release's is refused.
#[derive(Default)]
pub(super) struct Version;

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        FORMAT.serialize(out)
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(from: D) -> std::result::Result<Self, D::Error> {
        check_format(f64::deserialize(from)?).map(|()| Self).map_err(de::Error::custom)
    }
}

/// A number for which null reads as infinity.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(from = "Option<f64>")]
pub(super) struct Unbounded(pub f64);

impl From<Option<f64>> for Unbounded {
    fn from(number: Option<f64>) -> Self {
        Self(number.unwrap_or(f64::INFINITY))
    }
}

/// For `deserialize_with`, which also keeps a missing key from passing for null.
pub(super) fn unbounded<'de, D: Deserializer<'de>>(from: D) -> std::result::Result<f64, D::Error> {
    Ok(Unbounded::deserialize(from)?.0)
}

/// A problem's `id`, as JSON text. Text that is not JSON is written as a string.
pub(super) struct IdText(pub String);

impl Serialize for IdText {
    fn serialize<S: Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        // Only JSON can hold the text verbatim, so that is kept for an id that a value would change.
        match (serde_json::from_str::<Value>(&self.0), serde_json::from_str::<&RawValue>(&self.0)) {
            (Ok(value), _) if to_line(&value) == self.0 => value.serialize(out),
            (_, Ok(verbatim)) => verbatim.serialize(out),
            _ => self.0.serialize(out),
        }
    }
}

impl<'de> Deserialize<'de> for IdText {
    fn deserialize<D: Deserializer<'de>>(from: D) -> std::result::Result<Self, D::Error> {
        Ok(Self(Value::deserialize(from)?.to_string()))
    }
}

/// The `id` of a JSON object, with all the digits of a long number.
pub(super) fn verbatim_id(json: &str) -> Option<String> {
    #[derive(Deserialize)]
    struct Named {
        id: Box<RawValue>,
    }
    from_line::<Named>(json).ok().map(|named| named.id.get().into())
}

/// One code for each warning, though the first release wrote none.
pub(super) fn codes_for(warnings: &[String], codes: &[WarningCode]) -> Vec<WarningCode> {
    let code = |index| codes.get(index).copied().unwrap_or(WarningCode::Unknown);
    (0..warnings.len()).map(code).collect()
}
