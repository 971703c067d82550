//! Finds routes in Prolog over a map that Rust supplies. Run with `cargo run --example embed`.

use aip_prolog::{Error, Machine, Term};

const ROADS: [(&str, &str, i64); 4] = [
    ("tokyo", "kawasaki", 18),
    ("kawasaki", "yokohama", 11),
    ("tokyo", "fuchu", 25),
    ("fuchu", "yokohama", 34),
];

const ROUTES: &str = "
    route(Town, Town, [Town], 0).
    route(From, To, [From|Towns], Km) :-
        road(From, Next, First),
        route(Next, To, Towns, Rest),
        Km is First + Rest.
";

fn main() -> Result<(), Error> {
    let mut machine = Machine::new()?;
    machine.register("road", 3, |_arguments| {
        let row = |(from, to, km): (&str, &str, i64)| {
            vec![Term::atom(from), Term::atom(to), Term::integer(km)]
        };
        Ok(ROADS.map(row).into())
    })?;
    machine.consult_text("routes", ROUTES)?;

    let goal = "route(tokyo, To, Towns, Km)";
    for answer in machine.query_with(goal, &[("To", Term::atom("yokohama"))])? {
        let answer = answer?;
        if let (Some(towns), Some(km)) = (answer.get("Towns"), answer.get("Km")) {
            println!("{towns}: {km} km");
        }
    }
    println!("{} cycles", machine.counters().cycles.total);
    Ok(())
}
