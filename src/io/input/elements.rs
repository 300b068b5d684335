//! Finds where the elements of a JSON array end, so that each can be parsed and forgotten in turn.

#[derive(Debug, Default)]
pub(super) struct Elements {
    is_in_array: bool,
    /// The brackets that are open inside the present element.
    depth: usize,
    is_in_string: bool,
    is_escaped: bool,
    /// The lines that end inside the present element, once there is one.
    pub breaks: Option<u64>,
}

impl Elements {
    /// Whether a text is an array of objects, or objects that are spread over lines. `None` if too
    /// little of it is there to tell.
    pub fn are_ahead(text: &[u8]) -> Option<bool> {
        let is_space = |byte: &&u8| matches!(byte, b' ' | b'\t');
        let mut bytes = text.iter().skip_while(is_space);
        Some(match bytes.next()? {
            b'[' => matches!(bytes.find(|byte| !byte.is_ascii_whitespace())?, b'{' | b']'),
            b'{' => matches!(bytes.find(|byte| !is_space(byte))?, b'\n' | b'\r'),
            _ => false,
        })
    }

    /// How many bytes come before the next element.
    pub fn skip(&mut self, text: &[u8]) -> usize {
        let is_between = |byte: &&u8| {
            let is_bracket = **byte == if self.is_in_array { b']' } else { b'[' };
            self.is_in_array ^= is_bracket;
            is_bracket || **byte == b',' || byte.is_ascii_whitespace()
        };
        text.iter().take_while(is_between).count()
    }

    /// Reads on in an element, and returns where it ends, if that is in this text.
    pub fn scan(&mut self, text: &[u8]) -> Option<usize> {
        let mut at = 0;
        while let Some(&byte) = text.get(at) {
            at += 1;
            if self.is_in_string {
                self.is_in_string = self.is_escaped || byte != b'"';
                self.is_escaped = !self.is_escaped && byte == b'\\';
                continue;
            }
            match byte {
                b'"' => self.is_in_string = true,
                b'{' | b'[' => self.depth += 1,
                // What is no object ends before its comma or the array's bracket.
                b',' if self.depth == 0 => return Some(at - 1),
                b']' if self.depth == 0 && self.is_in_array => return Some(at - 1),
                b'}' | b']' if self.depth <= 1 => {
                    self.depth = 0;
                    return Some(at);
                }
                b'}' | b']' => self.depth -= 1,
                _ => {}
            }
        }
        None
    }

    /// The text has ended. Returns whether the array had.
    pub fn close(&mut self) -> bool {
        !std::mem::take(&mut self.is_in_array)
    }
}
