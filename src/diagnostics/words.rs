//! Pieces of sentences.

/// `1 fact`, `2 facts`.
pub(crate) fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `` `a`, `b` and `c` ``, cut short if it is long.
pub(crate) fn list(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const MOST: usize = 20;
    let mut items: Vec<String> =
        items.into_iter().map(|item| format!("`{}`", item.as_ref())).collect();
    if items.len() > MOST {
        let rest = items.drain(MOST..).count();
        items.push(format!("{rest} more"));
    }
    match items.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
        None => "nothing".to_owned(),
    }
}

/// The candidate that `word` is most likely a slip for.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const LONGEST: usize = 100;
    let tolerance = word.chars().count().min(8) / 3;
    let is_close = |other: &&str| {
        *other != word && word.len() <= LONGEST && other.len().abs_diff(word.len()) <= tolerance
    };
    let distance = |other: &str| strsim::osa_distance(&word.to_lowercase(), &other.to_lowercase());
    let scored = candidates.into_iter().filter(is_close).map(|other| (distance(other), other));
    scored.filter(|&(distance, _)| distance <= tolerance).min().map(|(_, other)| other)
}

/// Whether a terminal would act on the character instead of showing it.
fn is_active(character: char) -> bool {
    let reorders_text = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    character.is_control() && !matches!(character, '\n' | '\t') || reorders_text
}

/// The text with a visible stand-in for each character that a terminal would act on.
pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|character| if is_active(character) { char::REPLACEMENT_CHARACTER } else { character })
        .collect()
}
