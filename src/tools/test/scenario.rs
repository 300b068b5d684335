//! A scenario, and its facts as data for a run.

use elarsc_rules::Span;

use super::expectation::Expectation;
use crate::diagnostics::DataPlace;
use crate::io::input::{Data, place_in};

pub(super) struct ScenarioFile {
    pub name: String,
    pub text: String,
}

impl ScenarioFile {
    pub fn place(&self, span: Span) -> DataPlace {
        place_in(&self.name, 1, self.text.as_bytes(), span.range())
    }
}

pub(super) struct Scenario {
    pub name: String,
    pub span: Span,
    /// Its own facts and those above the first scenario, in the order of the file.
    pub facts: Vec<Span>,
    pub expectations: Vec<Expectation>,
}

impl Scenario {
    /// Its facts, and a mark for each time that an expectation names, so that the timeline covers those.
    pub fn data(&self, file: &ScenarioFile) -> [Data; 2] {
        let bounds = self.expectations.iter().flat_map(|one| one.stretches.as_flattened());
        let marks: String =
            bounds.map(|bound| format!("@{}.\n", &file.text[bound.span.range()])).collect();
        [Data::bytes(&file.name, self.facts_alone(&file.text)), Data::bytes(&file.name, marks)]
    }

    /// The file with all else blanked out, so that the reader of data files names the right lines.
    fn facts_alone(&self, text: &str) -> String {
        let mut kept = String::new();
        let mut end = 0;
        for fact in &self.facts {
            let blank = |letter: char| if letter.is_ascii_whitespace() { letter } else { ' ' };
            kept.extend(text[end..fact.start].chars().map(blank));
            kept.push_str(&text[fact.range()]);
            end = fact.end;
        }
        kept
    }
}
