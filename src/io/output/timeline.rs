//! A chart for the terminal: a row per fact and a column per time point.

use elarsc_rules::Time;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::Chart;

const LEAST_WIDTH: usize = 20;

/// The text cut or padded to a width on the screen.
pub(super) fn fit(text: &str, width: usize) -> String {
    if text.width() <= width {
        return format!("{text}{}", " ".repeat(width - text.width()));
    }
    let mut used = 0;
    let fits = |letter: &char| {
        used += letter.width().unwrap_or(0).max(1);
        used < width
    };
    fit(&text.chars().take_while(fits).chain(['…']).collect::<String>(), width.max(1))
}

/// Where there are more time points than columns, a column stands for several.
pub(crate) fn timeline_text(chart: &Chart, width: usize) -> String {
    let width = width.max(LEAST_WIDTH);
    let label_width =
        chart.rows().map(|(_, label, _)| label.width()).max().unwrap_or(0).min(width * 2 / 5);
    let room = width - label_width - 1;
    let step = chart.len().div_ceil(room as Time);
    let (first, columns) = (*chart.times.start(), chart.len().div_ceil(step) as usize);

    let mut text = axis(chart, step, columns, room)
        .map(|line| format!("{} {}\n", " ".repeat(label_width), line.trim_end()))
        .concat();
    for (_, label, runs) in chart.rows() {
        let mut held = vec![0; columns];
        for run in runs {
            for column in (run.start() - first) / step..=(run.end() - first) / step {
                let start = first + column * step;
                held[column as usize] +=
                    (*run.end()).min(start + step - 1) - start.max(*run.start()) + 1;
            }
        }
        let cell = |(column, &held): (usize, &Time)| match held {
            0 => '·',
            _ if held == step.min(chart.len() - column as Time * step) => '█',
            _ => '▒',
        };
        text += &format!(
            "{} {}\n",
            fit(&label, label_width),
            held.iter().enumerate().map(cell).collect::<String>()
        );
    }
    if chart.rows().len() == 0 {
        text += "no answers\n";
    } else if step > 1 {
        let legend = format!("{step} time points a column: █ at all of them, ▒ at some");
        text += &if legend.width() <= width {
            legend
        } else {
            legend.replace([':', ','], "\n").replace("\n ", "\n")
        };
        text.push('\n');
    }
    text
}

/// Names of time points, and marks below their first letters.
fn axis(chart: &Chart, step: Time, columns: usize, room: usize) -> [String; 2] {
    let name = |column: usize| chart.shown.clock.name(chart.times.start() + column as Time * step);
    let spacing = (name(columns - 1).len() + 2).next_multiple_of(5);
    let names = (0..columns)
        .step_by(spacing)
        .filter(|&column| column + name(column).len() <= room)
        .map(|column| format!("{:spacing$}", name(column)));
    [
        names.collect(),
        (0..columns).map(|column| if column % spacing == 0 { '┬' } else { '─' }).collect(),
    ]
}
