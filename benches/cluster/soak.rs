use std::time::Instant;

use sfcdecomp_harness::Soak;

pub fn run(seed: u64) {
    let started = Instant::now();
    let report = Soak { seed, rounds: 100, jobs_a_round: 2 }.run();
    println!("{} jobs done with the G-code of `slice`, in {:.0?}", report.jobs, started.elapsed());
    println!("faults: {:?}; {} struck with a job unfinished", report.faults, report.faults_in_flight);
    for (role, name) in ["coordinator", "worker"].into_iter().enumerate() {
        let fifths = report.memory.chunks(report.memory.len() / 5);
        let peaks: Vec<_> =
            fifths.map(|samples| samples.iter().map(|sample| sample[role]).fold(0.0, f64::max)).collect();
        println!("{name}: most resident MB in each fifth of the run: {peaks:.0?}");
    }
}
