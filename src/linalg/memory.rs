//! Refuses an array that cannot fit, before it is allocated.

use super::{LinalgError, Result, Shape};

/// Requests below this size are granted without asking the system.
const ALWAYS_FITS: f64 = (64 << 20) as f64;

/// Checks that `count` values of type `T`, held by an array of `shape`, fit into the free memory.
#[inline]
pub fn check<T>(shape: &Shape, count: usize) -> Result<()> {
    let bytes = count as f64 * size_of::<T>() as f64;
    if bytes <= ALWAYS_FITS { Ok(()) } else { check_large(shape, count, size_of::<T>()) }
}

#[cold]
fn check_large(shape: &Shape, count: usize, size: usize) -> Result<()> {
    let count = if count == usize::MAX { shape.extents().iter().map(|&n| n as f64).product() } else { count as f64 };
    let bytes = count * size as f64;
    // The trial reservation touches no page, and meets limits on the address space.
    let fits = bytes <= available().unwrap_or(f64::INFINITY) && {
        let mut trial = Vec::<u8>::new();
        let granted = trial.try_reserve_exact(bytes as usize).is_ok();
        std::hint::black_box(&trial);
        granted
    };
    if fits { Ok(()) } else { Err(LinalgError::TooLarge { shape: shape.clone(), bytes }) }
}

/// The free memory where the system tells: Linux grants more than it has, and kills the process later.
fn available() -> Option<f64> {
    let number = |path: &str, key: &str| -> Option<f64> {
        std::fs::read_to_string(path).ok()?.split_once(key)?.1.split_whitespace().next()?.parse().ok()
    };
    let swap = number("/proc/meminfo", "SwapFree:").unwrap_or(0.0);
    let machine = (number("/proc/meminfo", "MemAvailable:")? + swap) * 1024.0;
    Some(machine.min(number("/sys/fs/cgroup/memory.max", "").unwrap_or(f64::INFINITY)))
}

/// A count of bytes as people read it: `7.3 TiB`.
pub fn in_units(bytes: f64) -> String {
    const UNITS: [&str; 7] = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    let power = (bytes.max(1.0).log2() / 10.0) as usize;
    match UNITS.get(power) {
        Some(unit) if power == 0 => format!("{bytes} {unit}"),
        Some(unit) => format!("{:.1} {unit}", bytes / 1024f64.powi(power as i32)),
        None => format!("{bytes:.1e} bytes"),
    }
}
