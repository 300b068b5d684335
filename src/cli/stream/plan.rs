//! Sorts the data of a stream by how it is read.

use std::path::PathBuf;
use std::time::Duration;

use elarsc_connectors::{Address, Settings};

use super::wall::Wall;
use crate::cli::args::{self, TimeSource, address_in, split_named};
use crate::compiler::Checked;
use crate::compiler::program::{Input, Predicate};
use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::{Data, Feed, feeds, unfed_inputs, unreadable};
use crate::runtime::cluster::digest_of_file;

pub struct Plan {
    /// These are loaded before the stream begins.
    pub stored: Vec<Feed>,
    /// Files with a time column, whose rows are merged in as time passes.
    pub tables: Vec<Feed>,
    /// There is at least one.
    pub live: Vec<(Feed, Origin)>,
    pub wall: Option<Wall>,
    pub idle: Option<Duration>,
    /// The stream has nothing to do while it waits for standard input.
    pub may_block: bool,
    pub warnings: Vec<Diagnostic>,
}

pub enum Origin {
    StandardInput,
    Followed(PathBuf),
    Broker(Address, Settings),
}

impl Plan {
    pub fn new(args: &args::Stream, checked: &Checked) -> Result<Plan, Diagnostic> {
        let given = given(args)?;
        let data: Vec<Data> = given.iter().map(|(data, _)| data.clone()).collect();
        let feeds = feeds(&checked.program, &checked.folder, &data)?;
        // While facts can still come, any predicate may get some.
        let has_only_tables = feeds.iter().all(|feed| !feed.tables.is_empty())
            && given.iter().any(|(_, origin)| origin.is_some());
        let has_facts =
            |id| !has_only_tables || checked.program.facts.iter().any(|fact| fact.predicate == id);
        let mut plan = Plan {
            stored: Vec::new(),
            tables: Vec::new(),
            live: Vec::new(),
            wall: wall(args, checked)?,
            idle: args.service.idle,
            may_block: false,
            warnings: unfed_inputs(&checked.program, &feeds, has_facts),
        };
        let mut origins = given.into_iter().map(|(_, origin)| origin);
        for feed in feeds {
            match origins.next().flatten() {
                Some(origin) => plan.add_live(feed, origin)?,
                None if feed.is_timed() => plan.tables.push(feed),
                None => plan.stored.push(feed),
            }
        }
        if plan.live.is_empty() {
            plan.live.push((Feed::of_facts(Data::standard_input()), Origin::StandardInput));
        }
        let has_courier = args.out.as_deref().map(address_in).transpose()?.flatten().is_some();
        let has_chores = has_courier || plan.wall.is_some() || args.service.metrics.is_some();
        plan.may_block = !has_chores && matches!(plan.live[..], [(_, Origin::StandardInput)]);
        Ok(plan)
    }

    /// Stands for the tables that are files. The processes of a cluster divide those among them.
    pub fn digest_of_tables(&self) -> Result<u128, Diagnostic> {
        let mut files =
            self.tables.iter().filter_map(|feed| Some((feed, feed.data.regular_file()?.0)));
        files.try_fold(0, |all: u128, (feed, path)| {
            let digest = digest_of_file(path).map_err(|error| unreadable(path, &error))?;
            let predicates = feed.tables.iter().map(|table| table.predicate.index() as u128);
            Ok(predicates.fold(all.rotate_left(1) ^ digest, |all, it| all.rotate_left(7) ^ it))
        })
    }

    fn add_live(&mut self, feed: Feed, origin: Origin) -> Result<(), Diagnostic> {
        let name = feed.data.name();
        if self.live.iter().any(|(other, _)| {
            other.data.name() == name && other.data.predicate() == feed.data.predicate()
        }) {
            return Err(Diagnostic::new(codes::USAGE, format!("{name} is given twice")));
        }
        let is_endless = !matches!(origin, Origin::StandardInput);
        if let Some(table) = feed.tables.first()
            && is_endless
            && !feed.is_timed()
            && self.wall.is_none()
        {
            return Err(Diagnostic::new(codes::USAGE, format!("the rows of {name} have no time"))
                .label(table.span, "this names no time column")
                .help("add `at COLUMN`, or pass `--clock wall` to give each its time of arrival"));
        }
        let is_numbered = |table: &&Input| {
            table.matching.is_none() && table.titles().any(|title| title.position.is_some())
        };
        if let (Origin::Broker(..), Some(table)) = (&origin, feed.tables.iter().find(is_numbered)) {
            let message = format!("the messages of {name} have no numbered columns");
            return Err(Diagnostic::new(codes::USAGE, message)
                .label(table.span, "this has some")
                .help(
                    "name the keys of their JSON, or take them apart with `matching \"REGEX\"`",
                ));
        }
        self.live.push((feed, origin));
        Ok(())
    }
}

/// What a checkpoint knows a source by.
pub fn name_of(feed: &Feed, predicates: &[Predicate]) -> String {
    match (feed.data.predicate(), &feed.tables[..]) {
        (Some(given), _) => format!("{given}={}", feed.data.name()),
        // Several `#input`s may name one file, and the program's folder may be spelt otherwise next time.
        (None, [input @ Input { file: Some(file), .. }]) => {
            let columns: Vec<&str> = input.titles().map(|title| &*title.name).collect();
            let predicate = &predicates[input.predicate.index()].name;
            format!("{predicate}({})={}", columns.join(", "), file.display())
        }
        (None, _) => feed.data.name(),
    }
}

/// Each `--data` and `--follow`, with its origin if it is live.
fn given(args: &args::Stream) -> Result<Vec<(Data, Option<Origin>)>, Diagnostic> {
    let share =
        args.cluster.process.map(|process| (process as u32, args.cluster.hosts.len() as u32));
    let settings = Settings { share, ..args.service.settings() };
    let data = args.inputs.data_and_addresses()?.into_iter().map(|(data, address)| {
        let broker = address.map(|address| Origin::Broker(address, settings.clone()));
        let origin = broker.or(data.is_standard_input().then_some(Origin::StandardInput));
        (data, origin)
    });
    let followed = args.service.follow.iter().map(|argument| {
        let (predicates, path) = split_named(argument);
        if let Some(address) = address_in(path)? {
            let error = Diagnostic::new(codes::USAGE, format!("{address} is no file"));
            return Err(error.help("pass a broker as `--data`"));
        }
        let data = predicates.into_iter().fold(Data::file(path), Data::table_for);
        Ok((data, Some(Origin::Followed(path.to_owned()))))
    });
    data.map(Ok).chain(followed).collect()
}

fn wall(args: &args::Stream, checked: &Checked) -> Result<Option<Wall>, Diagnostic> {
    match (args.service.clock, checked.program.clock.tick) {
        (TimeSource::Data, _) => Ok(None),
        (TimeSource::Wall, Some(tick)) => Ok(Some(Wall(tick))),
        (TimeSource::Wall, None) => {
            Err(Diagnostic::new(codes::USAGE, "`--clock wall` needs `#tick` in the program")
                .help("say how long a time point is, as in `#tick 1s.`"))
        }
    }
}
