//! `--target dataflow` across processes.

use std::io::Write;
use std::net::TcpStream;

use elarsc::Options;
use elarsc_test_support::brokers::{Tansu, free_port};
use elarsc_test_support::{Shape, changes, for_samples, has_answers, lines};

use super::site::{Running, Site};

/// Each process has a folder of its own.
struct Cluster {
    sites: Vec<Site>,
    hosts: Vec<String>,
}

impl Cluster {
    fn new(processes: usize, program: &str) -> Cluster {
        Cluster {
            sites: (0..processes).map(|_| Site::with(program)).collect(),
            hosts: (0..processes).map(|_| format!("127.0.0.1:{}", free_port())).collect(),
        }
    }

    fn options(&self, process: usize, more: &str) -> String {
        let threads = if more.contains("--threads") { "" } else { "--threads 1" };
        let hosts = self.hosts.join(",");
        format!("--target dataflow --hosts {hosts} --process {process} {threads} {more}")
    }

    fn start(&self, process: usize, more: &str) -> Running<'_> {
        self.sites[process].start(&self.options(process, more))
    }

    fn start_all<const N: usize>(&self, more: &str) -> [Running<'_>; N] {
        std::array::from_fn(|process| self.start(process, more))
    }

    /// What the first prints. All must succeed, and the others print nothing.
    #[track_caller]
    fn output(&self, running: Vec<Running<'_>>) -> String {
        running.into_iter().for_each(|process| drop(process.ends(0)));
        assert!(self.sites[1..].iter().all(|site| site.read("stdout").is_empty()));
        self.sites[0].read("stdout")
    }

    #[track_caller]
    fn batch(&self, more: &str) -> String {
        let start =
            |(process, site): (usize, _)| Site::start_batch(site, &self.options(process, more));
        self.output(self.sites.iter().enumerate().map(start).collect())
    }

    /// Each process has its own standard input.
    #[track_caller]
    fn stream(&self, inputs: &[&str], more: &str) -> String {
        let start = |(process, input): (usize, &&str)| {
            std::fs::write(self.sites[process].path("input"), input).unwrap();
            self.start(process, &format!("{more} < input"))
        };
        self.output(inputs.iter().enumerate().map(start).collect())
    }
}

pub fn random_programs_print_the_bytes_of_the_chase() {
    let shape = Shape { leans_forward: true, is_lasting: true, max_horizon: 16, ..Shape::TEMPORAL };
    for_samples(12, shape, |sample, compiled| {
        sample.expected()?;
        sample.stream_changes(&Options::default()).ok()?;
        let facts = compiled.run(&[], &Options::default()).unwrap().facts;
        assert_eq!(Cluster::new(2, &sample.text()).batch("--threads 2"), lines(&facts));

        let mut inputs = [String::new(), String::new()];
        for (_, line) in &sample.facts {
            inputs[line.len() % 2] += &format!("{line}\n");
        }
        let is_known = |line: &str| sample.program.matches(line).count() > 1;
        let mut shown = sample.program.lines().filter_map(|line| line.strip_prefix("#show "));
        if shown
            .all(|names| names.split([',', '.']).all(|name| is_known(&format!("{}(", name.trim()))))
        {
            let streamed =
                Cluster::new(2, &sample.program).stream(&[&inputs[0], &inputs[1]], "--changes");
            assert_eq!(streamed, changes(&facts, sample.horizon));
        }
        has_answers(&lines(&facts))
    });
}

pub fn the_timeline_is_that_of_all_inputs_together() {
    let cluster = Cluster::new(3, "#tick 1s. quiet(X) :- p(X), not [+2] sometime q(X).");
    let inputs = [
        "+@2024-01-01T00:00:03Z p(a).\n@2024-01-01T00:00:04Z..2024-01-01T00:00:05Z p(b).\n",
        "@2024-01-01T00:00:00Z p(c).\n@2024-01-01T00:00:05Z q(a).\n-@2024-01-01T00:00:08Z p(a).\n\
         @2024-01-01T00:00:09Z p(d).\n",
        "",
    ];
    let expected = "@2024-01-01T00:00:00Z quiet(c).\n\
                    @2024-01-01T00:00:04Z..2024-01-01T00:00:05Z quiet(b).\n\
                    @2024-01-01T00:00:06Z..2024-01-01T00:00:07Z quiet(a).\n\
                    @2024-01-01T00:00:09Z quiet(d).\n";
    assert_eq!(cluster.stream(&inputs, "--format intervals"), expected);
    let at = cluster.stream(&inputs, "--at 7 --changes");
    assert_eq!(at, "+@2024-01-01T00:00:07Z quiet(a).\n-@2024-01-01T00:00:08Z quiet(a).\n");
}

pub fn stored_facts_and_tables_are_divided() {
    let program = "#input temp(id, value) at time from \"temp.csv\".\n\
                   total(N, S) :- N = count { D : device(D) }, S = sum { V, D : temp(D, V), device(D) }.";
    let cluster = Cluster::new(2, program);
    for site in &cluster.sites {
        site.append(
            "devices.lars",
            (0..50).map(|id| format!("device(d{id}).\n")).collect::<String>(),
        );
        let rows = (0..100).map(|row| format!("{},d{},{row}\n", row / 50, row % 50));
        site.append("temp.csv", "time,id,value\n".to_owned() + &rows.collect::<String>());
    }
    let expected = "@0 total(50, 1225).\n@1 total(50, 3725).\n";
    assert_eq!(cluster.batch("--data devices.lars"), expected);
    assert_eq!(cluster.stream(&["", ""], "--data devices.lars"), expected);

    cluster.sites[1].append("temp.csv", "2,d0,1\n");
    for process in cluster.start_all::<2>("--data devices.lars") {
        process.fails(4, &["has other stored data"]);
    }
}

pub fn a_time_point_is_answered_when_all_have_closed_it() {
    let cluster = Cluster::new(2, "both(X) :- p(X), q(X).");
    let [mut first, mut second] = cluster.start_all("");
    let [mut one, mut other] = [first.input(), second.input()];
    one.write_all(b"@1 p(a).\n@2 p(b).\n@9.\n").unwrap();
    other.write_all(b"@1 q(a).\n@2.\n").unwrap();
    first.prints("@1 both(a).\n");
    other.write_all(b"@2 q(b).\n@3.\n").unwrap();
    first.prints("@1 both(a).\n@2 both(b).\n");
    drop((one, other));
    cluster.output(vec![first, second]);
}

pub fn each_takes_its_share_of_the_partitions() {
    let cluster = Cluster::new(2, "all(N) :- N = count { X : p(X) }.");
    let tansu = Tansu::start(free_port());
    let options = format!("--data {} --horizon 0 --stats", tansu.create("in", 3));
    for partition in 0..3 {
        let lines = [format!("@0 p({partition})."), "@1.".to_owned()];
        tansu.produce("in", partition, lines.map(|line| (None, line, 0)));
    }
    assert_eq!(cluster.output(cluster.start_all::<2>(&options).into()), "@0 all(3).\n");
    for (site, facts) in cluster.sites.iter().zip([2, 1]) {
        assert!(site.read("stderr").contains(&format!("input facts          {facts}\n")));
    }

    let [first, second] = cluster.start_all(&format!("--data {}", tansu.create("small", 1)));
    second.fails(1, &["has no partition for process 1"]);
    first.fails(4, &["process 1 at"]);
}

pub fn a_death_ends_the_others() {
    for (victim, signal, words) in
        [(1, "KILL", "has stopped"), (0, "STOP", "has not been heard from")]
    {
        let cluster = Cluster::new(3, "q(X) :- p(X).");
        let mut processes = Vec::from(cluster.start_all::<3>(""));
        let mut inputs: Vec<_> = processes.iter_mut().map(Running::input).collect();
        inputs.iter_mut().for_each(|input| input.write_all(b"@0 p(a).\n@1.\n").unwrap());
        processes[0].prints("@0 q(a).\n");
        // One waits for its input, and the other for the end of the timeline.
        inputs.pop();
        let dead = processes.remove(victim);
        dead.signal(signal);
        let name = format!("process {victim} at {} {words}", cluster.hosts[victim]);
        processes.into_iter().for_each(|process| drop(process.fails(4, &["E0407", &name])));
    }
}

pub fn one_that_never_appears_is_named() {
    let cluster = Cluster::new(3, "q(X) :- p(X).");
    let name = format!("process 1 at {} did not appear", cluster.hosts[1]);
    let first = cluster.start(0, "--connect-timeout 2s");
    let last = cluster.start(2, "");
    first.fails(4, &[&name, "within 2s"]);
    last.fails(4, &[&name]);
}

pub fn processes_that_differ_refuse_each_other() {
    let differences = [
        ("r(X) :- p(X).", "", "has another program"),
        ("", "--threads 2", "has another number of `--threads`"),
        ("", "--horizon 5", "has another `--horizon`"),
        ("", "--lateness 5", "has another `--lateness`"),
        ("", "--max-jump 5", "has another `--max-jump`"),
    ];
    for (rule, options, words) in differences {
        let cluster = Cluster::new(2, "q(X) :- p(X).");
        cluster.sites[1].append("p.lars", rule);
        let processes = [cluster.start(0, ""), cluster.start(1, options)];
        processes.into_iter().for_each(|process| drop(process.fails(4, &[words])));
    }
}

pub fn a_stranger_is_ignored_and_no_other_address_is_listened_on() {
    let cluster = Cluster::new(2, "q(X) :- p(X). @0 p(a).");
    let mut first = cluster.start(0, "< /dev/null");
    let mut stranger = None;
    first.until("it listens", || stranger.insert(TcpStream::connect(&cluster.hosts[0])).is_ok());
    stranger.unwrap().unwrap().write_all(b"GET / HTTP/1.0\r\n\r\n").unwrap();
    assert!(TcpStream::connect(cluster.hosts[0].replace("127.0.0.1", "127.0.0.2")).is_err());
    assert_eq!(cluster.output(vec![first, cluster.start(1, "< /dev/null")]), "@0 q(a).\n");
}

pub fn mistakes_in_the_options_are_explained() {
    let site = Site::with("q(X) :- p(X).");
    let hosts = format!("--hosts 127.0.0.1:{0},127.0.0.1:{1}", free_port(), free_port());
    for (options, words) in [
        (format!("{hosts} --process 0"), "add `--target dataflow`"),
        (format!("{hosts} --process 2 --target dataflow"), "no process 2 among 2 hosts"),
        (format!("{hosts} --process 0 --target dataflow --history 2"), "leave out `--history`"),
        ("--hosts here --process 0".to_owned(), "expected an address"),
        ("--target dataflow --state state".to_owned(), "cannot be saved"),
    ] {
        site.start(&options).fails(2, &[words]);
    }
}
