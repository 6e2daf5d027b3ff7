//! The threads that kernels share: how many a job gets, and the one way to hand work out to them.
//!
//! They form a pool of their own, so an embedding program keeps rayon's global one to itself.

use super::{memory, tuning};
use faer::{Accum, Mat, Par};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

/// 0 until it is set or first needed.
static LIMIT: AtomicUsize = AtomicUsize::new(0);
/// Started by the first job that is worth sharing, so short scripts never pay for it. `None` if that failed.
static POOL: OnceLock<Option<ThreadPool>> = OnceLock::new();

thread_local! {
    /// Whether this thread is one of the pool's, or works beside them. What it starts then is not shared again.
    static IS_SHARING: Cell<bool> = const { Cell::new(false) };
}

/// Limits the threads that matrix kernels use, for the whole process. The default is one for each core.
pub fn set_threads(count: std::num::NonZeroUsize) {
    LIMIT.store(count.get(), Ordering::Relaxed);
}

/// The number of threads for a job of about `flops` operations.
pub fn count_for(flops: f64) -> usize {
    if flops < tuning::THREADS_FROM_FLOPS || cfg!(target_family = "wasm") || IS_SHARING.get() {
        return 1;
    }
    if LIMIT.load(Ordering::Relaxed) == 0 {
        LIMIT.store(std::thread::available_parallelism().map_or(1, usize::from), Ordering::Relaxed);
    }
    let limit = LIMIT.load(Ordering::Relaxed);
    if limit == 1 {
        return 1;
    }
    let Some(pool) = POOL.get_or_init(|| start_pool(limit)) else { return 1 };
    keep_awake(pool);
    limit.min(pool.current_num_threads())
}

fn start_pool(wanted: usize) -> Option<ThreadPool> {
    let room = memory::address_space();
    let count = room.map_or(wanted, |bytes| wanted.min((bytes / tuning::ADDRESS_SPACE_PER_THREAD) as usize));
    let builder = ThreadPoolBuilder::new().num_threads(count).start_handler(|_| IS_SHARING.set(true));
    let pool = (count > 1).then(|| builder.build().ok())??;
    if room.is_some() {
        // A thread's first product reserves faer's buffer, and aborts if arrays have taken the room by then.
        let a = Mat::<f64>::zeros(32, 32);
        pool.broadcast(|_| faer::linalg::matmul::matmul(&mut a.clone(), Accum::Add, &a, &a, 1.0, Par::Seq));
    }
    Some(pool)
}

/// Keeps one thread looking for work while jobs follow each other closely. Waking a core for each of them can take
/// longer than the job, above all in a virtual machine.
fn keep_awake(pool: &ThreadPool) {
    const PATIENCE: Duration = Duration::from_millis(10);
    static ASKED: AtomicBool = AtomicBool::new(false);
    static AWAKE: AtomicBool = AtomicBool::new(false);
    ASKED.store(true, Ordering::Relaxed);
    if AWAKE.swap(true, Ordering::Relaxed) {
        return;
    }
    pool.spawn(|| {
        let start = Instant::now();
        let mut since = start;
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

/// Runs calls to faer of about `flops` operations. faer takes its threads from the pool that it is called in.
pub fn with_par<R: Send>(flops: f64, work: impl FnOnce(Par) -> R + Send) -> R {
    #[cfg_attr(target_family = "wasm", allow(unused_variables))]
    fn run(threads: usize, work: &mut (dyn FnMut(Par) + Send)) {
        match POOL.get() {
            #[cfg(not(target_family = "wasm"))]
            Some(Some(pool)) if threads > 1 => pool.install(|| work(Par::rayon(threads))),
            _ => work(Par::Seq),
        }
    }
    let mut work = Some(work);
    let mut result = None;
    run(count_for(flops), &mut |par| result = work.take().map(|work| work(par)));
    result.expect("the work runs once")
}

/// Calls `work` with each item. The caller starts at once and other threads join in as they wake, so a job of a
/// hundred microseconds already gains; rayon's own iterators would first put the caller to sleep.
pub fn for_each<I: Iterator + Send>(threads: usize, items: I, work: impl Fn(I::Item) + Sync) {
    let threads = threads.min(items.size_hint().1.unwrap_or(threads));
    if threads <= 1 {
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
    let Some(Some(pool)) = POOL.get() else { return drain() };
    let busy = AtomicUsize::new(threads - 1);
    let was_sharing = IS_SHARING.replace(true);
    pool.in_place_scope(|scope| {
        for _ in 1..threads {
            scope.spawn(|_| {
                drain();
                busy.fetch_sub(1, Ordering::Release);
            });
        }
        drain();
        // The others are at their last items, and a thread outside the pool would go to sleep to wait for them.
        let spins = if pool.current_thread_index().is_some() { 0 } else { 4000 };
        for _ in (0..spins).take_while(|_| busy.load(Ordering::Acquire) > 0) {
            std::hint::spin_loop();
        }
    });
    IS_SHARING.set(was_sharing);
}
