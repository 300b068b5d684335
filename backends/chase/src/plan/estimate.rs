//! How many rows a look-up will give.

use crate::store::{Table, hash};

const SAMPLE: u32 = 128;

/// The expected number of rows that agree with a given row on these columns.
///
/// It counts equal pairs in a sample. A large group weighs by its size there, just as it does in a
/// join, so skewed keys look as costly as they are.
pub fn fan_out(table: &Table, columns: &[usize]) -> f64 {
    let rows = f64::from(table.len());
    if columns.len() == table.arity() {
        return rows.min(0.5);
    }
    if columns.is_empty() || table.len() < 2 {
        return rows;
    }
    let taken = table.len().min(SAMPLE);
    let stride = table.len() / taken;
    // Rows come in patterns, so each is taken from a scattered place within its stride.
    let sample = (0..taken).map(|index| {
        table.row(index * stride + index.wrapping_mul(0x9e37_79b9).rotate_left(16) % stride)
    });
    let mut keys: Vec<u64> =
        sample.map(|row| hash(columns.iter().map(|&column| row[column]))).collect();
    keys.sort_unstable();
    let equal_pairs: usize =
        keys.chunk_by(|a, b| a == b).map(|group| group.len() * (group.len() - 1)).sum();
    let share = equal_pairs as f64 / f64::from(taken * (taken - 1));
    // Groups too small for the sample to see are likelier the more columns are free.
    1.0 + (rows - 1.0) * share + 0.1 * (table.arity() - columns.len()) as f64
}
