//! The events of an auction site, after the Nexmark benchmark.
//!
//! Of 50 events, one is a new person, three are auctions and 46 are bids; ten come in each millisecond.
//! Half the bids go to one hot auction, and three quarters come from one hot bidder. Both change as time passes.

use std::fmt::Write;

use fastrand::Rng;

pub const PER_TIME_POINT: u64 = 10;
pub const TABLES: [&str; 3] = ["person", "auction", "bid"];

const STATES: [&str; 6] = ["AZ", "CA", "ID", "OR", "WA", "WY"];
const CITIES: [&str; 6] = ["Phoenix", "Los Angeles", "Boise", "Portland", "Seattle", "Cheyenne"];

/// Calls `visit` with the position of each event's table, its time and its values.
fn generate(events: u64, mut visit: impl FnMut(usize, u64, &[String])) {
    let mut random = Rng::with_seed(1);
    let (mut people, mut auctions) = (0, 0);
    // One of the `among` newest, or more often the hot one.
    let pick = |random: &mut Rng, count: u64, among: u64, hot_in_four: u8| match random.u8(..4) {
        draw if draw < hot_in_four => (count - 1) / 100 * 100,
        _ => random.u64(count.saturating_sub(among)..count),
    };
    for event in 0..events {
        let time = event / PER_TIME_POINT;
        match event % 50 {
            0 => {
                let place = random.usize(..STATES.len());
                let [city, state] = [CITIES, STATES].map(|names| format!("\"{}\"", names[place]));
                visit(0, time, &[people.to_string(), format!("\"person {people}\""), city, state]);
                people += 1;
            }
            1..=3 => {
                let seller = pick(&mut random, people, 1000, 3);
                let values = [auctions, seller, random.u64(10..15), time + random.u64(1..=2000)];
                visit(1, time, &values.map(|value| value.to_string()));
                auctions += 1;
            }
            _ => {
                // The last digit tells the bids of one time point apart, since facts are a set.
                let price = 10f64.powf(6.0 * random.f64()) as u64 * 10 + event % PER_TIME_POINT;
                let values = [
                    pick(&mut random, auctions, 100, 2),
                    pick(&mut random, people, 1000, 3),
                    price,
                ];
                visit(2, time, &values.map(|value| value.to_string()));
            }
        }
    }
}

/// The events of some tables as facts, and a mark at the end.
pub fn facts(events: u64, is_wanted: [bool; 3]) -> String {
    let mut text = String::new();
    generate(events, |table, time, values| {
        if is_wanted[table] {
            writeln!(text, "@{time} {}({}).", TABLES[table], values.join(", ")).unwrap();
        }
    });
    text + &format!("@{}.\n", events / PER_TIME_POINT - 1)
}

/// Each table as CSV without a header.
pub fn tables(events: u64) -> [String; 3] {
    let mut texts: [String; 3] = Default::default();
    generate(events, |table, time, values| {
        writeln!(texts[table], "{time},{}", values.join(",")).unwrap()
    });
    texts
}
