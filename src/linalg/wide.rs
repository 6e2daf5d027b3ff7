//! Fused multiply-adds on four numbers at once, for the few loops that the compiler does not vectorise well.

pub type Quad = [f64; 4];

/// The instructions that a kernel is compiled for.
pub trait Wide: Copy {
    /// `a*b + c`
    fn mul_add(self, a: Quad, b: Quad, c: Quad) -> Quad;
}

/// Any processor.
#[derive(Clone, Copy)]
pub struct Portable;

impl Wide for Portable {
    #[inline(always)]
    fn mul_add(self, a: Quad, b: Quad, c: Quad) -> Quad {
        [a[0] * b[0] + c[0], a[1] * b[1] + c[1], a[2] * b[2] + c[2], a[3] * b[3] + c[3]]
    }
}

#[cfg(target_arch = "x86_64")]
impl Wide for pulp::x86::V3 {
    #[inline(always)]
    fn mul_add(self, a: Quad, b: Quad, c: Quad) -> Quad {
        bytemuck::cast(self.mul_add_f64x4(bytemuck::cast(a), bytemuck::cast(b), bytemuck::cast(c)))
    }
}

/// As `vectorised!`, and names the [`Wide`] that this processor has.
macro_rules! with_wide {
    (|$wide:ident| $body:expr) => {
        match () {
            #[cfg(target_arch = "x86_64")]
            () if let Some($wide) = pulp::x86::V3::try_new() => $wide.vectorize(
                #[inline(always)]
                || $body,
            ),
            () => {
                let $wide = $crate::linalg::wide::Portable;
                $body
            }
        }
    };
}
pub(crate) use with_wide;

/// A complex factor, laid out to multiply two complex numbers at once.
#[derive(Clone, Copy)]
pub struct Multiplier {
    straight: Quad,
    crossed: Quad,
}

impl Multiplier {
    #[inline(always)]
    pub fn new(z: super::c64) -> Self {
        Self { straight: [z.re; 4], crossed: [-z.im, z.im, -z.im, z.im] }
    }

    /// `self*x + sum`
    #[inline(always)]
    pub fn mul_add(self, wide: impl Wide, x: Quad, sum: Quad) -> Quad {
        wide.mul_add(self.crossed, [x[1], x[0], x[3], x[2]], wide.mul_add(self.straight, x, sum))
    }
}
