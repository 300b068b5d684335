//! A session that is saved and restored, at any point and with its rules in any order, answers as one that is not.

use std::fmt::Display;
use std::num::NonZero;

use elarsc::{Compiled, Data, Error, Options, Rewriting, Session, Value, compile};
use elarsc_test_support::{Sample, Shape, for_samples, has_answers, lines, options};
use fastrand::Rng;
use xxhash_rust::xxh3::xxh3_128;

const LASTING: Shape = Shape { leans_forward: true, is_lasting: true, ..Shape::EXTENDED };
const TEMPORAL: Shape = Shape { is_temporal: true, ..LASTING };

type Start<A> = fn(&Compiled, &[Data], &Options) -> Result<Session<A>, Error>;

/// A fact over some time points, or without a name a mark.
#[derive(Clone, Debug)]
struct Input {
    first: u64,
    last: u64,
    name: String,
    args: Vec<Value>,
}

impl Input {
    fn mark(time: u64) -> Input {
        Input { first: time, last: time, name: String::new(), args: Vec::new() }
    }

    fn parse((first, line): &(u64, String)) -> Input {
        let (times, atom) = line.split_once(' ').unwrap();
        let name = atom.split(['(', '.']).next().unwrap().to_owned();
        let echo = compile("echo.lars", &format!("{atom} #show {name}.")).unwrap();
        let args = echo.run(&[], &Options::default()).unwrap().facts.remove(0).args;
        let last = times.split_once("..").map_or(*first, |(_, last)| last.parse().unwrap());
        Input { first: *first, last, name, args }
    }

    /// What it makes a session say.
    fn give<A: Display>(&self, session: &mut Session<A>) -> String {
        let answers = match &*self.name {
            "" => session.advance(self.first),
            name => session.insert_during(self.first, self.last, name, &self.args),
        };
        answers.map_or_else(|error| error.diagnostics()[0].code().to_owned(), |all| lines(&all))
    }
}

struct Trial<'a> {
    program: &'a str,
    data: &'a [Data],
    options: &'a Options,
    input: &'a [Input],
}

impl Trial<'_> {
    /// The answers to each input and to the end, with about so many restarts.
    fn answers<A: Display>(
        &self,
        start: Start<A>,
        restarts: usize,
        random: &mut Rng,
    ) -> Option<Vec<String>> {
        let mut statements: Vec<&str> = self.program.lines().collect();
        let open = |statements: &[&str]| {
            start(&compile("random.lars", &statements.join("\n")).unwrap(), self.data, self.options)
        };
        let mut session = open(&statements).ok()?;
        let mut answers = Vec::new();
        for input in self.input.iter().map(Some).chain([None]) {
            while random.usize(..self.input.len() + 1 + restarts) < restarts {
                let saved = session.save().unwrap();
                random.shuffle(&mut statements);
                session = open(&statements).unwrap().restore(&saved).unwrap_or_else(|error| {
                    panic!("{error}\n{}", String::from_utf8_lossy(&saved));
                });
            }
            answers.extend(input.map(|input| input.give(&mut session)));
        }
        answers.push(lines(&session.finish().ok()?));
        Some(answers)
    }

    fn check_one<A: Display>(&self, start: Start<A>, random: &mut Rng) -> Option<()> {
        let expected = self.answers(start, 0, random)?;
        let found = self.answers(start, 6, random).unwrap();
        let inputs = self.input.iter().map(Some).chain([None]);
        for ((found, expected), input) in found.iter().zip(&expected).zip(inputs) {
            assert_eq!(found, expected, "at {input:?} with {:?}\n{}", self.options, self.program);
        }
        has_answers(&expected.concat())
    }

    fn check(&self, random: &mut Rng) -> Option<()> {
        match random.bool() {
            true => self.check_one(Compiled::session, random),
            false => self.check_one(Compiled::session_of_changes, random),
        }
    }
}

/// Some of the sample's facts are stored, and the others arrive out of order and between marks.
fn check_sample(sample: &Sample, set: impl FnOnce(&mut Options, &mut Rng)) -> Option<()> {
    let random = &mut Rng::with_seed(xxh3_128(sample.text().as_bytes()) as u64);
    let mut options = options(|options| options.max_facts = Some(20_000));
    options.lateness = random.u64(0..4).saturating_sub(1);
    options.from = (random.u8(..8) == 0).then(|| random.u64(..=sample.horizon / 2).into());
    options.at = (random.u8(..12) == 0).then(|| random.u64(..=sample.horizon).into());
    set(&mut options, random);
    let (stored, live): (Vec<_>, Vec<_>) = sample.facts.iter().partition(|_| random.u8(..8) == 0);
    let stored: String = stored.iter().map(|(_, line)| format!("{line}\n")).collect();
    let mut input: Vec<Input> = live.into_iter().map(Input::parse).collect();
    input.extend((0..6).map(|_| Input::mark(random.u64(..=sample.horizon))));
    input.sort_by_cached_key(|input| input.first + random.u64(..=options.lateness + 1));
    let horizon = format!("#horizon {}.", sample.horizon);
    // A time that nothing binds would range over a timeline without end.
    let report = compile("random.lars", &sample.text()).unwrap().check(&[], &Options::default());
    let is_restless = report.ok()?.warnings.iter().any(|warning| warning.code() == "W0109");
    let has_horizon = random.bool() || is_restless;
    let program = sample.program.replace(&horizon, if has_horizon { &horizon } else { "" });
    let data = [Data::bytes("stored", stored)];
    Trial { program: &program, data: &data, options: &options, input: &input }.check(random)
}

#[test]
fn random_programs_go_on_exactly() {
    for shape in [LASTING, TEMPORAL] {
        for (usual, max_horizon, max_facts) in [(60, 10, 14), (40, 60, 30)] {
            let shape = Shape { max_horizon, max_facts, ..shape };
            for_samples(usual, shape, |sample, _| check_sample(sample, |_, _| {}));
        }
    }
}

#[test]
fn so_do_they_with_a_history() {
    for_samples(50, Shape { max_horizon: 16, leans_forward: false, ..TEMPORAL }, |sample, _| {
        check_sample(sample, |options, random| {
            (options.history, options.ahead) = (NonZero::new(random.u64(1..6)), random.u64(..3));
        })
    });
}

#[test]
fn so_do_they_in_the_papers_rewriting() {
    for_samples(20, Shape { max_horizon: 12, ..LASTING }, |sample, _| {
        check_sample(sample, |options, _| options.rewriting = Rewriting::Paper)
    });
}

/// Each kind of memory, with and without a delay and an end.
fn windows() -> String {
    let mut program = String::new();
    for (number, window) in ["4", "2..6", "*", "3..*", "+3", "last 3 by S"].iter().enumerate() {
        let rules = ["count", "sum", "avg", "min", "max", "median"].map(|function| {
            let tuples = format!("{{ V, T : [{window}] @T read(S, V) }}");
            format!("{function}_{number}(S, N) :- sensor(S), N = {function} {tuples}.\n")
        });
        program += &rules.concat();
        program += &format!(
            "any_{number}(S) :- [{window}] sometime read(S, _).
             all_{number}(S) :- [{window}] always read(S, 1).
             when_{number}(S, N) :- [{window}] @T read(S, 2.5), N = number(T).\n"
        );
    }
    program + "sensor(a). sensor(\"a \\\"long\\\" name\").\n"
}

fn readings(random: &mut Rng) -> Vec<Input> {
    let numbers = ["1", "1", "2.5", "-7", "1e-28", "9e20", "0.125"];
    let mut time = 0;
    let reading = |_| {
        time += random.u64(..4).saturating_sub(1);
        let number = random.choice(numbers).unwrap().parse().unwrap();
        let value = if random.u8(..9) == 0 { "text".into() } else { Value::Number(number) };
        let sensor = random.choice(["a", "a \"long\" name"]).unwrap();
        let last = time + random.u64(..12).saturating_sub(7);
        Input { first: time, last, name: "read".to_owned(), args: vec![sensor.into(), value] }
    };
    (0..30).map(reading).collect()
}

#[test]
fn each_aggregate_and_window_goes_on_exactly() {
    let program = windows();
    for seed in 0..4 {
        let random = &mut Rng::with_seed(seed);
        let options = options(|options| options.horizon = (seed % 2 == 0).then(|| 18.into()));
        let input = readings(random);
        let trial = Trial { program: &program, data: &[], options: &options, input: &input };
        trial.check(random).expect("it has answers");
    }
}

/// The checksum is made right again, so that all that lies behind it is reached.
#[test]
fn no_edit_of_a_checkpoint_causes_a_panic() {
    let program = "sensor(a).
        mean(S, N) :- sensor(S), N = avg { V, T : [1..*] @T read(S, V) }.
        mid(S, N) :- sensor(S), N = median { V, T : [2..5] @T read(S, V) }.
        low(S) :- [1..3] always read(S, 1), not [+2] sometime read(S, -7).
        twice(S) :- [4] @T read(S, V), [4] @U read(S, V), T < U.
        exists I: open(I, S) :- low(S), not @(now - 1) low(S).
        open(I, S) :- @(now - 1) open(I, S), not read(S, 2.5).";
    let compiled = compile("edits.lars", program).unwrap();
    let random = &mut Rng::with_seed(1);
    let input = readings(random);
    let open = || compiled.session_of_changes(&[], &Options::default()).unwrap();
    let mut session = open();
    input[..20].iter().for_each(|input| _ = input.give(&mut session));
    let saved = String::from_utf8(session.save().unwrap()).unwrap();
    let program_end = saved.find("\"options\"").unwrap();
    let (start, rest) = saved[..saved.rfind("xxh3").unwrap()].split_at(program_end);
    let pieces: Vec<&str> = rest.split_inclusive([',', ':', '[', ']', '\n']).collect();
    let others =
        ["0,", "1,", "17,", "40,", "-1,", "2000000000000000000,", "\"x\",", "null,", "", "1e99,"];
    let mut refused = 0;
    for _ in 0..300 {
        let mut pieces = pieces.clone();
        let (one, other) = (random.usize(..pieces.len()), random.usize(..pieces.len()));
        pieces[one] = if random.bool() { random.choice(others).unwrap() } else { pieces[other] };
        let text = format!("{start}{}", pieces.concat());
        match open().restore(format!("{text}xxh3 {:032x}\n", xxh3_128(text.as_bytes())).as_bytes())
        {
            Ok(mut session) => {
                session.save().unwrap();
                input[20..].iter().for_each(|input| _ = input.give(&mut session));
            }
            Err(error) => {
                assert!(["E0701", "E0702"].contains(&error.diagnostics()[0].code()), "{error}");
                refused += 1;
            }
        }
    }
    assert!((100..300).contains(&refused), "{refused}");
}

#[test]
fn a_session_refuses_a_state_that_is_not_its_own() {
    let program = compile("hot.lars", "exists I: warn(I, X) :- [1] always hot(X).").unwrap();
    let plain = Options::default();
    let saved = program.session(&[], &plain).unwrap().save().unwrap();
    let refusal = |session: Session| session.restore(&saved).err().unwrap().to_string();

    let mut used = program.session(&[], &plain).unwrap();
    used.advance(0).unwrap();
    assert!(refusal(used).contains("has had no input"));
    let ending = options(|options| options.horizon = Some(9.into()));
    assert!(refusal(program.session(&[], &ending).unwrap()).contains("with `--horizon 9`"));
    let data = [Data::bytes("more", "hot(b1).")];
    assert!(refusal(program.session(&data, &plain).unwrap()).contains("data files"));
    let changes = program.session_of_changes(&[], &plain).unwrap().restore(&saved);
    assert!(changes.err().unwrap().to_string().contains("with `--changes`"));

    let restricted = options(|options| options.chase = elarsc::Chase::Restricted);
    let error = program.session(&[], &restricted).unwrap().save().unwrap_err();
    assert!(error.to_string().contains("restricted chase cannot be saved"), "{error}");
}
