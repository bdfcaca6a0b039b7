use mcf_core::{Kind, Limits};
use mcf_dual::{Method, solve};

use crate::{assert_invariant, read};

#[test]
fn every_sample_with_a_convex_merged_domain_is_proved() {
    let mut convex_count = 0;
    for line in include_str!("../samples.tsv").lines().skip(1) {
        let [name, peer, convex, non_degenerating, text] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let algorithm = read(text, None);
        let outcome = solve(&algorithm, Method::Auto, &Limits::new());
        convex_count += usize::from(convex == "yes");
        match outcome.solution().map(|solution| solution.density()) {
            Some(density) if density.kind() == Kind::Rational => assert_invariant(density),
            Some(density) => assert!(peer == "fails" || peer == density.kind().to_string(), "{name}"),
            None => assert!(convex != "yes" && outcome.status() == "unknown", "{name}"),
        }
        if non_degenerating != "-" {
            let criterion = algorithm.given_graph().unwrap().criterion(&Limits::new()).unwrap();
            assert_eq!(criterion.witness.is_none(), non_degenerating == "yes", "{name}");
        }
    }
    assert_eq!(convex_count, 33);
}
