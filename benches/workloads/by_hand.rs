//! The quiet workloads, written by hand for differential dataflow: what a user would build instead.
//!
//! It has three advantages: names are numbers, the reader keeps the on/off state so that no rule has
//! to, and it only counts its changes.

use std::cell::Cell;
use std::collections::HashSet;
use std::fs::{File, read_to_string};
use std::io::{BufRead, BufReader};
use std::rc::Rc;

use differential_dataflow::input::Input;
use differential_dataflow::operators::*;

/// Takes the job, the data, and the keys, window and horizon. Prints the changes, and its peak memory in kB.
pub fn run(args: Vec<String>) {
    let [keys, window, horizon] = [2, 3, 4].map(|position| args[position].parse::<u64>().unwrap());
    timely::execute_directly(move |worker| {
        let job = args[0].as_str();
        let changes = Rc::new(Cell::new(0u64));
        let counter = changes.clone();
        let (mut first, mut second, probe) = worker.dataflow::<u64, _, _>(|scope| {
            let (first, pairs) = scope.new_collection::<(u32, u32), isize>();
            let (second, singles) = scope.new_collection::<u32, isize>();
            let answers = match job {
                "fleet" => {
                    let live = pairs.explode(move |(d, v)| Some((d, (1isize, v as isize))));
                    let live = live
                        .clone()
                        .concat(live.delay(move |t| t + window + 1).negate())
                        .count_total();
                    let silent = singles
                        .map(|d| (d, 0u8))
                        .antijoin(live.clone().map(|(d, _)| d))
                        .delay(move |t| window.max(*t));
                    silent.concat(live.filter(|(_, (n, sum))| *sum > 88 * n).map(|(d, _)| (d, 1u8)))
                }
                "doors" => {
                    let fresh = singles
                        .clone()
                        .concat(singles.delay(move |t| t + window).negate())
                        .distinct_total();
                    pairs.antijoin(fresh).map(|(d, _)| (d, 0u8))
                }
                _ => {
                    let gateway = singles.clone().filter(|n| *n == 0);
                    let links = pairs.flat_map(|(a, b)| [(a, b), (b, a)]);
                    let online = gateway.clone().iterate(|inner, online| {
                        links
                            .enter(inner)
                            .semijoin(online)
                            .map(|(_, b)| b)
                            .concat(gateway.enter(inner))
                            .distinct()
                    });
                    singles.concat(online.negate()).map(|n| (n, 0u8))
                }
            };
            let answers = answers
                .consolidate()
                .inspect(move |(_, t, _)| counter.set(counter.get() + u64::from(*t <= horizon)));
            (first, second, answers.probe().0)
        });
        if job != "doors" {
            (0..keys as u32).for_each(|key| second.insert(key));
        }
        let mut on = HashSet::new();
        let mut pending = 0;
        let batch = if job == "network" { 500 } else { 20_000 };
        for line in BufReader::new(File::open(&args[1]).unwrap()).lines() {
            let line = line.unwrap();
            let mut numbers = line
                .split(|c: char| !c.is_ascii_digit())
                .filter(|s| !s.is_empty())
                .map(|s| s.parse::<u64>().unwrap());
            let (time, a, b) = (
                numbers.next().unwrap(),
                numbers.next().unwrap_or(0) as u32,
                numbers.next().unwrap_or(0) as u32,
            );
            if time > *first.time() {
                first.advance_to(time);
                second.advance_to(time);
                if pending >= batch {
                    first.flush();
                    second.flush();
                    worker.step_while(|| probe.less_than(&time));
                    pending = 0;
                }
            }
            pending += 1;
            match job {
                _ if !line.contains('(') => {}
                "fleet" => first.insert((a, b)),
                _ if line.contains("opened") || line.contains("up") => {
                    if on.insert((a, b)) {
                        first.insert((a, b));
                        if job == "doors" && time > 0 {
                            second.insert(a);
                        }
                    }
                }
                _ => {
                    if on.remove(&(a, b)) {
                        first.remove((a, b));
                    }
                }
            }
        }
        drop((first, second));
        while worker.step() {}
        println!("{}", changes.get());
    });
    let status = read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    println!("{}", peak.unwrap_or_default());
}
