//! Fused multiply-adds on four numbers at once, for the few loops that the compiler does not vectorise well.

use super::Scalar;
use std::marker::PhantomData;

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

/// The bound makes `kernel` a plain `FnOnce`, as in [`super::vector::dispatch`].
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn compiled_for<R>(wide: pulp::x86::V3, kernel: impl FnOnce() -> R) -> R {
    wide.vectorize(kernel)
}

/// As `vectorised!`, and names the [`Wide`] that this processor has.
macro_rules! with_wide {
    (|$wide:ident| $body:expr) => {
        match () {
            #[cfg(target_arch = "x86_64")]
            () if let Some($wide) = pulp::x86::V3::try_new() => $crate::linalg::wide::compiled_for(
                $wide,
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

/// A factor, laid out to multiply the four real or two complex numbers of a [`Quad`].
#[derive(Clone, Copy)]
pub struct Multiplier<T> {
    straight: Quad,
    crossed: Quad,
    kind: PhantomData<T>,
}

impl<T: Scalar> Multiplier<T> {
    #[inline(always)]
    pub fn new(z: T) -> Self {
        Self { straight: [z.re(); 4], crossed: [-z.im(), z.im(), -z.im(), z.im()], kind: PhantomData }
    }

    /// `self*x + sum`
    #[inline(always)]
    pub fn mul_add(self, wide: impl Wide, x: Quad, sum: Quad) -> Quad {
        let sum = wide.mul_add(self.straight, x, sum);
        if T::IS_REAL { sum } else { wide.mul_add(self.crossed, [x[1], x[0], x[3], x[2]], sum) }
    }
}
