//! ChaseBench's schemas, such as `v0 { c0 : STRING, c1 : INTEGER }`.

use elarsc_rules::Value;
use hashbrown::HashMap;

use super::File;
use crate::diagnostics::{Diagnostic, codes};

/// For each relation and each of its columns, whether it holds numbers.
pub(super) struct Schema(HashMap<String, Vec<bool>>);

impl Schema {
    pub fn of(files: &[File]) -> Result<Schema, Diagnostic> {
        let is_number = |column: &str| {
            matches!(column.rsplit(':').next().map(str::trim), Some("INTEGER" | "DOUBLE"))
        };
        let mut relations = HashMap::new();
        for file in files {
            let mut start = 0;
            for relation in file.text.split('}') {
                if let Some((name, columns)) = relation.split_once('{') {
                    if columns.contains('{') {
                        let brace = start + name.len();
                        return Err(Diagnostic::new(
                            codes::IMPORT,
                            "this brace is not closed before the next relation",
                        )
                        .label(file.place(brace..brace + 1), "it opens here")
                        .help("a relation looks like `staff { name : STRING, age : INTEGER }`"));
                    }
                    relations.insert(
                        name.trim().to_owned(),
                        columns.split(',').map(is_number).collect(),
                    );
                }
                start += relation.len() + 1;
            }
        }
        Ok(Schema(relations))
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
