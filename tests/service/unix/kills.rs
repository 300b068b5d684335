//! SIGKILL at random moments must leave the output file of an undisturbed run.
//!
//! `ELARSC_KILLS` sets how many there are, and `ELARSC_FIRST_SEED` the data.

use std::fs;
use std::time::{Duration, SystemTime};

use elarsc_test_support::brokers::{Tansu, free_port};
use fastrand::Rng;

use super::site::{Site, setting};

/// It has nulls, a latch, aggregates and a look-ahead.
const PROGRAM: &str = "
#input temp(belt: text, value: number, id: row) at time.
hot(B) :- temp(B, V, _), V > 80.
cold(B) :- temp(B, V, _), V < 30.
failing(B) :- hot(B).
failing(B) :- @(now - 1) failing(B), not cold(B).
exists I: incident(I, B) :- failing(B), not @(now - 1) failing(B).
incident(I, B) :- failing(B), @(now - 1) incident(I, B).
total(B, S) :- hot(B), S = sum { V, I : [5] sometime temp(B, V, I) }.
lasting(B, I) :- temp(B, V, I), V > 95, not [+3] sometime cold(B).
#show incident, total, lasting.
";
const KILLS_IN_A_ROUND: u64 = 10;
const HORIZON: u64 = 600;

/// Times, belts and values, somewhat out of order, and now and then late. The last closes the horizon.
fn readings(random: &mut Rng) -> Vec<(u64, String, String)> {
    let mut readings = Vec::new();
    for time in 0..HORIZON {
        for _ in 0..random.u64(0..8) {
            let delay = if random.u8(..20) == 0 { random.u64(..5) } else { 0 };
            let value = format!("{}.{}", random.u8(..100), random.u16(100..1000));
            readings.push((
                time.saturating_sub(delay),
                format!("belt_number_{}", random.u8(..9)),
                value,
            ));
        }
    }
    readings.push((HORIZON + 10, "last".to_owned(), "0".to_owned()));
    readings
}

fn rounds(mut round: impl FnMut(&Site, &mut Rng, u64)) {
    let first = setting("ELARSC_FIRST_SEED", 0);
    for seed in first..first + setting("ELARSC_KILLS", KILLS_IN_A_ROUND).div_ceil(KILLS_IN_A_ROUND)
    {
        let site = Site::with(PROGRAM);
        round(&site, &mut Rng::with_seed(seed), seed);
        let (out, expected) = (site.read("out"), site.read("stdout"));
        assert!(
            ["incident(_:", "total(", "lasting("].iter().all(|it| expected.contains(it)),
            "{expected}"
        );
        let difference = out.lines().zip(expected.lines()).find(|(one, other)| one != other);
        assert!(
            out == expected,
            "seed {seed}: {difference:?}, {} bytes of {}",
            out.len(),
            expected.len()
        );
    }
}

fn options(source: &str) -> String {
    format!("{source} --lateness 2 --horizon {HORIZON} --changes")
}

/// Lets `feed` give each next share of the input, and kills the stream while it is at work on it.
fn disturb(site: &Site, source: &str, random: &mut Rng, mut feed: impl FnMut(u64, &mut Rng)) {
    let options = format!("{} --state state --checkpoint-every 1ms --out out", options(source));
    let check = |messages: String| {
        assert!(!messages.contains("W0316") && !messages.contains("W07"), "{messages}")
    };
    for share in 0..KILLS_IN_A_ROUND {
        let written = site.read("out").len();
        let (started, mut stream) = (SystemTime::now(), site.start(&options));
        // Until the first checkpoint, nothing says which file the stream began with.
        stream.until("there is a checkpoint", || site.path("state/checkpoint").exists());
        feed(share, random);
        // Most kills wait for a sign of work, and the others may hit the start.
        for _ in 0..if random.u8(..4) > 0 { 500 } else { 0 } {
            if site.read("out").len() > written {
                break;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        std::thread::sleep(Duration::from_micros(random.u64(..20_000)));
        check(stream.kill());
        let unfinished =
            site.path("state/checkpoint.new").metadata().and_then(|file| file.modified());
        if std::env::var_os("ELARSC_KILLS").is_some()
            && unfinished.is_ok_and(|written| written > started)
        {
            println!("{source}: killed in the middle of a checkpoint");
        }
    }
    feed(KILLS_IN_A_ROUND, random);
    check(site.start(&options).ends(0));
}

/// One of the even shares of a list: one for each kill, and the rest.
fn share_of<T>(all: &[T], share: u64) -> &[T] {
    let edge = |share: u64| all.len() * share as usize / (KILLS_IN_A_ROUND as usize + 1);
    &all[edge(share)..edge(share + 1)]
}

pub fn of_a_followed_file_that_rotates() {
    rounds(|site, random, _| {
        // Only the first row shows that the commas of all others are decimal.
        let header = "time;belt;value\r\n";
        let row = |(time, belt, value): &(u64, String, String)| {
            format!("{time};{belt};{}\r\n", value.replace('.', ","))
        };
        let rows: String = readings(random).iter().map(row).collect();
        let all = format!("{header}0;first;0,5\r\n{rows}");
        site.append("all.csv", &all);
        site.append("t.csv", "");
        let mut rotated = 0;
        disturb(site, "--follow temp=t.csv", random, |share, random| {
            for piece in share_of(all.as_bytes(), share).split_inclusive(|&byte| byte == b'\n') {
                site.append("t.csv", piece);
                if piece.ends_with(b"\n") && random.u8(..150) == 0 {
                    rotate(site, rotated, random.bool());
                    rotated += 1;
                    site.append("t.csv", if random.bool() { header } else { "" });
                }
            }
        });
        assert!(rotated > 3);
        site.start(&format!("{} < all.csv", options("--data temp=-")))
            .fails(0, &[" late, 0 unreadable"]);
    });
}

/// As logrotate does it, with or without `copytruncate`.
fn rotate(site: &Site, rotated: u32, copies: bool) {
    for number in (1..=rotated).rev() {
        site.rename(&format!("t.csv.{number}"), &format!("t.csv.{}", number + 1));
    }
    if copies {
        fs::copy(site.path("t.csv"), site.path("t.csv.1")).unwrap();
        fs::write(site.path("t.csv"), "").unwrap();
    } else {
        site.rename("t.csv", "t.csv.1");
    }
}

pub fn of_a_topic_with_three_partitions() {
    let tansu = Tansu::start(free_port());
    rounds(|site, random, seed| {
        let topic = format!("readings{seed}");
        let source = format!("--data temp={}", tansu.create(&topic, 3));
        let partitions = [(); 3].map(|()| readings(random));
        disturb(site, &source, random, |share, random| {
            let mut order = [0, 1, 2];
            random.shuffle(&mut order);
            for number in order {
                for batch in share_of(&partitions[number], share).chunks(random.usize(30..200)) {
                    let records = batch.iter().map(|(time, belt, value)| {
                        (None, format!(r#"{{"time":{time},"belt":"{belt}","value":{value}}}"#), 0)
                    });
                    tansu.produce(&topic, number as i32, records);
                }
            }
        });
        site.start(&options(&source)).fails(0, &[" late, 0 unreadable"]);
    });
}
