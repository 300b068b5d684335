//! A file and those that rotation has made of it, such as `a.log.1` and `a.log-20240305`.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::mark::{Mark, identity, modified};
use super::tail::{Growth, Tail};

const COMPRESSED: [&str; 5] = [".gz", ".bz2", ".xz", ".zst", ".zip"];
/// A longer number in a name is a date.
const MOST_COUNTER_DIGITS: usize = 5;
const MOST_LISTINGS: usize = 20;

struct Member {
    path: PathBuf,
    identity: u64,
    kind: Kind,
    is_empty: bool,
    /// Older files come first.
    age: Age,
}

/// The time of the last write, and for files written at once, what their names say.
type Age = (u64, i128);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// Any other file of the folder. It is read only if it is the very file of a mark.
    Stranger,
    Compressed,
    Rotated,
    Present,
}

/// The folder at one moment, the oldest file first.
pub(super) struct Family {
    path: PathBuf,
    members: Vec<Member>,
}

/// Of a name that is the followed file's and this suffix.
fn kind_and_rank(suffix: &str) -> (Kind, i128) {
    let packed = COMPRESSED.iter().find_map(|ending| suffix.strip_suffix(ending));
    let stamp = packed.unwrap_or(suffix);
    let digits: String = stamp.chars().filter(char::is_ascii_digit).collect();
    let is_stamp = stamp.starts_with(['.', '-', '_'])
        && stamp.chars().all(|letter| letter.is_ascii_digit() || ".-_:T".contains(letter));
    let Some(number) = digits.parse::<i128>().ok().filter(|_| is_stamp) else {
        return (if suffix.is_empty() { Kind::Present } else { Kind::Stranger }, 0);
    };
    let rank = if digits.len() <= MOST_COUNTER_DIGITS { -number } else { number };
    (if packed.is_some() { Kind::Compressed } else { Kind::Rotated }, rank)
}

fn members(path: &Path) -> io::Result<Vec<Member>> {
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut members = Vec::new();
    let entries = match folder.read_dir() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(members),
        entries => entries?,
    };
    for entry in entries {
        let entry = entry?;
        let Some(metadata) = entry.path().metadata().ok().filter(|it| it.is_file()) else {
            continue;
        };
        let other = entry.file_name();
        let (kind, rank) =
            other.to_string_lossy().strip_prefix(&*name).map_or((Kind::Stranger, 0), kind_and_rank);
        let age = match kind {
            Kind::Present => (u64::MAX, 0),
            Kind::Stranger => (0, 0),
            _ => (modified(&metadata), rank),
        };
        members.push(Member {
            path: entry.path(),
            identity: identity(&metadata),
            kind,
            is_empty: metadata.len() == 0,
            age,
        });
    }
    members.sort_by(|a, b| (a.age, &a.path).cmp(&(b.age, &b.path)));
    Ok(members)
}

impl Member {
    /// The error is [`ErrorKind::Interrupted`] if the file has been renamed since it was listed.
    fn open(&self) -> io::Result<Tail> {
        match Tail::open(&self.path) {
            Ok(mut tail) if tail.identity == self.identity => {
                tail.may_be_copy = self.kind != Kind::Present;
                Ok(tail)
            }
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            _ => Err(ErrorKind::Interrupted.into()),
        }
    }
}

impl Family {
    /// Lists until two listings agree, since one may miss a file that is just being renamed.
    pub fn list(path: &Path) -> io::Result<Family> {
        let list = || members(path).map(|members| Family { path: path.to_owned(), members });
        let mut family = list()?;
        for _ in 0..MOST_LISTINGS {
            if family.is_up_to_date()? {
                break;
            }
            family = list()?;
        }
        Ok(family)
    }

    fn is_up_to_date(&self) -> io::Result<bool> {
        fn rotated(members: &[Member]) -> impl Iterator<Item = (&Path, u64, bool)> {
            let rotated = members.iter().filter(|member| member.kind == Kind::Rotated);
            rotated.map(|member| (&*member.path, member.identity, member.is_empty))
        }
        Ok(rotated(&self.members).eq(rotated(&members(&self.path)?)))
    }

    /// The file of a mark, under whatever name, or else a copy of it.
    pub fn find(&self, mark: &Mark) -> io::Result<Option<Tail>> {
        // A new file may get the identity of a deleted one, and before any line no context shows that.
        let same = self.members.iter().filter(|member| {
            member.identity == mark.file && (mark.line > 0 || member.kind >= Kind::Rotated)
        });
        let same = first_at(same, mark)?;
        let copy =
            if same.is_some() { self.find_unnoticed_copy(mark) } else { self.find_copy(mark) };
        Ok(copy?.or(same))
    }

    /// A copy that has been made since a vague mark, and so may have lines that its file no longer has.
    pub fn find_unnoticed_copy(&self, mark: &Mark) -> io::Result<Option<Tail>> {
        let older =
            self.members.iter().take_while(|it| it.identity != mark.file && mark.is_vague());
        let is_kin =
            |member: &&Member| member.kind == Kind::Rotated && member.age.0 > mark.modified;
        first_at(older.filter(is_kin), mark)
    }

    /// Another file that has the same bytes before the mark.
    pub fn find_copy(&self, mark: &Mark) -> io::Result<Option<Tail>> {
        let may_be_copy = |member: &&Member| {
            // The file before this one may have been written to at the same moment, and have the same header.
            let earliest = mark.modified + u64::from(mark.is_vague());
            member.kind >= Kind::Rotated
                && member.age.0 >= earliest
                && (mark.offset > 0 || member.kind == Kind::Rotated)
        };
        first_at(self.members.iter().filter(may_be_copy), mark)
    }

    /// The present file, if another is a copy of it and it has not been truncated yet.
    pub fn find_original(&self, copy: &Tail) -> io::Result<Option<Tail>> {
        let mark = copy.mark();
        let present = self.members.iter().filter(|member| member.kind == Kind::Present);
        let mut original = first_at(present.filter(|_| copy.may_be_copy && mark.line > 0), &mark)?;
        // So that this copy is not taken for a new one.
        original.iter_mut().for_each(|tail| tail.modified = tail.modified.max(copy.modified));
        Ok(original)
    }

    /// When a rotated file was last written to.
    pub fn latest_rotation(&self) -> u64 {
        let rotated = self.members.iter().filter(|member| member.kind == Kind::Rotated);
        rotated.map(|member| member.age.0).max().unwrap_or(0)
    }

    /// The next file that has been written to.
    pub fn after(&self, tail: &Tail) -> io::Result<Option<Tail>> {
        self.first_after(self.age_of(tail))
    }

    /// The same, if the file of the mark is not there.
    pub fn after_lost(&self, mark: &Mark) -> io::Result<Option<Tail>> {
        self.first_after((mark.modified, i128::MAX))
    }

    /// The names of the files that come between two others, and cannot be read.
    pub fn compressed_between(&self, earlier: &Tail, later: &Tail) -> Vec<String> {
        let between = self.age_of(earlier).0 + 1..self.age_of(later).0;
        let is_skipped =
            |member: &&Member| member.kind == Kind::Compressed && between.contains(&member.age.0);
        self.members
            .iter()
            .filter(is_skipped)
            .map(|member| member.path.display().to_string())
            .collect()
    }

    fn age_of(&self, tail: &Tail) -> Age {
        let is_it =
            |member: &&Member| member.identity == tail.identity && member.kind >= Kind::Rotated;
        self.members.iter().find(is_it).map_or((tail.modified, i128::MAX), |member| member.age)
    }

    fn first_after(&self, age: Age) -> io::Result<Option<Tail>> {
        for member in self.members.iter().filter(|it| it.kind >= Kind::Rotated && it.age > age) {
            let mut tail = member.open()?;
            if tail.fill()? == Growth::More {
                // If a copy has been made meanwhile, these may be the bytes after a truncation.
                let is_sure = self.is_up_to_date()?;
                return if is_sure { Ok(Some(tail)) } else { Err(ErrorKind::Interrupted.into()) };
            }
        }
        Ok(None)
    }
}

fn first_at<'a>(
    members: impl Iterator<Item = &'a Member>,
    mark: &Mark,
) -> io::Result<Option<Tail>> {
    for member in members {
        if let Some(tail) = member.open()?.at(mark)? {
            return Ok(Some(tail));
        }
    }
    Ok(None)
}
