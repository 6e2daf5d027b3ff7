//! How many threads a kernel gets.

use faer::Par;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// 0 until it is set or first needed.
static LIMIT: AtomicUsize = AtomicUsize::new(0);

/// Limits the threads that matrix kernels use, for the whole process. The default is one for each core.
pub fn set_threads(count: std::num::NonZeroUsize) {
    LIMIT.store(count.get(), Ordering::Relaxed);
}

/// The number of threads for a job of about `flops` operations. Small jobs lose by sharing.
///
/// Ask here before using rayon: the pool starts on the first answer above 1, so short scripts never pay for it.
pub fn count_for(flops: f64) -> usize {
    if flops < 4e6 || cfg!(target_family = "wasm") {
        return 1;
    }
    if LIMIT.load(Ordering::Relaxed) == 0 {
        LIMIT.store(std::thread::available_parallelism().map_or(1, usize::from), Ordering::Relaxed);
    }
    let count = LIMIT.load(Ordering::Relaxed);
    if count > 1 {
        static POOL: std::sync::Once = std::sync::Once::new();
        // An embedding program may have built the pool already; then that one serves.
        POOL.call_once(|| drop(rayon::ThreadPoolBuilder::new().num_threads(count).build_global()));
        if rayon::current_thread_index().is_none() {
            keep_awake();
        }
    }
    count
}

/// Keeps one thread looking for work while jobs follow each other closely. Waking a core for each of them can take
/// longer than the job, above all in a virtual machine.
fn keep_awake() {
    const PATIENCE: Duration = Duration::from_millis(10);
    static ASKED: AtomicBool = AtomicBool::new(false);
    static AWAKE: AtomicBool = AtomicBool::new(false);
    ASKED.store(true, Ordering::Relaxed);
    if AWAKE.swap(true, Ordering::Relaxed) {
        return;
    }
    rayon::spawn(|| {
        let (start, mut since) = (Instant::now(), Instant::now());
        // A thread may take this up in the middle of another job, which must not wait for ever.
        while since.elapsed() < PATIENCE && start.elapsed() < 10 * PATIENCE {
            if rayon::yield_now() == Some(rayon::Yield::Idle) {
                std::thread::yield_now();
            }
            if ASKED.swap(false, Ordering::Relaxed) {
                since = Instant::now();
            }
        }
        AWAKE.store(false, Ordering::Relaxed);
    });
}

/// [`count_for`], as faer takes it.
pub fn par_for(flops: f64) -> Par {
    match count_for(flops) {
        #[cfg(not(target_family = "wasm"))]
        count @ 2.. => Par::rayon(count),
        _ => Par::Seq,
    }
}

/// Calls `work` with each item. The caller starts at once and other threads join in as they wake, so a job of a
/// hundred microseconds already gains; rayon's own iterators would first put the caller to sleep.
pub fn for_each<I: Iterator + Send>(threads: usize, items: I, work: impl Fn(I::Item) + Sync) {
    if threads == 1 {
        return items.for_each(work);
    }
    let items = Mutex::new(items);
    share(threads, &|| {
        while let Some(item) = items.lock().ok().and_then(|mut items| items.next()) {
            work(item);
        }
    });
}

fn share(threads: usize, drain: &(dyn Fn() + Sync)) {
    let busy = AtomicUsize::new(threads - 1);
    rayon::in_place_scope(|scope| {
        for _ in 1..threads {
            scope.spawn(|_| {
                drain();
                busy.fetch_sub(1, Ordering::Release);
            });
        }
        drain();
        // The others are at their last items. Waiting awake for so short a time is cheaper than being woken.
        for _ in (0..4000).take_while(|_| busy.load(Ordering::Acquire) > 0) {
            std::hint::spin_loop();
        }
    });
}
