//! One description of each part of a document, from which its JSON and its columns follow.

use gyre_shared::tables::{Cell, Row};

use super::cells::Heading;

/// A key of the JSON form.
pub(crate) struct Key {
    pub name: &'static str,
    pub is_required: bool,
    /// Its column, unless the sheets' reader and writer place it by hand.
    pub heading: Option<Heading>,
}

/// A part of a document whose keys are fixed.
pub(crate) trait Record: Default {
    const KEYS: &'static [Key];

    /// Reads the keys that have a column, and leaves the others empty. Several rows must agree.
    fn from_rows(rows: &[Row<'_>]) -> Self;

    /// The keys that have a column, by its name.
    fn cells(&self) -> Vec<(&'static str, Cell)>;

    fn column_of(key: &str) -> Option<&'static str> {
        Self::KEYS.iter().find(|known| known.name == key)?.heading.map(Heading::name)
    }
}

/// Declares structs, with their JSON reader and writer and their [`Record`].
///
/// A field is `required` or `optional`. After `=>` stand its column's name and other spellings, or `by_hand`.
/// `tagged` gives a key and value that are written first, and allowed when reading.
macro_rules! records {
    ($(
        $(#[$about:meta])*
        struct $record:ident $(tagged $tag:literal : $tag_value:literal)? {
            $($(#[$field_about:meta])* $presence:ident $field:ident : $type:ty => $column:tt,)*
        }
    )*) => {$(
        $(#[$about])*
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct $record {
            $($(#[$field_about])* pub $field: $type,)*
        }

        impl Record for $record {
            const KEYS: &'static [Key] = &[$(Key {
                name: stringify!($field),
                is_required: records!(@is $presence),
                heading: records!(@heading $type, $column, records!(@is $presence)),
            }),*];

            #[allow(unused_variables, reason = "some records have no column")]
            fn from_rows(rows: &[Row<'_>]) -> Self {
                Self { $($field: records!(@read rows, $column)),* }
            }

            fn cells(&self) -> Vec<(&'static str, Cell)> {
                [$(records!(@write &self.$field, $column)),*].into_iter().flatten().collect()
            }
        }

        impl FromJson for $record {
            fn read(value: &Value, at: At<'_>, flaws: &mut Vec<Flaw>) -> Self {
                let Some(object) = json::object(value, Self::KEYS, &[$($tag)?], at, flaws) else {
                    return Self::default();
                };
                Self { $($field: json::field(object, stringify!($field), at, flaws)),* }
            }
        }

        impl Serialize for $record {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let mut object = serializer.serialize_map(None)?;
                $(object.serialize_entry($tag, $tag_value)?;)?
                $(if records!(@is $presence) || self.$field != <$type>::default() {
                    object.serialize_entry(stringify!($field), &self.$field)?;
                })*
                object.end()
            }
        }
    )*};
    (@is required) => { true };
    (@is optional) => { false };
    (@heading $type:ty, by_hand, $is_required:expr) => { None };
    (@heading $type:ty, [$($name:literal),+], $is_required:expr) => {
        records!(@heading $type, (&[$($name),+]), $is_required)
    };
    (@heading $type:ty, $names:tt, $is_required:expr) => {
        Some(Heading { names: $names, content: <$type as InCell>::CONTENT, is_required: $is_required })
    };
    (@read $rows:expr, by_hand) => { Default::default() };
    (@read $rows:expr, $names:tt) => { cells::agreed($rows, $names[0]) };
    (@write $value:expr, by_hand) => { None };
    (@write $value:expr, $names:tt) => { Some(($names[0], InCell::cell($value))) };
}
pub(super) use records;
