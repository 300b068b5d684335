//! Tokens, for programs and for data files.

use elarsc_rules::Span;
use logos::Logos;

/// A token. Those with a text hold their spelling.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{feff}]+")]
#[logos(skip(r"%[^\n\r]*", allow_greedy = true))]
#[allow(missing_docs, reason = "each variant stands below its spelling")]
pub enum Token<'s> {
    /// A [`Token::Name`] that starts with a capital.
    Variable(&'s str),
    #[regex(r"\p{L}[\p{L}\p{M}\p{Nd}_]*")]
    Name(&'s str),
    /// A [`Token::Name`] such as `since`, where the parser has found it to be a keyword.
    Keyword(&'s str),
    /// With its quotes; see [`unescape`].
    #[regex(r#""([^"\\\n\r]|\\["\\ntr])*""#)]
    String(&'s str),
    #[regex(r"[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")]
    Number(&'s str),
    #[regex(r"[0-9]+(\.[0-9]+)?(ms|s|min|h|d)")]
    Duration(&'s str),
    #[regex(r"[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?(Z|[+-][0-9]{2}:[0-9]{2})?")]
    Timestamp(&'s str),
    /// The label alone.
    #[regex(r"_:[A-Za-z0-9]+", |lexer| &lexer.slice()[2..])]
    Null(&'s str),
    #[token("exists")]
    Exists,
    #[token("not")]
    Not,
    #[token("always")]
    Always,
    #[token("sometime")]
    Sometime,
    #[token("now")]
    Now,
    #[token("true")]
    True,
    #[regex("#(horizon|show|tick|zone|input)")]
    Directive(&'s str),
    #[regex(r":-|!=|!~|<=|>=|\.\.|[_:,.?@()\[\]{}=<>+*/~-]")]
    Symbol(&'s str),
    /// Anything else. The patterns keep a familiar mistake in one piece.
    #[regex(r#""([^"\\\n\r]|\\[^\n\r])*["\\]?"#, priority = 1)]
    #[regex(r"'[^'\n\r]*'|“[^”\n\r]*”", priority = 1)]
    #[regex(r"(//|# )[^\n\r]*", priority = 1, allow_greedy = true)]
    #[regex(r"[#_][A-Za-z0-9_]+|[0-9]+(\.[0-9]+)?[A-Za-z_][A-Za-z0-9_]*", priority = 1)]
    #[regex(r"->|=>|==|<>|=<|&&|\\\+|[⁰¹²³⁴⁵⁶⁷⁸⁹]+", priority = 1)]
    Invalid,
}

/// A token and where it stands.
#[derive(Clone, Copy, Debug)]
pub struct Lexeme<'s> {
    /// The token.
    pub token: Token<'s>,
    /// Its spelling.
    pub text: &'s str,
    /// Its place.
    pub span: Span,
}

impl Lexeme<'_> {
    pub(crate) fn is_word(&self) -> bool {
        matches!(self.token, Token::Name(_) | Token::Variable(_))
    }

    /// Whether it is a string that its line does not close.
    pub fn is_open_string(&self) -> bool {
        let mut escaped = false;
        let mut closes = |character: char| {
            let closes = character == '"' && !escaped;
            escaped = character == '\\' && !escaped;
            closes
        };
        self.text.strip_prefix('"').is_some_and(|rest| !rest.chars().any(&mut closes))
    }
}

/// The tokens of a text whose first byte has the offset `base`.
pub fn tokenize(text: &str, base: usize) -> impl Iterator<Item = Lexeme<'_>> {
    Token::lexer(text).spanned().map(move |(token, range)| {
        let token = match token {
            Ok(Token::Name(word)) if word.starts_with(char::is_uppercase) => Token::Variable(word),
            Ok(token) => token,
            Err(()) => Token::Invalid,
        };
        let span = Span { start: base + range.start, end: base + range.end };
        Lexeme { token, text: text.get(range).unwrap_or_default(), span }
    })
}

/// The text that a [`Token::String`] stands for.
pub fn unescape(quoted: &str) -> String {
    let mut characters = quoted[1..quoted.len() - 1].chars();
    let next = || match characters.next()? {
        '\\' => characters.next().map(|escape| match escape {
            'n' => '\n',
            't' => '\t',
            'r' => '\r',
            itself => itself,
        }),
        character => Some(character),
    };
    std::iter::from_fn(next).collect()
}
