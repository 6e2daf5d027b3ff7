//! The path of an integral, cut into arms that each run from an end or a waypoint as `t` goes from 0 to 1.
//!
//! With x - anchor proportional to t², an inverse square root at the anchor becomes smooth, and points close to it
//! keep all their digits.

use crate::error::{Result, bail};
use crate::linalg::{Scalar, c64};
use crate::sorting::sort_by_number;

#[derive(Clone, Copy)]
pub struct Arm {
    anchor: c64,
    reach: c64,
    /// Comes in from infinity, as reach/t².
    pub is_tail: bool,
    /// Runs against the path.
    pub is_reversed: bool,
}

impl Arm {
    #[inline]
    pub fn point(&self, t: f64) -> c64 {
        self.anchor + self.reach * if self.is_tail { 1.0 / (t * t) } else { t * t }
    }

    /// dx/dt along the path.
    #[inline]
    pub fn speed(&self, t: f64) -> c64 {
        let speed = self.reach * if self.is_tail { -2.0 / (t * t * t) } else { 2.0 * t };
        if self.is_reversed { -speed } else { speed }
    }

    /// Whether the nodes in both halves of this stretch would still differ from each other and from the anchor.
    pub fn can_split(&self, low: f64, high: f64) -> bool {
        let (near, far) = (self.point(low + 0.002 * (high - low)), self.point(low));
        high > 1e-40
            && high - low > 1e-12 * high
            && (self.is_tail || (near - far).l1_norm() > 4.0 * f64::EPSILON * near.l1_norm())
    }
}

/// The corners of the path. On the real line, waypoints are taken in order and only between the limits.
pub fn corners(from: c64, to: c64, waypoints: Vec<c64>) -> Result<Vec<c64>> {
    let all = || waypoints.iter().chain([&from, &to]);
    let is_real = all().all(|z| z.im == 0.0);
    if all().any(|z| z.has_nan()) || !waypoints.iter().all(|z| z.finite()) || !is_real && !all().all(|z| z.finite()) {
        bail!("a limit cannot be NaN, and waypoints and complex paths must be finite");
    }
    let mut corners = [vec![from], if is_real { between(from, to, waypoints) } else { waypoints }, vec![to]].concat();
    corners.dedup();
    Ok(corners)
}

/// The arms through `corners`, in order. Only the first and the last corner may be infinite, and not both of just two.
pub fn arms(corners: &[c64]) -> Vec<Arm> {
    let mut arms = Vec::new();
    for pair in corners.windows(2).filter(|pair| pair[0] != pair[1]) {
        let (from, to) = (pair[0], pair[1]);
        let outwards = |anchor: c64, end: c64| c64::from(anchor.re.abs().max(1.0).copysign(end.re));
        let [first, second] = match (from.is_finite(), to.is_finite()) {
            (true, true) => [(from, to / 2.0 - from / 2.0, false), (to, from / 2.0 - to / 2.0, false)],
            (true, false) => [(from, outwards(from, to), false), (from, outwards(from, to), true)],
            (false, _) => [(to, outwards(to, from), true), (to, outwards(to, from), false)],
        };
        let arm = |(anchor, reach, is_tail), is_reversed| Arm { anchor, reach, is_tail, is_reversed };
        arms.extend([arm(first, false), arm(second, true)]);
    }
    arms
}

/// Points along a real path, in its order, at every scale of distance from its corners and from 0.
pub fn ladder(corners: &[c64], per_decade: i32) -> Vec<c64> {
    let (from, to) = (corners[0], corners[corners.len() - 1]);
    let distances = (-36 * per_decade..=36 * per_decade).map(|k| 10f64.powf(f64::from(k) / f64::from(per_decade)));
    let anchors = corners.iter().filter(|z| z.finite()).chain([&c64::ZERO]);
    let mut points =
        between(from, to, distances.flat_map(|d| anchors.clone().flat_map(move |z| [z - d, z + d])).collect());
    points.dedup();
    points
}

/// Those of some real points that lie between `from` and `to`, in that order.
fn between(from: c64, to: c64, mut points: Vec<c64>) -> Vec<c64> {
    points.retain(|z| from.re.min(to.re) < z.re && z.re < from.re.max(to.re));
    sort_by_number(&mut points, |point| if from.re < to.re { point.re } else { -point.re });
    points
}
