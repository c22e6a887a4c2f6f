use std::fmt;

/// What an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Times, sides, arcs, models, a question, an order or a balance that cannot be used.
    Input,
    /// The precedence relations hold a loop.
    Loop,
    /// The restriction of this number cannot be used.
    Restriction(usize),
    /// The input is sound, but the machine failed: no thread could be started.
    Machine,
}

/// Why a call did nothing, as a kind and in words.
///
/// ```
/// use talbp_core::model::Restriction;
/// use talbp_core::{Description, ErrorKind, Problem};
///
/// let restrictions = vec![Restriction::Apart(0, 7)];
/// let error = Problem::new(Description { restrictions, ..Description::new(&[1, 2], None, &[]) }).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Restriction(0));
/// assert_eq!(error.to_string(), "restriction 0 names an unknown task");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Makes a restriction the subject of the message.
    pub(crate) fn of_restriction(self, number: usize) -> Self {
        Self::new(ErrorKind::Restriction(number), format!("restriction {number} {self}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Returns an error of the kind `Input` unless the condition holds.
macro_rules! ensure {
    ($holds:expr, $($message:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err($crate::Error::new($crate::ErrorKind::Input, format!($($message)+)));
        }
    };
}
pub(crate) use ensure;
