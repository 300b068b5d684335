//! Pictures. All text goes through [`label`], so that it stays text.

use elarsc_rules::Time;
use unicode_width::UnicodeWidthStr;

use super::Chart;
use super::timeline::fit;
use crate::diagnostics::printable;

const ROW: f64 = 22.0;
const LETTER: f64 = 7.3;
const MARGIN: f64 = 16.0;
const PLOT: f64 = 760.0;
const LONGEST_LABEL: usize = 48;
/// A palette that colour-blind readers can tell apart.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    let text = printable(text)
        .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;");
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{text}</text>\n")
}

fn rectangle(x: f64, y: f64, width: f64, height: f64, colour: &str) -> String {
    format!(
        "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" fill=\"{colour}\"/>\n"
    )
}

/// Rows with a name each, beside a plot with marks at shares of its width.
struct Frame {
    left: f64,
    rows: usize,
    body: String,
}

impl Frame {
    fn new(names: &[String], marks: &[(f64, String)]) -> Frame {
        let longest =
            names.iter().map(|name| name.width()).max().unwrap_or(0).clamp(10, LONGEST_LABEL);
        let mut frame = Frame {
            left: 2.0 * MARGIN + longest as f64 * LETTER,
            rows: names.len(),
            body: String::new(),
        };
        for (row, name) in names.iter().enumerate() {
            frame.body += &rectangle(frame.left, frame.top(row) + 1.0, PLOT, ROW - 2.0, "#f3f4f6");
            frame.body += &label(
                frame.left - MARGIN / 2.0,
                frame.top(row) + 15.0,
                "end",
                fit(name, longest).trim_end(),
            );
        }
        for (share, name) in marks {
            let x = frame.left + share * PLOT;
            frame.body +=
                &rectangle(x, frame.top(0) - 4.0, 0.6, names.len() as f64 * ROW + 4.0, "#9ca3af");
            frame.body += &label(x, frame.top(0) - 8.0, "middle", name);
        }
        frame
    }

    fn top(&self, row: usize) -> f64 {
        MARGIN + (row + 1) as f64 * ROW
    }

    /// A bar between two shares of the width, wide enough to be seen.
    fn bar(&mut self, row: usize, from: f64, to: f64, colour: usize) {
        self.body += &rectangle(
            self.left + from * PLOT,
            self.top(row) + 4.0,
            ((to - from) * PLOT).max(2.0),
            ROW - 8.0,
            COLOURS[colour % COLOURS.len()],
        );
    }

    fn finish(self) -> String {
        let (width, height) = (self.left + PLOT + 6.0 * MARGIN, self.top(self.rows) + MARGIN);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" \
             font-family=\"monospace\" font-size=\"12\" fill=\"#111827\">\n{}{}</svg>\n",
            rectangle(0.0, 0.0, width + 1.0, height + 1.0, "white"),
            self.body
        )
    }
}

pub(crate) fn timeline_svg(chart: &Chart) -> String {
    let (first, clock) = (*chart.times.start(), chart.shown.clock);
    let share = |time: Time| (time - first) as f64 / chart.len() as f64;
    let most_marks = (PLOT / (LETTER * (clock.name(*chart.times.end()).len() + 3) as f64)) as Time;
    let mut round_steps = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u64.pow(power)));
    let step = round_steps
        .find(|step| chart.len() <= step.saturating_mul(most_marks))
        .unwrap_or(chart.len());
    let times = (0..chart.len().div_ceil(step)).map(|mark| first + mark * step);
    let marks: Vec<(f64, String)> =
        times.map(|time| (share(time) + 0.5 / chart.len() as f64, clock.name(time))).collect();
    let mut frame = Frame::new(&chart.rows().map(|(_, name, _)| name).collect::<Vec<_>>(), &marks);
    for (row, (predicate, _, runs)) in chart.rows().enumerate() {
        // Runs closer than a pixel are drawn as one, so the file's size depends on the rows alone.
        for near in runs.chunk_by(|a, b| (share(*b.start()) - share(a.end() + 1)) * PLOT < 1.0) {
            frame.bar(
                row,
                share(*near[0].start()),
                share(near[near.len() - 1].end() + 1),
                predicate,
            );
        }
    }
    frame.finish()
}

/// Durations on a logarithmic scale. Each row has a name, a colour, and its seconds or why there are none.
pub(crate) fn bars_svg(rows: &[(String, usize, Result<f64, String>)]) -> String {
    let powers =
        || rows.iter().filter_map(|(_, _, seconds)| Some(seconds.as_ref().ok()?.max(1e-6).log10()));
    let least = powers().reduce(f64::min).unwrap_or(0.0).ceil() as i32 - 1;
    let greatest = powers().reduce(f64::max).unwrap_or(0.0).floor() as i32 + 1;
    let share = |power: f64| (power - f64::from(least)) / f64::from(greatest - least);
    let marks: Vec<(f64, String)> = (least..=greatest)
        .map(|power| {
            (share(power.into()), format!("{:.*} s", (-power).max(0) as usize, 10f64.powi(power)))
        })
        .collect();
    let mut frame =
        Frame::new(&rows.iter().map(|(name, ..)| name.clone()).collect::<Vec<_>>(), &marks);
    for (row, (_, colour, seconds)) in rows.iter().enumerate() {
        let end = seconds.as_ref().map_or(0.0, |seconds| share(seconds.max(1e-6).log10()));
        if seconds.is_ok() {
            frame.bar(row, 0.0, end, *colour);
        }
        let text = seconds.as_ref().map_or_else(
            |reason| fit(reason, 100).trim_end().to_owned(),
            |seconds| format!("{seconds:.3} s"),
        );
        frame.body += &label(frame.left + end * PLOT + 6.0, frame.top(row) + 15.0, "start", &text);
    }
    frame.finish()
}
