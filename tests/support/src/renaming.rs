//! Whether two outputs are the same up to a one-to-one renaming of nulls.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use elarsc_grammar::{Token, tokenize};

fn hash(thing: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(thing)
}

/// Facts with their nulls taken out, and a colour for each null.
#[derive(Clone)]
struct Coloured<'a> {
    facts: Vec<(u64, Vec<&'a str>)>,
    colours: BTreeMap<&'a str, u64>,
}

impl<'a> Coloured<'a> {
    fn new(text: &'a str) -> Coloured<'a> {
        let fact = |line: &'a str| {
            let nulls = tokenize(line, 0).filter_map(|lexeme| {
                if let Token::Null(label) = lexeme.token { Some(label) } else { None }
            });
            (hash(blanked(line)), nulls.collect::<Vec<&str>>())
        };
        let facts: Vec<_> = text.lines().map(fact).collect();
        Coloured {
            colours: facts.iter().flat_map(|(_, nulls)| nulls).map(|&null| (null, 0)).collect(),
            facts,
        }
    }

    fn signature(&self, (shape, nulls): &(u64, Vec<&str>)) -> u64 {
        hash((shape, nulls.iter().map(|null| self.colours[null]).collect::<Vec<u64>>()))
    }

    fn classes(&self) -> BTreeMap<u64, Vec<&'a str>> {
        let mut classes: BTreeMap<u64, Vec<&str>> = BTreeMap::new();
        self.colours
            .iter()
            .for_each(|(null, colour)| classes.entry(*colour).or_default().push(null));
        classes
    }

    /// Tells nulls apart by the facts that they are in, until that tells no more. Returns all signatures.
    fn refine(&mut self) -> Vec<u64> {
        loop {
            let (before, mut colours) = (self.classes().len(), self.colours.clone());
            for fact in &self.facts {
                let signature = self.signature(fact);
                fact.1.iter().enumerate().for_each(|(column, null)| {
                    _ = colours.entry(null).and_modify(|colour| {
                        *colour = colour.wrapping_add(hash((signature, column)))
                    })
                });
            }
            self.colours = colours;
            if self.classes().len() == before {
                let mut signatures: Vec<u64> =
                    self.facts.iter().map(|fact| self.signature(fact)).collect();
                signatures.sort_unstable();
                return signatures;
            }
        }
    }
}

fn blanked(line: &str) -> String {
    let nulls: Vec<_> =
        tokenize(line, 0).filter(|lexeme| matches!(lexeme.token, Token::Null(_))).collect();
    let mut line = line.to_owned();
    nulls.iter().rev().for_each(|null| line.replace_range(null.span.range(), "_"));
    line
}

fn are_isomorphic(mut a: Coloured<'_>, mut b: Coloured<'_>) -> bool {
    if a.refine() != b.refine() || a.colours.len() != b.colours.len() {
        return false;
    }
    let Some((colour, nulls)) = a.classes().into_iter().find(|(_, nulls)| nulls.len() > 1) else {
        return true;
    };
    a.colours.insert(nulls[0], hash(colour));
    b.classes()[&colour].iter().any(|candidate| {
        let mut b = b.clone();
        b.colours.insert(candidate, hash(colour));
        are_isomorphic(a.clone(), b)
    })
}

/// Lines without nulls must also come in the same order.
pub fn same_up_to_nulls(a: &str, b: &str) -> bool {
    let without_nulls = |text: &str| {
        text.lines().filter(|line| blanked(line) == *line).map(str::to_owned).collect::<Vec<_>>()
    };
    without_nulls(a) == without_nulls(b) && are_isomorphic(Coloured::new(a), Coloured::new(b))
}

#[cfg(test)]
mod tests {
    use super::same_up_to_nulls;

    #[test]
    fn a_renaming_must_be_one_to_one_and_keep_the_structure() {
        assert!(same_up_to_nulls("@0 p(_:a, _:b).\n@0 q(_:b).\n", "@0 p(_:y, _:x).\n@0 q(_:x).\n"));
        assert!(!same_up_to_nulls(
            "@0 p(_:a, _:b).\n@0 q(_:b).\n",
            "@0 p(_:y, _:x).\n@0 q(_:y).\n"
        ));
        assert!(!same_up_to_nulls("@0 p(_:a, _:b).\n", "@0 p(_:x, _:x).\n"));
        assert!(!same_up_to_nulls("@0 p(\"_:a\").\n", "@0 p(\"_:b\").\n"));
        // Colours alone cannot tell two loops of one from one loop of two.
        assert!(!same_up_to_nulls(
            "@0 p(_:a, _:a).\n@0 p(_:b, _:b).\n",
            "@0 p(_:a, _:b).\n@0 p(_:b, _:a).\n"
        ));
    }
}
