//! Programs on which an engine can be far slower than it is on average.

use fastrand::Rng;

use crate::generate::{Generator, lines};
use crate::measure::{seconds, table};
use crate::peers::time_peer;

fn cliffs() -> [(&'static str, String, String); 10] {
    let mut random = Rng::with_seed(1);
    let mut key = |keys: u32| random.u32(..keys);
    [
        ("a bad body order", "out(X, W) :- a(X), d(W), b(X, Y), c(Y, W).".into(), lines(50_000, |n| format!("@0 a({n}). @0 d({n}). @0 b({n}, {}). @0 c({n}, {}).", key(50_000), key(50_000)))),
        ("a skewed key", "out(X, Z) :- a(X, K), b(K, Z), c(X, Z).".into(), lines(100_000, |n| format!("@0 a({n}, {0}). @0 b({0}, {n}). @0 c({n}, {1}).", n % 2 * n, n / 3 * 3))),
        ("a triangle join", "out(X, Y, Z) :- e(X, Y), e(Y, Z), e(Z, X).".into(), lines(100_000, |n| format!("@0 e(hub, {n}). @0 e({n}, hub). @0 e({n}, {}).", key(100_000)))),
        ("a recursion 100,000 rounds deep", "on(Y) :- on(X), next(X, Y).\n@0 on(0).".into(), lines(100_000, |n| format!("@0 next({n}, {}).", n + 1))),
        ("10,000 rules", lines(10_000, |n| format!("p{}(X) :- p{n}(X).", n + 1)), lines(100, |n| format!("@{} p0(k{n}).", n / 10))),
        ("10,000 rules, few of them woken", lines(10_000, |n| format!("out{n}(X) :- [2] sometime in{n}(X).")), lines(50_000, |n| format!("@{n} in{}(k).", key(10_000)))),
        (
            "not forward, on a long timeline",
            "@T cause(X) :- [5] @T wobble(X), crash(X).\nsoon(X) :- @(now + 3) crash(X).\nafter(X) :- [100] sometime cause(X).".into(),
            lines(300_000, |n| format!("@{n} wobble(k{}). @{n} crash(k{}).", key(20), key(100))),
        ),
        (
            "`[n] @T` joins with a large n",
            "ordered(X) :- [200] @T open(X), [200] @U close(X), T < U.".into(),
            lines(20_000, |n| format!("@{n} open(k{}). @{n} close(k{}).", key(200), key(200))),
        ),
        (
            "one `[n] @T` look-up with a large n",
            "took(X, D) :- [5000] @T open(X), close(X), D = number(now - T).".into(),
            lines(20_000, |n| format!("@{n} open(k{n}). @{n} close(k{}).", n.saturating_sub(key(6000).into()))),
        ),
        (
            "a million background facts, a thin stream",
            "located(X, R) :- in(X, P), room(P, R).\nalert(X, R) :- [3] sometime hot(X), located(X, R).\n#show alert.".into(),
            lines(500_000, |n| format!("in(s{n}, p{n}). room(p{n}, r{}).", n % 1000)) + &lines(100_000, |n| format!("@{n} hot(s{}).", key(500_000))),
        ),
    ]
}

pub fn run(generator: &Generator) {
    table("cliff | answers | chase | Nemo");
    for (name, program, data) in cliffs() {
        let workload = generator.workload(name, &program, &data);
        let own = workload.run("");
        println!(
            "| {name} | {} | {} | {} |",
            own.answers(),
            seconds(Some(own.seconds)),
            seconds(time_peer(&workload, "nemo", &own.output))
        );
    }
}
