//! What can go wrong in a computation, and what deserves a warning.

use super::Shape;
use std::fmt;

pub type Result<T> = std::result::Result<T, LinalgError>;

#[derive(Debug)]
pub enum LinalgError {
    TooLarge {
        shape: Shape,
        bytes: f64,
    },
    /// There is no room for working space, or for one more small array.
    OutOfMemory,
    /// A NaN or an infinity in the input, at a position counted from 0.
    NotFinite {
        row: usize,
        col: usize,
        value: f64,
    },
    /// The algorithm gave up, or its result failed the check. The text is a whole message.
    Failed(String),
    Interrupted,
    /// What a function that the caller supplied has failed with.
    Callback(Box<dyn std::error::Error + Send + Sync>),
}

impl fmt::Display for LinalgError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::TooLarge { shape, bytes } => {
                let needed = super::memory::in_units(*bytes);
                write!(f, "a {shape} array is too large: it needs {needed} of memory")
            }
            Self::OutOfMemory => f.write_str("there is not enough free memory; clear what is no longer needed"),
            Self::NotFinite { row, col, value } => {
                let what = if value.is_nan() { "NaN" } else { "Inf" };
                write!(f, "the matrix has {what} at row {}, column {}", row + 1, col + 1)
            }
            Self::Failed(message) => f.write_str(message),
            Self::Interrupted => f.write_str("interrupted"),
            Self::Callback(cause) => cause.fmt(f),
        }
    }
}

/// A result, with the reason to doubt it if there is one.
pub struct Checked<T> {
    pub value: T,
    pub doubt: Option<Doubt>,
}

impl<T> From<T> for Checked<T> {
    fn from(value: T) -> Self {
        Self { value, doubt: None }
    }
}

#[derive(Debug, Clone)]
pub enum Doubt {
    /// `rcond` is the reciprocal condition number, 0 for an exactly singular matrix.
    Singular {
        rcond: f64,
    },
    RankDeficient {
        rank: usize,
    },
    /// As the error of this name, where the result is still given.
    NotFinite {
        row: usize,
        col: usize,
        value: f64,
    },
    /// The text is a whole message.
    Inaccurate(String),
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Singular { rcond } if *rcond == 0.0 => f.write_str("the matrix is singular to working precision"),
            Self::Singular { rcond } => {
                write!(f, "the matrix is nearly singular (rcond = {rcond:.1e}), so the result may be inaccurate")
            }
            Self::RankDeficient { rank } => write!(f, "the matrix is rank deficient (rank {rank})"),
            &Self::NotFinite { row, col, value } => LinalgError::NotFinite { row, col, value }.fmt(f),
            Self::Inaccurate(message) => f.write_str(message),
        }
    }
}
