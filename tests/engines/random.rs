//! Random programs on an external engine must print the bytes of the built-in chase.

use elarsc::{Chase, Options};
use elarsc_test_support::{Shape, for_samples, has_answers, is_refusal, lines};
use libtest_mimic::Trial;

use crate::Target;

pub fn trials(target: &Target) -> Vec<Trial> {
    if target.name == "chase" {
        return Vec::new();
    }
    let mut trials = vec![
        target.trial("random::core", core),
        target.trial("random::extended", |target| beyond_the_core(target, 100, Shape::EXTENDED)),
        target.trial("random::temporal", |target| beyond_the_core(target, 30, Shape::TEMPORAL)),
        target.trial("random::history", |target| {
            for_samples(10, Shape::EXTENDED, |sample, _| sample.check_history(target.options()))
        }),
    ];
    trials.extend((target.name == "nemo").then(|| target.trial("random::restricted", restricted)));
    trials
}

fn core(target: &Target) {
    for_samples(25, Shape::CORE, |sample, compiled| {
        has_answers(&sample.expected()?)?;
        let built_in = lines(&compiled.run(&[], &Options::default()).unwrap().facts);
        for options in target.modes() {
            assert_eq!(
                lines(&compiled.run(&[], &options).unwrap().facts),
                built_in,
                "{:?}, {:?}",
                options.rewriting,
                options.time
            );
        }
        Some(())
    });
}

/// Only the programs that are not refused count. Every fourth runs in another mode than the default.
fn beyond_the_core(target: &Target, usual: u64, shape: Shape) {
    let modes: Vec<Options> = target.modes().collect();
    for_samples(usual, shape, |sample, compiled| {
        has_answers(&sample.expected()?)?;
        let length = sample.text().len();
        let options = &modes[if length % 4 == 0 { length / 4 % modes.len() } else { 0 }];
        let found = match compiled.run(&[], options) {
            Err(error) if is_refusal(&error) => return None,
            outcome => lines(&outcome.unwrap().facts),
        };
        assert_eq!(
            found,
            lines(&compiled.run(&[], &Options::default()).unwrap().facts),
            "{:?}, {:?}",
            options.rewriting,
            options.time
        );
        Some(())
    });
}

fn restricted(target: &Target) {
    let certain = |text: &str| {
        text.lines().filter(|line| !line.contains("_:")).map(str::to_owned).collect::<Vec<_>>()
    };
    let mut options = target.options();
    options.chase = Chase::Restricted;
    for_samples(40, Shape::CORE, |sample, compiled| {
        let expected = sample.expected().filter(|expected| expected.contains("_:"))?;
        assert_eq!(
            certain(&lines(&compiled.run(&[], &options).unwrap().facts)),
            certain(&expected)
        );
        Some(())
    });
}
