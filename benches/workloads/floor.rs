//! The floor: a loop that only reads, interns and deduplicates facts, on one core.

use std::fs;
use std::path::Path;

use hashbrown::{HashMap, HashSet};

/// Returns the number of distinct facts. Each has at most two arguments, and they come in time order.
pub fn read(path: &Path) -> usize {
    let bytes = fs::read(path).unwrap();
    let mut ids: HashMap<&[u8], u32> = HashMap::new();
    let (mut now, mut present, mut total) = (&b""[..], HashSet::<[u32; 3]>::new(), 0);
    for line in bytes.split(|&byte| byte == b'\n') {
        let mut words = line
            .split(|byte| matches!(byte, b' ' | b'(' | b',' | b')' | b'.'))
            .filter(|word| !word.is_empty());
        let Some(time) = words.next() else { continue };
        if time != now {
            now = time;
            present.clear();
        }
        let mut row = [u32::MAX; 3];
        for (cell, word) in row.iter_mut().zip(words) {
            let next = ids.len() as u32;
            *cell = *ids.entry(word).or_insert(next);
        }
        total += usize::from(present.insert(row));
    }
    total
}
