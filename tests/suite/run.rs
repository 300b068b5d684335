//! Ways to run the product.

use elarsc::{Compiled, Fact, Options};
use elarsc_test_support::{Sample, Shape, seeds};

pub fn lines(facts: &[Fact]) -> String {
    facts.iter().map(|fact| format!("{fact}\n")).collect()
}

pub fn options(set: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    set(&mut options);
    options
}

/// Calls `test` until it has accepted the usual number of random programs. It declines one with `None`.
pub fn for_samples(
    usual: u64,
    shape: Shape,
    mut test: impl FnMut(&Sample, &Compiled) -> Option<()>,
) {
    let seeds = seeds(usual);
    let wanted = seeds.end - seeds.start;
    let mut accepted = 0;
    for seed in seeds.start..seeds.start + 100 * wanted {
        let sample = Sample::new(seed, shape);
        match elarsc::compile("random.lars", &sample.text()) {
            Ok(compiled) => {
                let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                    test(&sample, &compiled)
                }));
                accepted += u64::from(
                    outcome.unwrap_or_else(|_| panic!("seed {seed}:\n{}", sample.text())).is_some(),
                );
            }
            Err(error) => assert!(
                error.diagnostics().iter().all(|diagnostic| diagnostic.code() == "E0215"),
                "seed {seed}: {error}"
            ),
        }
        if accepted == wanted {
            return;
        }
    }
    panic!("only {accepted} of {wanted} programs could be tested");
}
