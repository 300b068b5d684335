//! How much memory a run may take, if the user does not say.

use std::fs::read_to_string;
use std::path::Path;

/// A size such as `500M` or `4GiB`, in bytes.
pub fn parse(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_lowercase();
    let text = text.trim_end_matches('b').trim_end_matches('i');
    let power = "kmgt".find(|unit| text.ends_with(unit)).map_or(0, |position| position + 1);
    let amount: Option<f64> = text[..text.len() - power.min(1)].trim().parse().ok();
    let bytes = amount.map(|amount| amount * 1024f64.powi(power as i32));
    let bytes = bytes.filter(|bytes| bytes.is_finite() && *bytes >= f64::from(1 << 20));
    bytes.map(|bytes| bytes as u64).ok_or("expected a size of at least 1M, such as 500M or 4G")
}

/// A share of what the system lets this process use, where it tells.
///
/// A table that doubles touches only what it copies, but for a moment takes three times its size in
/// addresses. So a limit on those leaves less.
pub fn default_limit() -> Option<u64> {
    let resident = physical().into_iter().chain(control_group()).map(|bytes| bytes / 5 * 4);
    resident.chain(addresses().map(|bytes| bytes / 3)).min()
}

/// The first number after `label`, in the line that starts with it.
fn figure(table: &str, label: &str) -> Option<u64> {
    table.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

fn physical() -> Option<u64> {
    let table = read_to_string("/proc/meminfo").ok()?;
    Some(1024 * (figure(&table, "MemTotal:")? + figure(&table, "SwapTotal:").unwrap_or(0)))
}

fn addresses() -> Option<u64> {
    let table = read_to_string("/proc/self/limits").ok()?;
    ["Max address space", "Max data size"].iter().filter_map(|label| figure(&table, label)).min()
}

/// The tightest limit of the process's control group and those above it, in either version.
fn control_group() -> Option<u64> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let limits = groups.lines().filter_map(|line| {
        let (root, file, group) = match line.split_once(':')?.1.split_once(':')? {
            ("", group) => ("/sys/fs/cgroup", "memory.max", group),
            ("memory", group) => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => return None,
        };
        let folders = Path::new(group.trim_start_matches('/')).ancestors();
        let limit =
            |folder| figure(&read_to_string(Path::new(root).join(folder).join(file)).ok()?, "");
        folders.filter_map(limit).min()
    });
    limits.min()
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn sizes_take_the_usual_spellings() {
        for text in ["1.5G", "1.5gb", "1.5 GiB", "1536M", "1572864k", "1610612736"] {
            assert_eq!(parse(text), Ok(3 << 29), "{text}");
        }
        for text in ["", "G", "500", "-1G", "1X", "infG", "é"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
