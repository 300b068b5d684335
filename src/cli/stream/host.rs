//! Puts what connectors have to say into the words of the command line.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use elarsc_connectors::{Fault, Host, Notice};

use super::metrics::Metrics;
use crate::cli::console::Console;
use crate::diagnostics::{Code, Diagnostic, Sources, Style, codes, printable};

pub fn host(
    console: &Console,
    interrupt: &Arc<AtomicBool>,
    is_durable: bool,
    metrics: &Metrics,
) -> Host {
    let (console, metrics) = (console.clone(), metrics.clone());
    let notify = move |notice| {
        match &notice {
            Notice::Away(name, _) => metrics.board().away.push(name.clone()),
            Notice::Back(name) => metrics.board().welcome_back(name),
            Notice::Gap(_) => {}
        }
        let warning = match notice {
            Notice::Away(_, fault) => described(codes::OUT_OF_REACH, fault),
            Notice::Gap(fault) => described(codes::GAP, fault),
            Notice::Back(_) if console.style == Style::Json => return,
            Notice::Back(name) => {
                return console.say(&printable(&format!("note: {name} is in reach again\n")));
            }
        };
        console.report(&[warning], &Sources::default());
    };
    Host {
        bell: Arc::default(),
        notify: Arc::new(notify),
        interrupt: interrupt.clone(),
        is_durable,
    }
}

pub fn failed(fault: Fault) -> Diagnostic {
    described(codes::CONNECTOR, fault)
}

fn described(code: Code, fault: Fault) -> Diagnostic {
    Diagnostic::new(code, fault.message).help(fault.help)
}
