//! Stable sorting by a number. Each call of the standard sorts compiles ten kilobytes of its own; these share one.

/// The positions of the `keys`, from that of the smallest to that of the largest. NaN comes last.
pub fn ascending(keys: impl IntoIterator<Item = f64>) -> Vec<usize> {
    #[inline(never)]
    fn order_of(keys: &mut dyn Iterator<Item = f64>) -> Vec<usize> {
        let mut keyed: Vec<(u64, usize)> = keys.map(rank).zip(0..).collect();
        keyed.sort_unstable();
        keyed.iter().map(|&(_, position)| position).collect()
    }
    order_of(&mut keys.into_iter())
}

/// An integer that is in the order of the numbers, and the same for both zeros.
fn rank(key: f64) -> u64 {
    let bits = (key + 0.0).to_bits();
    match bits >> 63 {
        _ if key.is_nan() => u64::MAX,
        0 => bits | 1 << 63,
        _ => !bits,
    }
}

pub fn sort_by_number<T>(items: &mut [T], key: impl Fn(&T) -> f64) {
    rearrange(ascending(items.iter().map(key)), &mut |i, k| items.swap(i, k));
}

/// Calls `swap` so that the item at `order[k]` ends at `k`.
pub fn rearrange(mut order: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..order.len() {
        let mut place = start;
        while order[place] != start {
            let next = std::mem::replace(&mut order[place], place);
            swap(place, next);
            place = next;
        }
        order[place] = place;
    }
}
