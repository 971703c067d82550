//! Times `bench/0` of each benchmark program on each execution, once it is loaded and warm.

mod list;

use aip_runtime::{Machine, Options};
use aipsim::{Atom, Execution};
use criterion::{Criterion, criterion_group, criterion_main};

fn programs(criterion: &mut Criterion) {
    for (name, file) in [list::programs(""), list::programs("builtins")].concat() {
        let mut group = criterion.benchmark_group(name);
        for (label, execution) in [("auto", Execution::Auto), ("emulator", Execution::Emulator)] {
            let options = Options {
                execution,
                ..Options::default()
            };
            let mut machine = Machine::new(options).expect("address space");
            machine.consult_file(&file).expect("the program loads");
            let goal = machine.read_goal("goal", "bench").expect("a goal").term;
            // Each program checks its own answer, and fails if that is wrong.
            group.bench_function(label, |bencher| {
                bencher.iter(|| assert!(matches!(machine.run_once(&goal, Atom::USER), Ok(true))));
            });
        }
        group.finish();
    }
}

criterion_group!(benches, programs);
criterion_main!(benches);
