//! Rows as runs of cells. The loops over them are compiled once for each of the usual lengths.

use elarsc_rules::Id;

/// How many look-ups are announced together. Their cache lines must all fit the nearest cache.
pub const AT_ONCE: usize = 64;
/// How many rows a join in bulk takes together.
pub const CHUNK: usize = 128;

/// Calls a method with the length of the rows as a constant, or else with 0.
macro_rules! by_arity {
    ($arity:expr, $receiver:ident.$method:ident($($argument:expr),*)) => {
        match $arity {
            1 => $receiver.$method::<1>($($argument),*),
            2 => $receiver.$method::<2>($($argument),*),
            3 => $receiver.$method::<3>($($argument),*),
            4 => $receiver.$method::<4>($($argument),*),
            _ => $receiver.$method::<0>($($argument),*),
        }
    };
}
pub(super) use by_arity;

/// The length, in a form that the compiler can see through.
#[inline(always)]
pub const fn width<const N: usize>(arity: usize) -> usize {
    if N == 0 { arity } else { N }
}

#[inline(always)]
pub fn hash(ids: impl Iterator<Item = Id>) -> u64 {
    let mut state = 0x243f_6a88_85a3_08d3;
    for id in ids {
        let product = u128::from(state ^ id.bits()) * 0x9e37_79b9_7f4a_7c15;
        state = product as u64 ^ (product >> 64) as u64;
    }
    state
}

#[inline(always)]
pub fn hash_of<const N: usize>(row: &[Id]) -> u64 {
    hash(row[..width::<N>(row.len())].iter().copied())
}

#[inline(always)]
pub fn row(cells: &[Id], arity: usize, index: u32) -> &[Id] {
    &cells[index as usize * arity..][..arity]
}

/// Rows are too short for a call to `memcmp` to pay.
#[inline(always)]
pub fn same(a: &[Id], b: &[Id]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}
