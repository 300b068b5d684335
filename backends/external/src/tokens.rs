//! Values as tokens of letters, digits and `_`.
//!
//! Every engine damages some text, so no user's text reaches one unless it is a plain name.

use elarsc_rules::{Dictionary, Id, Problem, Value, is_bare};
use hashbrown::HashMap;

const LONGEST_NAME: usize = 40;

/// How an engine's tokens look.
#[derive(Clone, Copy, Debug)]
pub struct Spelling {
    /// Whether 64-bit integers stand for themselves. If not, the natural number 5 is `n5`.
    pub has_integers: bool,
    /// Whether a field of a result is one of the engine's nulls.
    pub is_null: fn(&[u8]) -> bool,
}

pub struct Tokens {
    spelling: Spelling,
    dictionary: Dictionary,
    /// Values that are written `v0`, `v1`, …. A plain name `b1` is `c_b1`.
    numbered: Vec<Id>,
    numbers: HashMap<Id, usize>,
    constants: HashMap<Value, Id>,
}

impl Tokens {
    pub fn new(spelling: Spelling, dictionary: Dictionary) -> Tokens {
        Tokens {
            spelling,
            dictionary,
            numbered: Vec::new(),
            numbers: HashMap::new(),
            constants: HashMap::new(),
        }
    }

    pub fn of(problem: &Problem, spelling: Spelling) -> Tokens {
        let mut tokens = Tokens::new(spelling, problem.dictionary.clone());
        for value in problem.rules.constants() {
            let id = tokens.dictionary.intern(value);
            tokens.constants.insert(value.clone(), id);
            tokens.add(id);
        }
        problem.facts.batches().flat_map(|batch| batch.rows.cells()).for_each(|&id| tokens.add(id));
        tokens
    }

    fn add(&mut self, id: Id) {
        if id.as_natural().is_none() && self.as_integer(id).is_none() && !self.is_name(id) {
            self.numbers.entry(id).or_insert_with(|| {
                self.numbered.push(id);
                self.numbered.len() - 1
            });
        }
    }

    fn as_integer(&self, id: Id) -> Option<i64> {
        self.dictionary.as_number(id)?.as_i64().filter(|_| self.spelling.has_integers)
    }

    fn is_name(&self, id: Id) -> bool {
        id.is_text()
            && self.dictionary.with_text(id, |text| text.len() <= LONGEST_NAME && is_bare(text))
    }

    pub fn dictionary(&self) -> &Dictionary {
        &self.dictionary
    }

    pub fn write(&self, id: Id, out: &mut Vec<u8>) {
        let prefix: &[u8] = match self.numbers.get(&id) {
            Some(&number) => {
                return out.extend([b"v", itoa::Buffer::new().format(number).as_bytes()].concat());
            }
            None if id.is_text() => b"c_",
            None if self.spelling.has_integers => b"",
            None => b"n",
        };
        out.extend_from_slice(prefix);
        self.dictionary.write(id, out);
    }

    /// The token of a constant in the rules.
    pub fn constant(&self, value: &Value) -> String {
        let mut token = Vec::new();
        self.write(self.constants[value], &mut token);
        String::from_utf8_lossy(&token).into_owned()
    }

    /// The value of a field in a result, unless it is no token.
    pub fn read(&mut self, field: &[u8]) -> Option<Id> {
        let text = str::from_utf8(field).ok()?;
        match field {
            // No label of the user's has a `#`, so the engine's nulls stay apart from theirs.
            _ if (self.spelling.is_null)(field) => Some(self.dictionary.null(&format!("#{text}"))),
            [b'c', b'_', name @ ..] => is_bare(name).then(|| self.dictionary.text(name)),
            [b'v', ..] => self.numbered.get(text[1..].parse::<usize>().ok()?).copied(),
            _ => {
                let digits =
                    if self.spelling.has_integers { text } else { text.strip_prefix('n')? };
                Some(self.dictionary.number(digits.parse::<i64>().ok()?.into()))
            }
        }
    }

    pub fn legend(&self) -> String {
        let naturals =
            if self.spelling.has_integers { "" } else { "nN is the natural number N.\n" };
        let numbered = self
            .numbered
            .iter()
            .enumerate()
            .map(|(number, &id)| format!("v{number} is {}\n", self.dictionary.value(id)));
        format!("c_NAME is the name NAME.\n{naturals}{}", numbered.collect::<String>())
    }
}
