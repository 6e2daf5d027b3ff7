//! Which eigenvalues are wanted, and in which order.

use crate::linalg::spectral::Wanted;
use crate::linalg::{Scalar, c64};
use crate::sorting::sort_by_number;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Target {
    LargestModulus,
    Nearest(c64),
    /// The farthest in a direction of the complex plane, given as a number of modulus 1.
    Toward(c64),
    /// Half from each end of a direction, and one more from its far end if the count is odd.
    BothEnds(c64),
    NearestRealAxis,
}

impl Target {
    pub const HIGHEST: Self = Self::Toward(c64::new(1.0, 0.0));
    pub const LOWEST: Self = Self::Toward(c64::new(-1.0, 0.0));

    /// Results are ordered by this, ascending.
    pub(super) fn rank(self, z: c64) -> f64 {
        match self {
            Self::LargestModulus => -z.modulus(),
            Self::Nearest(shift) => (z - shift).modulus(),
            Self::Toward(direction) => -(z * direction.conj()).re,
            Self::BothEnds(direction) => (z * direction.conj()).re,
            Self::NearestRealAxis => z.im.abs(),
        }
    }

    /// Keeps the wanted items, in their order. Of a conjugate pair, the upper comes first.
    pub(super) fn select<I>(self, items: &mut Vec<I>, count: usize, value: impl Fn(&I) -> c64) {
        sort_by_number(items, |item| -value(item).im);
        sort_by_number(items, |item| self.rank(value(item)));
        let surplus = items.len().saturating_sub(count);
        let first = if matches!(self, Self::BothEnds(_)) { count / 2 } else { count }.min(items.len());
        items.drain(first..first + surplus);
    }
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub count: usize,
    pub target: Target,
    /// Vectors come in any case, but are checked only if they are wanted.
    pub wanted: Wanted,
    /// The residual that is allowed, relative to the eigenvalue.
    pub tolerance: f64,
    /// A limit on the restarts. Without one, a problem of modest size is decomposed whole if need be.
    pub restarts: Option<usize>,
    /// The least size of the Krylov space.
    pub width: usize,
    pub start: Option<&'a [c64]>,
}

pub struct Level {
    pub value: c64,
    pub vector: Vec<c64>,
    pub converged: bool,
    /// How far rounding is likely to have moved the value, if that is more than is tolerated.
    pub error: Option<f64>,
}

pub struct Levels {
    pub levels: Vec<Level>,
    /// Whether all have converged, and no copy of a degenerate one is missing.
    pub complete: bool,
}

impl Levels {
    /// Marks the levels that fail a test as not converged.
    pub(super) fn reject(&mut self, mut fails: impl FnMut(&Level) -> bool) {
        for level in self.levels.iter_mut().filter(|level| fails(level)) {
            (level.converged, self.complete) = (false, false);
        }
    }

    /// Keeps the wanted ones of both.
    pub(super) fn merged(mut self, other: Self, request: &Request) -> Self {
        self.levels.extend(other.levels);
        request.target.select(&mut self.levels, request.count, |level| level.value);
        Self { complete: self.complete && other.complete, ..self }
    }
}
