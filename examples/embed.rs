//! Embeds elarsc in a program that gets readings one by one: `cargo run --example embed`.

use elarsc::{Error, Options, Value};

const RULES: &str = "
    hot(X) :- temp(X, V), V > 80.
    ?warn(X) :- [2] always hot(X).
";

fn main() -> Result<(), Error> {
    let mut session = elarsc::compile("rules", RULES)?.session(&[], &Options::default())?;
    for (time, degrees) in (0..).zip([70, 85, 90, 88, 91, 75]) {
        // A reading at one time point closes the one before, and brings its answers.
        for answer in session.insert(time, "temp", &[Value::from("b1"), Value::from(degrees)])? {
            println!("{answer}");
        }
    }
    session.finish()?.iter().for_each(|answer| println!("{answer}"));
    Ok(())
}
