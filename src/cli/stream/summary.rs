//! What is said when a stream has stopped.

use std::time::Instant;

use super::runner::Runner;
use crate::cli::stats::Stats;

pub fn summarise(runner: Runner<'_>, started: Instant) {
    let Runner { stream, rejects, replay, latencies, console, checked, .. } = runner;
    let left_out = stream
        .left_out()
        .map(|warning| warning.note("a stream is not read on once its horizon has closed"));
    console.report(
        &stream
            .left_out_before_start()
            .into_iter()
            .chain(left_out)
            .chain(stream.stray_stops())
            .chain(rejects.summary())
            .collect::<Vec<_>>(),
        &checked.sources,
    );
    let notes = replay.summary().into_iter().chain(stream.cut_windows());
    notes.for_each(|note| console.say(&format!("note: {note}\n")));
    if let Some(latencies) = latencies {
        let mut stats = Stats::default();
        stats.count("time_points", stream.answered());
        stats.count("input_facts", stream.facts);
        stats.count("rejected_lines", rejects.total());
        stats.count("bytes_sent", stream.cluster.as_ref().map(|cluster| cluster.sent()));
        stats.count(
            "facts_per_second",
            (stream.facts as f64 / started.elapsed().as_secs_f64()) as u64,
        );
        for (name, quantile) in
            [("latency_median_ms", 0.5), ("latency_p99_ms", 0.99), ("latency_worst_ms", 1.0)]
        {
            stats.measure(name, latencies.value_at_quantile(quantile) as f64 / 1e6, 4);
        }
        stats.seconds("total", started.elapsed());
        stats.costs(&stream.costs(), &checked.sources);
        stats.print(None, console);
    }
}
