//! ChaseBench's schemas, such as `v0 { c0 : STRING, c1 : INTEGER }`.

use elarsc_rules::Value;
use hashbrown::HashMap;

use super::File;

/// For each relation and each of its columns, whether it holds numbers.
pub(super) struct Schema(HashMap<String, Vec<bool>>);

impl Schema {
    pub fn of(files: &[File]) -> Schema {
        let relations = files
            .iter()
            .flat_map(|file| file.text.split('}'))
            .filter_map(|relation| relation.split_once('{'));
        let is_number = |column: &str| {
            matches!(column.rsplit(':').next().map(str::trim), Some("INTEGER" | "DOUBLE"))
        };
        Schema(
            relations
                .map(|(name, columns)| {
                    (name.trim().to_owned(), columns.split(',').map(is_number).collect())
                })
                .collect(),
        )
    }

    pub fn arity(&self, relation: &str) -> Option<usize> {
        self.0.get(relation).map(Vec::len)
    }

    /// A constant is text unless its column is declared to hold numbers.
    pub fn value(&self, relation: &str, column: usize, text: &str) -> Result<Value, String> {
        match self.0.get(relation).and_then(|columns| columns.get(column)) {
            Some(true) => text.trim().parse().map(Value::Number).map_err(|error| {
                format!("`{text}` in column {} of `{relation}`: {error}", column + 1)
            }),
            _ => Ok(text.into()),
        }
    }
}
