use std::path::PathBuf;

use elarsc::{Options, Rewriting, TimeEncoding};
use elarsc_test_support::options;
use libtest_mimic::Trial;

#[derive(Clone)]
pub struct Target {
    /// What its tests are called.
    pub label: String,
    pub name: String,
    pub engine: Option<PathBuf>,
    pub is_present: bool,
    pub encodings: &'static [TimeEncoding],
}

impl Target {
    pub fn options(&self) -> Options {
        options(|options| {
            (options.target, options.engine) = (Some(self.name.clone()), self.engine.clone())
        })
    }

    /// Each rewriting with each encoding of time.
    pub fn modes(&self) -> impl Iterator<Item = Options> {
        [Rewriting::Lean, Rewriting::Paper].into_iter().flat_map(move |rewriting| {
            self.encodings.iter().map(move |&time| {
                let mut options = self.options();
                options.rewriting = rewriting;
                options.time = Some(time);
                options
            })
        })
    }

    pub fn trial(&self, name: &str, test: impl FnOnce(&Target) + Send + 'static) -> Trial {
        let target = self.clone();
        let run = move || {
            test(&target);
            Ok(())
        };
        Trial::test(format!("{}::{name}", self.label), run).with_ignored_flag(!self.is_present)
    }
}
