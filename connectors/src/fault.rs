//! What goes wrong. No text here may hold a password.

/// A failure that trying again will not mend.
#[derive(Clone, Debug)]
pub struct Fault {
    /// One sentence that names the source or sink.
    pub message: String,
    /// What to do about it.
    pub help: String,
}

impl Fault {
    /// A message, and what to do about it.
    pub fn new(message: impl Into<String>, help: impl Into<String>) -> Fault {
        Fault { message: message.into(), help: help.into() }
    }
}

/// Something that the operator should know, and that does not stop the stream.
#[derive(Clone, Debug)]
pub enum Notice {
    /// The source or sink with this name is out of reach, and is tried again.
    Away(String, Fault),
    /// It is there again.
    Back(String),
    /// Input may be missing.
    Gap(Fault),
}
