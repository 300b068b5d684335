//! What all tasks work on.

use elarsc_rules::{Dictionary, Id, Predicate, PredicateId, Request, Team, Time};

use crate::join::Scratch;
use crate::meter::Meter;
use crate::store::{Annex, Indexes, Tables, Totals};

pub struct Engine {
    pub tables: Tables,
    pub indexes: Indexes,
    pub totals: Vec<Totals>,
    pub dictionary: Dictionary,
    pub meter: Meter,
    pub team: Team,
    pub annex: Annex,
    pub scratch: Scratch,
    pub digests: Vec<u128>,
    /// The triggers that are being written: where each starts among the matches, and its first null.
    pub firings: Vec<(usize, Id)>,
    /// The facts that got their first derivation, or lost their last founded one.
    pub shaken: Vec<(PredicateId, u32)>,
    pub horizon: Time,
    /// Going forward, the present time point.
    pub now: Time,
}

impl Engine {
    pub fn new(
        predicates: &[Predicate],
        dictionary: Dictionary,
        horizon: Time,
        request: &Request,
    ) -> Engine {
        Engine {
            tables: Tables::new(predicates),
            indexes: Indexes::default(),
            totals: Vec::new(),
            dictionary,
            meter: Meter::new(request),
            team: Team::new(request.threads),
            annex: Annex::default(),
            scratch: Scratch::default(),
            digests: Vec::new(),
            firings: Vec::new(),
            shaken: Vec::new(),
            horizon,
            now: 0,
        }
    }
}
