//! Refuses an array that cannot fit, before it is allocated.

use super::{LinalgError, Result, Shape};
use std::cell::Cell;

/// So many bytes are granted between two questions to the system.
const ALLOWANCE: usize = 32 << 20;

/// What must stay free, for the next allowance and for reporting the error.
const RESERVE: f64 = (3 * ALLOWANCE) as f64;

thread_local!(static GRANTED: Cell<usize> = const { Cell::new(0) });

/// Checks that `count` values of type `T`, held by an array of `shape`, fit into the free memory.
#[inline]
pub fn check<T>(shape: &Shape, count: usize) -> Result<()> {
    // Counting small arrays too stops a loop that fills the memory with many of them.
    GRANTED.set(GRANTED.get().saturating_add(count.saturating_mul(size_of::<T>())));
    if GRANTED.get() <= ALLOWANCE { Ok(()) } else { ask_system(shape, count, size_of::<T>()) }
}

#[cold]
fn ask_system(shape: &Shape, count: usize, size: usize) -> Result<()> {
    GRANTED.set(0);
    let count = if count == usize::MAX { shape.true_numel() } else { count as f64 };
    let bytes = count * size as f64;
    // The trial reservation touches no page, and meets limits on the address space.
    let fits = bytes + RESERVE <= available().unwrap_or(f64::INFINITY) && {
        let mut trial = Vec::<u8>::new();
        let granted = trial.try_reserve_exact((bytes + RESERVE) as usize).is_ok();
        std::hint::black_box(&trial);
        granted
    };
    match fits {
        true => Ok(()),
        false if bytes < ALLOWANCE as f64 => {
            Err(LinalgError::Failed("the memory is full; clear what is no longer needed".into()))
        }
        false => Err(LinalgError::TooLarge { shape: shape.clone(), bytes }),
    }
}

fn read(path: &str) -> Option<String> {
    std::fs::read_to_string(path).ok()
}

/// The number that follows `key`.
fn number(text: &str, key: &str) -> Option<f64> {
    text.split_once(key)?.1.split_whitespace().next()?.parse().ok()
}

/// What is left of the address space, if the system limits it and tells.
pub fn address_space() -> Option<f64> {
    let limits = read("/proc/self/limits")?;
    let status = read("/proc/self/status")?;
    let left = |limit, used| Some(number(&limits, limit)? - 1024.0 * number(&status, used)?);
    left("Max address space", "VmSize:").into_iter().chain(left("Max data size", "VmData:")).reduce(f64::min)
}

/// The free memory where the system tells: Linux grants more than it has, and kills the process later.
fn available() -> Option<f64> {
    let machine = read("/proc/meminfo")?;
    let machine = (number(&machine, "MemAvailable:")? + number(&machine, "SwapFree:").unwrap_or(0.0)) * 1024.0;
    let container = || {
        Some(number(&read("/sys/fs/cgroup/memory.max")?, "")? - number(&read("/sys/fs/cgroup/memory.stat")?, "anon ")?)
    };
    Some(machine.min(container().unwrap_or(f64::INFINITY)))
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
