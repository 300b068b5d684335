//! Finds the ends of tokens sixteen bytes at a time. How long a token is then costs no branch.

use wide::u8x16;

const WINDOW: usize = 16;
/// Ends every token, and stands for what lies past the end.
const END: u8 = b'\n';

/// For each count, the bits of so many bytes.
pub(super) const MASKS: [u128; WINDOW] = {
    let (mut masks, mut count) = ([0; WINDOW], 0);
    while count < WINDOW {
        masks[count] = (1 << (8 * count)) - 1;
        count += 1;
    }
    masks
};

pub(super) struct Scanner<'a> {
    pub bytes: &'a [u8],
    pub at: usize,
    /// A bit for each byte from `base` on that ends a word. It is worked out once for all words of a line.
    stops: u32,
    base: usize,
}

/// Letters, digits and `_`.
#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub bytes: &'a [u8],
    /// The bytes from its start on, the first lowest.
    window: u128,
}

impl Word<'_> {
    /// Its bytes as a number, if they are fewer than sixteen.
    #[inline(always)]
    pub fn packed(self) -> Option<u128> {
        MASKS.get(self.bytes.len()).map(|mask| self.window & mask)
    }
}

/// The same for any bytes without a zero.
pub(super) const fn pack(bytes: &[u8]) -> Option<u128> {
    if bytes.len() >= WINDOW {
        return None;
    }
    let (mut packed, mut rest) = (0, bytes);
    while let [front @ .., last] = rest {
        (packed, rest) = (packed << 8 | *last as u128, front);
    }
    Some(packed)
}

#[inline(always)]
fn within(bytes: u8x16, first: u8, last: u8) -> u8x16 {
    let offsets = bytes - u8x16::splat(first);
    offsets.min(u8x16::splat(last - first)).simd_eq(offsets)
}

#[inline(always)]
fn equal(bytes: u8x16, byte: u8) -> u8x16 {
    bytes.simd_eq(u8x16::splat(byte))
}

#[inline(always)]
fn word_stops(bytes: u8x16) -> u32 {
    let letters = within(bytes | u8x16::splat(0x20), b'a', b'z');
    !(letters | within(bytes, b'0', b'9') | equal(bytes, b'_')).to_bitmask()
}

impl<'a> Scanner<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Scanner<'a> {
        Scanner { bytes, at: 0, stops: 0, base: 0 }
    }

    #[inline(always)]
    fn window<const N: usize>(&self) -> [u8; N] {
        match self.bytes.get(self.at..self.at + N) {
            Some(window) => window.try_into().unwrap_or([END; N]),
            None => last_window(&self.bytes[self.at..]),
        }
    }

    /// The next sixteen bytes, the first lowest.
    #[inline(always)]
    pub fn ahead(&self) -> u128 {
        u128::from_le_bytes(self.window())
    }

    /// Finds the ends of the next words.
    #[inline(always)]
    pub fn survey(&mut self) {
        let window: [u8; 2 * WINDOW] = self.window();
        let (halves, _) = window.as_chunks::<WINDOW>();
        let stops = |half: usize| word_stops(u8x16::from(halves[half])) & 0xffff;
        (self.base, self.stops) = (self.at, stops(0) | stops(1) << WINDOW);
    }

    #[inline(always)]
    pub fn peek(&self) -> u8 {
        self.bytes.get(self.at).copied().unwrap_or(END)
    }

    #[inline(always)]
    pub fn take(&mut self, byte: u8) -> bool {
        if self.bytes.get(self.at) != Some(&byte) {
            return false;
        }
        self.at += 1;
        true
    }

    #[inline(always)]
    pub fn take_two(&mut self, bytes: [u8; 2]) -> bool {
        if self.bytes.get(self.at..self.at + 2) != Some(&bytes) {
            return false;
        }
        self.at += 2;
        true
    }

    /// Passes over bytes until `stops` has a bit for one.
    #[inline(always)]
    fn pass(&mut self, stops: impl Fn(u8x16) -> u32) -> &'a [u8] {
        let start = self.at;
        loop {
            let passed = (stops(u8x16::from(self.window::<WINDOW>())) | 1 << WINDOW)
                .trailing_zeros() as usize;
            self.at += passed;
            if passed < WINDOW {
                return &self.bytes[start..self.at];
            }
        }
    }

    #[inline(always)]
    pub fn word(&mut self) -> Word<'a> {
        let (start, window) = (self.at, self.ahead());
        let offset = u32::try_from(start.wrapping_sub(self.base)).unwrap_or(u32::MAX);
        match self.stops.checked_shr(offset) {
            None | Some(0) => _ = self.pass(word_stops),
            Some(stops) => self.at += stops.trailing_zeros() as usize,
        }
        Word { bytes: &self.bytes[start..self.at], window }
    }

    /// Up to a quote, a backslash or the end of the line. `None` if that is no UTF-8.
    #[inline(always)]
    pub fn text(&mut self) -> Option<&'a [u8]> {
        let ends = |bytes| {
            equal(bytes, b'"') | equal(bytes, b'\\') | equal(bytes, END) | equal(bytes, b'\r')
        };
        let start = self.at;
        let ascii = self.pass(|bytes| (ends(bytes) | bytes).to_bitmask());
        if self.peek().is_ascii() {
            return Some(ascii);
        }
        self.pass(|bytes| ends(bytes).to_bitmask());
        str::from_utf8(&self.bytes[start..self.at]).ok().map(str::as_bytes)
    }

    /// Up to a space or the end of the line.
    pub fn token(&mut self) -> &'a [u8] {
        self.pass(|bytes| within(bytes, 0, b' ').to_bitmask())
    }

    /// The number that between one and `most` digits spell.
    #[inline(always)]
    pub fn digits(&mut self, most: usize) -> Option<u64> {
        const ONES: u64 = u64::MAX / 255;
        let start = self.at;
        let values = u64::from_le_bytes(self.window()) ^ (ONES * u64::from(b'0'));
        let others = (values.wrapping_add(ONES * 0x76) | values) & (ONES * 0x80);
        let count = others.trailing_zeros() / 8;
        // Neighbours are joined three times: to two digits, to four, and to eight.
        let values = values.checked_shl(64 - 8 * count)?;
        let pairs = (values.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
        let mut number = fours.wrapping_mul(10_000 << 32 | 1) >> 32;
        self.at += count as usize;
        while count == 8
            && let digit @ b'0'..=b'9' = self.peek()
        {
            number = number.wrapping_mul(10).wrapping_add((digit - b'0').into());
            self.at += 1;
        }
        (self.at - start <= most).then_some(number)
    }
}

#[inline(never)]
fn last_window<const N: usize>(rest: &[u8]) -> [u8; N] {
    let mut window = [END; N];
    window[..rest.len()].copy_from_slice(rest);
    window
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_reading_a_byte_at_a_time() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let usual: &[u8] = random.choice([&b"0123456789"[..], b"azAZ_09", b"a b,"]).unwrap();
            let byte = |_| {
                if random.u8(..12) == 0 {
                    random.u8(..)
                } else {
                    usual[random.usize(..usual.len())]
                }
            };
            let bytes: Vec<u8> = (0..usual.len() * 4).map(byte).collect();
            let bytes = &bytes[random.usize(..bytes.len())..];
            let is_surveyed = random.bool();
            let scanner = || {
                let mut scanner = Scanner::new(bytes);
                is_surveyed.then(|| scanner.survey());
                scanner
            };
            let start =
                |is_in: fn(&u8) -> bool| &bytes[..bytes.iter().take_while(|it| is_in(it)).count()];

            let word = start(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
            assert_eq!((scanner().word().bytes, scanner().word().packed()), (word, pack(word)));
            let text = start(|byte| !b"\"\\\r\n".contains(byte));
            assert_eq!(scanner().text(), str::from_utf8(text).ok().map(str::as_bytes));
            let digits = str::from_utf8(start(u8::is_ascii_digit)).unwrap();
            assert_eq!(scanner().digits(18), digits.parse().ok().filter(|_| digits.len() <= 18));
        }
    }
}
