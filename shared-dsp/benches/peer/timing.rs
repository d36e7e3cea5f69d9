//! How the benchmarks are timed. `cargo xtask bench` reads their results.

use std::time::Duration;

use cpu_time::ThreadTime;
use criterion::{Criterion, SamplingMode, Throughput};

pub(crate) fn criterion() -> Criterion {
    Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(3))
        .sample_size(1000)
        .nresamples(1001)
        .configure_from_args()
}

/// Times `block`, which renders `frames`, in this thread's CPU time, so that other work on the
/// machine does not count.
pub(crate) fn measure(
    criterion: &mut Criterion,
    case: &str,
    renderer: &str,
    frames: usize,
    mut block: impl FnMut(),
) {
    let mut group = criterion.benchmark_group(case);
    group.sampling_mode(SamplingMode::Flat);
    group.throughput(Throughput::Elements(frames as u64)).bench_function(renderer, |bencher| {
        bencher.iter_custom(|count| {
            let start = ThreadTime::now();
            (0..count).for_each(|_| block());
            start.elapsed()
        });
    });
}
