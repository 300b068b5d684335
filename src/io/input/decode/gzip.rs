//! gzip as `zcat` reads it: several members, and the zeros that pad a block.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use flate2::bufread::GzDecoder;

/// Logs shrink to about a tenth. Past this size and this ratio, an archive is taken to be a bomb.
const FREE_INFLATION: u64 = 64 << 20;
const MAX_INFLATION_RATIO: u64 = 100;
const MAX_PADDING: usize = 64 << 20;
const BUFFER_BYTES: usize = 32 << 10;

struct Counted<R> {
    bytes: R,
    count: u64,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(buffer).inspect(|&read| self.count += read as u64)
    }
}

pub(super) struct Inflater<R> {
    /// `None` after the last.
    member: Option<GzDecoder<BufReader<Counted<R>>>>,
    inflated: u64,
}

impl<R: Read> Inflater<R> {
    pub fn new(bytes: R) -> Inflater<R> {
        let bytes = BufReader::with_capacity(BUFFER_BYTES, Counted { bytes, count: 0 });
        Inflater { member: Some(GzDecoder::new(bytes)), inflated: 0 }
    }
}

impl<R: Read> Read for Inflater<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let packed = member.get_ref().get_ref().count;
            if self.inflated > FREE_INFLATION.max(MAX_INFLATION_RATIO * packed) {
                let reason = format!(
                    "it inflates to more than {MAX_INFLATION_RATIO} times its size; if that is meant, unpack it first"
                );
                return Err(io::Error::new(ErrorKind::FileTooLarge, reason));
            }
            let read = member.read(buffer)?;
            self.inflated += read as u64;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            let goes_on = skip_padding(member.get_mut())?;
            let ended = self.member.take().filter(|_| goes_on);
            self.member = ended.map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

/// Returns whether anything follows.
fn skip_padding(bytes: &mut impl BufRead) -> io::Result<bool> {
    let mut skipped = 0;
    while skipped <= MAX_PADDING {
        let next = bytes.fill_buf()?;
        let zeros = next.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!next.is_empty());
        }
        bytes.consume(zeros);
        skipped += zeros;
    }
    let reason =
        format!("its gzip data is followed by more than {} MiB of zeros", MAX_PADDING >> 20);
    Err(io::Error::new(ErrorKind::FileTooLarge, reason))
}
