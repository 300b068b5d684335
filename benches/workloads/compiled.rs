//! The closure and the points-to analysis as Ascent compiles them to Rust: on one thread, with names as numbers.

use std::fs::read_to_string;

use ascent::ascent;

ascent! {
    struct Closure;
    relation edge(u32, u32);
    relation path(u32, u32);
    path(x, y) <-- edge(x, y);
    path(x, z) <-- path(x, y), edge(y, z);
}

ascent! {
    struct PointsTo;
    relation address(u32, u32);
    relation assign(u32, u32);
    relation load(u32, u32);
    relation store(u32, u32);
    relation points(u32, u32);
    points(y, x) <-- address(y, x);
    points(y, x) <-- assign(y, z), points(z, x);
    points(y, w) <-- load(y, x), points(x, z), points(z, w);
    points(z, w) <-- store(y, x), points(y, z), points(x, w);
}

/// Takes a file of facts, and prints the counts as elarsc does.
pub fn run(data: &std::path::Path) {
    let (mut closure, mut analysis) = (Closure::default(), PointsTo::default());
    for line in read_to_string(data).unwrap().lines() {
        let (name, args) = line.split_once('(').unwrap();
        let mut numbers =
            args.split(|c: char| !c.is_ascii_digit()).filter_map(|it| it.parse().ok());
        let relation = match name {
            "edge" => &mut closure.edge,
            "address" => &mut analysis.address,
            "assign" => &mut analysis.assign,
            "load" => &mut analysis.load,
            _ => &mut analysis.store,
        };
        relation.push((numbers.next().unwrap(), numbers.next().unwrap()));
    }
    closure.run();
    analysis.run();
    match closure.path.len() {
        0 => println!("points {}", analysis.points.len()),
        paths => println!("path {paths}"),
    }
    // Like elarsc, it does not spend time on freeing its tables.
    std::process::exit(0);
}
