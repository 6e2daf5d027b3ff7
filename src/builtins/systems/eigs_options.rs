//! The options of `eigs`.

use crate::builtins::call::choose;
use crate::builtins::prelude::*;

#[derive(Clone, Copy)]
enum Setting {
    Tolerance,
    Restarts,
    Width,
    Start,
    Failure,
    Display,
    Symmetric,
    Cholesky,
    /// A promise about the input, which is tested instead.
    Promise,
}

#[rustfmt::skip]
const SETTINGS: &[(&str, Setting)] = &[
    ("Tolerance", Setting::Tolerance), ("MaxIterations", Setting::Restarts), ("SubspaceDimension", Setting::Width),
    ("StartVector", Setting::Start), ("FailureTreatment", Setting::Failure), ("Display", Setting::Display),
    ("IsFunctionSymmetric", Setting::Symmetric), ("IsCholesky", Setting::Cholesky), ("IsSymmetricDefinite", Setting::Promise),
    ("tol", Setting::Tolerance), ("maxit", Setting::Restarts), ("p", Setting::Width), ("v0", Setting::Start),
    ("fail", Setting::Failure), ("disp", Setting::Display), ("issym", Setting::Symmetric), ("cholB", Setting::Cholesky),
    ("isreal", Setting::Promise), ("spdB", Setting::Promise),
];

/// What becomes of a value that has not converged.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Unconverged {
    #[default]
    ReplaceNan,
    Keep,
    Drop,
}

#[derive(Default)]
pub struct Options {
    pub tolerance: f64,
    pub restarts: Option<usize>,
    pub width: usize,
    pub start: Option<Vec<c64>>,
    pub unconverged: Unconverged,
    pub display: bool,
    pub symmetric: bool,
    pub cholesky: bool,
}

impl Options {
    /// From a struct or from names and values, at argument `first`.
    pub fn read(call: &mut Call, first: usize, n: usize) -> Result<Self> {
        let mut options = Self::default();
        for option in call.options(first, SETTINGS)? {
            option.get(|value| options.set(option.name, value, n))?;
        }
        Ok(options)
    }

    fn set(&mut self, setting: Setting, value: &Value, n: usize) -> Result<()> {
        let positive =
            || value.real().and_then(|x| if x > 0.0 { Ok(x) } else { bail!("this option of eigs must be positive") });
        match setting {
            _ if value.is_blank() => {}
            Setting::Tolerance => self.tolerance = if value.real()? == 0.0 { 0.0 } else { positive()? },
            Setting::Restarts => self.restarts = Some(positive()?.ceil() as usize),
            Setting::Width => self.width = positive()? as usize,
            Setting::Start if value.numel() != n || !value.matrix()?.is_finite() => {
                bail!("the start vector needs {n} finite elements, but it is {}", value.describe())
            }
            Setting::Start => self.start = Some(value.complexes()?.try_into_owned()?.into_data()),
            Setting::Failure => {
                let choices =
                    [("replacenan", Unconverged::ReplaceNan), ("keep", Unconverged::Keep), ("drop", Unconverged::Drop)];
                self.unconverged = choose(&value.string()?, &choices)?;
            }
            Setting::Display => self.display = value.is_true()?,
            Setting::Symmetric => self.symmetric = value.is_true()?,
            Setting::Cholesky => self.cholesky = value.is_true()?,
            Setting::Promise => drop(value.is_true()?),
        }
        Ok(())
    }
}
