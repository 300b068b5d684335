//! The quiet workloads, in which much holds and little changes.

use std::collections::{BTreeSet, VecDeque};
use std::fmt::Write;

use rand_mt::Mt;

use crate::generate::{Generator, Workload, lines};

pub struct Quiet {
    pub workload: Workload,
    /// The job of the hand-written peer, and its keys, window and horizon.
    pub peer: (&'static str, [u64; 3]),
    /// How many lines `--changes` prints, as direct simulations and the peer have found.
    pub changes: usize,
}

/// The numbers of Python's `random.Random(1)`, with which the workloads were first defined.
struct Random(Mt);

impl Random {
    fn new() -> Random {
        Random(Mt::new_with_key([1]))
    }

    fn fraction(&mut self) -> f64 {
        let high = f64::from(self.0.next_u32() >> 5);
        let low = f64::from(self.0.next_u32() >> 6);
        (high * f64::from(1 << 26) + low) / (1u64 << 53) as f64
    }

    fn below(&mut self, end: u32) -> u32 {
        let mut draws = std::iter::repeat_with(|| self.0.next_u32() >> end.leading_zeros());
        draws.find(|&number| number < end).unwrap()
    }

    /// A few distinct numbers among many.
    fn sample(&mut self, end: u32, count: usize) -> Vec<u32> {
        let mut chosen = Vec::new();
        while chosen.len() < count {
            let number = self.below(end);
            chosen.extend((!chosen.contains(&number)).then_some(number));
        }
        chosen
    }
}

pub fn fleet_rules(window: u64) -> String {
    format!(
        "silent(D) :- device(D), not [{window}] sometime temp(D, _), now >= {window}.\n\
         hot(D) :- device(D), A = avg {{ V, T : [{window}] @T temp(D, V) }}, A > 88.\n"
    )
}

/// 10,000 devices report each minute for an hour, and now and then fall silent.
pub fn fleet(generator: &Generator, name: &str, per_second: u64) -> Quiet {
    const DEVICES: u64 = 10_000;
    let mut random = Random::new();
    let mut readings = Vec::new();
    for device in 0..DEVICES {
        let mut second = random.fraction() * 60.0;
        while second < 3600.0 {
            readings.push(((second * per_second as f64) as u64, device, 60 + random.below(36)));
            second += if random.fraction() < 0.01 { 660.0 } else { 60.0 };
        }
    }
    readings.sort_unstable();
    let window = 300 * per_second;
    let horizon = 3600 * per_second;
    let program = fleet_rules(window) + &lines(DEVICES, |device| format!("device(d{device})."));
    let reading = |(time, device, value)| format!("@{time} temp(d{device}, {value}).\n");
    let data = readings.into_iter().map(reading).collect::<String>() + &format!("@{horizon}.\n");
    Quiet {
        workload: generator.workload(name, &program, &data),
        peer: ("fleet", [DEVICES, window, horizon]),
        changes: 25_423,
    }
}

/// 20,000 latches, of which ten flip at each time point.
pub fn doors(generator: &Generator) -> Quiet {
    const DOORS: u32 = 20_000;
    const TICKS: u64 = 20_000;
    let mut random = Random::new();
    let mut is_open = vec![false; DOORS as usize];
    let mut data = String::new();
    for time in 0..TICKS {
        for door in random.sample(DOORS, 10) {
            is_open[door as usize] ^= true;
            let event = if is_open[door as usize] { "opened" } else { "closed" };
            writeln!(data, "@{time} {event}(d{door}).").unwrap();
        }
    }
    let program = "open(D) :- opened(D).\nopen(D) :- @(now - 1) open(D), not closed(D).\n\
                   left_open(D) :- [600] always open(D).\n#show left_open.\n";
    Quiet {
        workload: generator.workload("doors", program, &data),
        peer: ("doors", [DOORS.into(), 600, TICKS - 1]),
        changes: 143_863,
    }
}

/// Reachability over 30,000 links, of which five fail and five return at each time point.
pub fn network(generator: &Generator) -> Quiet {
    const NODES: u32 = 20_000;
    const TICKS: u64 = 2000;
    let mut random = Random::new();
    let mut links: BTreeSet<(u32, u32)> =
        (1..NODES).map(|node| (random.below(node), node)).collect();
    for _ in 0..NODES / 2 {
        let ends = random.sample(NODES, 2);
        links.insert((ends[0].min(ends[1]), ends[0].max(ends[1])));
    }
    let links = Vec::from_iter(links);
    let mut data = String::new();
    let mut write = |time: u64, event: &str, links: &[(u32, u32)]| {
        links.iter().for_each(|(a, b)| writeln!(data, "@{time} {event}(n{a}, n{b}).").unwrap())
    };
    write(0, "up", &links);
    let mut down = VecDeque::new();
    for time in 1..TICKS {
        let back: Vec<_> = down.drain(..if down.len() >= 200 { 5 } else { 0 }).collect();
        let drawn =
            random.sample(links.len() as u32, 5).into_iter().map(|link| links[link as usize]);
        let failing: Vec<_> =
            drawn.filter(|link| !down.contains(link) && !back.contains(link)).collect();
        down.extend(&failing);
        write(time, "up", &back);
        write(time, "down", &failing);
    }
    let program = "link(X, Y) :- up(X, Y).\nlink(X, Y) :- @(now - 1) link(X, Y), not down(X, Y).\n\
                   online(n0).\nonline(Y) :- online(X), link(X, Y).\nonline(X) :- online(Y), link(X, Y).\n\
                   cut_off(X) :- node(X), not online(X).\n#show cut_off.\n"
        .to_owned()
        + &lines(NODES.into(), |node| format!("node(n{node})."));
    Quiet {
        workload: generator.workload("network", &program, &data),
        peer: ("network", [NODES.into(), 0, TICKS - 1]),
        changes: 3310,
    }
}
