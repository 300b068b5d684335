//! The options that make a process one of a cluster.

use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use elarsc_dataflow::Invitation;

use super::limits::duration;
use crate::compiler::Checked;
use crate::diagnostics::{Diagnostic, codes, count};
use crate::runtime::{Options, backend, cluster, describe};

#[derive(Args)]
#[command(next_help_heading = "Cluster")]
pub struct Cluster {
    /// With --target dataflow, the address of each process; the traffic is neither authenticated nor encrypted
    #[arg(long, value_name = "HOST:PORT,…", value_delimiter = ',', value_parser = host, requires = "process")]
    pub hosts: Vec<String>,
    /// Which of --hosts this process is, from 0; process 0 prints the answers
    #[arg(long, value_name = "I", requires = "hosts")]
    pub process: Option<usize>,
    /// How long to wait for the other processes to appear
    #[arg(long, value_name = "DURATION", default_value = "60s", value_parser = duration, requires = "hosts")]
    pub connect_timeout: Duration,
}

fn host(text: &str) -> Result<String, &'static str> {
    let (name, port) = text.trim().rsplit_once(':').unwrap_or_default();
    let is_address = !name.is_empty() && port.parse::<u16>().is_ok_and(|port| port > 0);
    is_address.then(|| text.trim().to_owned()).ok_or("expected an address such as 10.0.0.1:2101")
}

impl Cluster {
    /// Whether another process prints the answers.
    pub fn is_silent(&self) -> bool {
        self.process > Some(0)
    }

    /// Refuses what makes no cluster, before any data is read.
    pub fn check(&self, options: &Options) -> Result<(), Diagnostic> {
        let Some(process) = self.process else { return Ok(()) };
        let refuse = |message: String, help| Err(Diagnostic::new(codes::USAGE, message).help(help));
        let is_repeated =
            |&(position, host): &(usize, &String)| self.hosts[..position].contains(host);
        if !backend(options)?.has_workers() {
            refuse("only one target runs on a cluster".to_owned(), "add `--target dataflow`")
        } else if options.history.is_some() {
            refuse("a cluster answers a stream incrementally".to_owned(), "leave out `--history`")
        } else if process >= self.hosts.len() {
            let hosts = count(self.hosts.len(), "host");
            refuse(format!("there is no process {process} among {hosts}"), "processes count from 0")
        } else if let Some((_, host)) = self.hosts.iter().enumerate().find(is_repeated) {
            refuse(format!("`--hosts` has {host} twice"), "give each process a port of its own")
        } else {
            Ok(())
        }
    }

    /// Waits for the other processes, if there are any. `data` stands for the stored facts.
    pub fn join(
        &self,
        checked: &Checked,
        options: &Options,
        streaming: Option<cluster::Streaming<'_>>,
        data: impl FnOnce() -> Result<u128, Diagnostic>,
    ) -> Result<Option<Arc<elarsc_dataflow::Cluster>>, Diagnostic> {
        let Some(process) = self.process.filter(|_| self.hosts.len() > 1) else { return Ok(None) };
        let identity = cluster::identity(checked, options, &self.hosts, streaming, data()?);
        let invitation = Invitation {
            hosts: self.hosts.clone(),
            process,
            timeout: self.connect_timeout,
            identity,
        };
        let joined = elarsc_dataflow::Cluster::join(invitation, options.interrupt.clone());
        Ok(Some(Arc::new(joined.map_err(|failure| describe(failure, "dataflow", Vec::new))?)))
    }
}
