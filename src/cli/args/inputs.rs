//! The program and its data.

use std::path::{Path, PathBuf};

use clap::Args;
use elarsc_connectors::Address;

use super::words::{DATES, DECIMALS, one_of};
use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::{Data, Dates, Decimal};
use crate::runtime::{Moment, Options};

#[derive(Args)]
pub struct Inputs {
    /// The LARS+ program
    #[arg(required = true)]
    pub program: Option<PathBuf>,
    /// Facts or JSON Lines, or with PRED= a table for that #input (A,B= for several); `-` is standard input, and `stream` also takes mqtt:// and kafka:// addresses
    #[arg(long, value_name = "[PRED=]FILE")]
    pub data: Vec<PathBuf>,
    /// The last time point, in the place of #horizon
    #[arg(long, value_name = "H")]
    pub horizon: Option<String>,
    /// Start the timeline at this time point or timestamp, and leave out earlier facts
    #[arg(long, value_name = "T")]
    pub from: Option<String>,
    /// End the timeline at this time point or timestamp; the same as --horizon
    #[arg(long, value_name = "T", conflicts_with = "horizon")]
    pub until: Option<String>,
    /// The zone of timestamps that name none, such as Europe/Berlin or +01:00, in the place of #zone
    #[arg(long, allow_hyphen_values = true)]
    pub zone: Option<String>,
    /// The decimal mark in tables, where their cells do not show it
    #[arg(long, value_name = "MARK", value_parser = one_of(DECIMALS))]
    pub decimal: Option<Decimal>,
    /// How tables write dates, where their cells do not show it
    #[arg(long, value_name = "STYLE", value_parser = one_of(DATES))]
    pub dates: Option<Dates>,
}

/// `NAME=PATH` or `NAME,NAME=PATH` in its parts, unless the whole is a file or has no name before the `=`.
pub fn split_named(argument: &Path) -> (Option<&str>, &Path) {
    let is_name = |name: &str| {
        !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
    };
    let named = argument
        .to_str()
        .and_then(|text| text.split_once('='))
        .filter(|(names, _)| names.split(',').all(is_name) && !argument.exists());
    named.map_or((None, argument), |(name, path)| (Some(name), Path::new(path)))
}

/// `None` for the path of a file.
pub fn address_in(path: &Path) -> Result<Option<Address>, Diagnostic> {
    let address = path.to_str().filter(|_| !path.exists()).and_then(Address::parse).transpose();
    address.map_err(|fault| Diagnostic::new(codes::USAGE, fault.message).help(fault.help))
}

impl Inputs {
    pub fn program(&self) -> &Path {
        self.program.as_deref().unwrap_or(Path::new(""))
    }

    pub fn data(&self) -> Result<Vec<Data>, Diagnostic> {
        let stored = |(data, address): (Data, Option<Address>)| match address {
            None => Ok(data),
            Some(address) => Err(Diagnostic::new(codes::USAGE, format!("{address} is no file"))
                .help("only `elarsc stream` reads from a broker")),
        };
        self.data_and_addresses()?.into_iter().map(stored).collect()
    }

    /// The data of an address has its name and its predicates, and no bytes.
    pub fn data_and_addresses(&self) -> Result<Vec<(Data, Option<Address>)>, Diagnostic> {
        let source = |argument: &PathBuf| {
            let (predicate, path) = split_named(argument);
            let address = address_in(path)?;
            let data = match &address {
                Some(address) => Data::bytes(address.to_string(), []),
                None if path == Path::new("-") => Data::standard_input(),
                None => Data::file(path),
            };
            Ok((predicate.into_iter().fold(data, Data::table_for), address))
        };
        let data = self.data.iter().map(source).collect::<Result<Vec<_>, Diagnostic>>()?;
        match data.iter().filter(|(data, _)| data.is_standard_input()).count() {
            0 | 1 => Ok(data),
            _ => Err(Diagnostic::new(codes::USAGE, "only one `--data` can be standard input")),
        }
    }

    pub fn horizon(&self) -> Option<&str> {
        self.horizon.as_deref().or(self.until.as_deref())
    }

    pub fn options(&self) -> Options {
        Options {
            from: self.from.as_deref().map(Moment::from),
            horizon: self.horizon().map(Moment::from),
            zone: self.zone.clone(),
            decimal: self.decimal,
            dates: self.dates,
            ..Options::default()
        }
    }
}
