//! Files as people save them, and errors that name the line and the cause.

use std::collections::BTreeSet;

use itertools::Itertools;
use mcf_catalogue::{Definition, Error, Family, to_ron};
use mcf_core::{Algorithm, Limits, System};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const GAUSS: &str = "// Poincaré\nWinLose(coordinates: 2, edges: [\n(\"a\", 0, \"a\"), (\"a\", 1, \"b\"),\n(\"b\", 0, \
                     \"a\"), (\"b\", 1, \"b\")])\n";

fn read(bytes: impl AsRef<[u8]>) -> Result<Algorithm, Error> {
    Definition::from_bytes(bytes.as_ref())?.build(None)
}

#[test]
fn encodings_and_line_endings_do_not_matter() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect_vec();
    let marked = format!("\u{feff}{GAUSS}");
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(GAUSS, u16::to_le_bytes),
        GAUSS.chars().map(|c| c as u8).collect(),
        GAUSS.replace('\n', "\r\n").into_bytes(),
        GAUSS.replace('\n', "\r").into_bytes(),
        GAUSS.replace("\")", "\",)").replace("])", ",],)").into_bytes(),
        GAUSS.replace(' ', "\u{a0}").replace("\"a\"", "“a”").replace("\"b\"", "'b'").into_bytes(),
    ] {
        assert_eq!(read(&bytes), read(GAUSS), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn lists_and_dot_give_the_same_graph() {
    for text in [
        "[('a', 0, 'a'), ('a', 1, 'b'), ('b', 0, 'a'), ('b', '1', 'b'),]  # from Sage",
        "(a, 0, a)\n(a, 1, b)\n(b, 0, a)\n(b, 1, b)",
        "[[\"a\", 0, \"a\"], [\"a\", 1, \"b\"], [\"b\", 0, \"a\"], [\"b\", 1, \"b\"]]",
        "digraph G { rankdir=LR; node [shape=circle]\n a -> a [label=\"0\"]; a -> \"b\" [color=red, label=1]\n b:n -> \
         a [label=<0>] /* c */ b -> b [\"label\"=\" 1\"] }",
        "strict digraph { edge [label=0]; a -> a; subgraph s { edge [label=1] a -> b } b -> a; b -> b [label=1] }",
    ] {
        assert_eq!(read(text), read(GAUSS), "{text}");
    }
    assert_eq!(read("[((0, 1), 0, (0, 1)), ((0, 1), 1, (0, 1))]").unwrap().given_graph().unwrap().vertices().len(), 1);
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (text, line, cause) in [
        ("", 1, "expected WinLose"),
        ("WinLose(coordinates: 2,\n edges: [(0, 0 0)])", 2, "comma"),
        ("WinLose(coordinates: 2,\n edgs: [])", 2, "edgs"),
        ("WinLose(coordinates: 2, edges: [\n(0, 0, 0),\n// (0, 1, 0),\n(0, 0, 0)])", 4, "repeated"),
        ("WinLose(coordinates: 2, edges: [\n(0, 0, 0),\n(0, 7, 0)])", 3, "out of range"),
        ("WinLose(coordinates: 2, edges: [\n(0, −1, 0)])", 2, "out of range"),
        ("WinLose(coordinates: 2, edges: [\n(0, 1, 0),\n(0, 2, 0)])", 3, "counted from 1"),
        ("WinLose(coordinates: 2, edges: [\n(0, 0, 0),\n(0, 1, \"x\")])", 3, "dead end"),
        ("WinLose(edges: [(0, 0, 0)],\ncoordinates: 1000000)", 2, "limits are 2 to 32"),
        ("WinLose(coordinates: 2, edges: [(0, 0, 0)],\nreturn_set: [1])", 2, "no vertex"),
        ("WinLose(later: [],\nformat: 2)", 2, "upgrade"),
        ("[(0, 1, 0),\n(0, 2, 0)]", 1, "counted from 1"),
        ("[(0, 0, 0),\n(0, 99999999999, 0)]", 2, "limits"),
        ("[('a', 'b', 0)]", 1, "(from, label, to)"),
        ("digraph {\na -> a [label=0]\na -> a }", 3, "no label"),
        ("digraph {\na -> \"a [label=0] }", 2, "never closed"),
        ("Matrices(edges: [\n(0, [[1,1,0],[0,1]], 0)])", 2, "not square"),
        (
            "Matrices(edges: [\n(0, [[1,0,0],[1,0,1],[0,1,0]], 0),\n(0, [[0,1,0],[1,0,1],[0,0,1]], 0)])",
            3,
            "transposed matrices do tile",
        ),
        ("Piecewise(branches: [(then: [\"x0 -= x1\"])])", 1, "`coordinates: N`"),
        (
            "Piecewise(coordinates: 3, branches: [\n(when: [\"x0 > x1\",\n\"x0 >> x2\"], then: [])])",
            3,
            "expected a number",
        ),
        ("Piecewise(coordinates: 3, branches: [\n(then: [\"x0 -= x1\"])])", 2, "leaves the positive cone"),
        (&format!("Matrices(edges: {}", "[".repeat(100_000)), 1, "nested"),
        (&format!("Matrices(edges: [(0, [[{}]], 0)])", "9".repeat(2000)), 1, "digits"),
    ] {
        let error = read(text).unwrap_err();
        assert!(error.line() == Some(line) && error.message().contains(cause), "{text:.200}: {error}");
    }
}

#[test]
fn names_are_forgiving() {
    for name in ["Poincaré", "POINCARE", "Poincare\u{301}"] {
        assert_eq!(mcf_catalogue::get(name).unwrap().name(), Some("poincare"));
    }
    assert_eq!(mcf_catalogue::get("Jacobi–Perron").unwrap().name(), Some("jacobi-perron"));
    assert!(mcf_catalogue::get("selmr").unwrap_err().message().contains("did you mean \"selmer\""));
    assert!(mcf_catalogue::get("gauss").unwrap().build(Some(2)).unwrap_err().message().contains("d = 1 only"));
}

#[test]
fn every_entry_builds_at_both_ends_of_its_range() {
    for name in mcf_catalogue::names() {
        let definition = mcf_catalogue::get(name).unwrap();
        let range = definition.dimensions().unwrap();
        assert!(definition.name() == Some(name) && !definition.references().is_empty());
        assert!(
            [*range.start(), *range.end()].iter().all(|&d| definition.build(Some(d)).unwrap().coordinates() == d + 1)
        );
    }
}

type Edges = Vec<(usize, usize, usize)>;

fn least_renaming(edges: &Edges, vertices: usize, labels: usize) -> Edges {
    let renamings = (0..vertices).permutations(vertices).cartesian_product((0..labels).permutations(labels));
    renamings.map(|(v, l)| edges.iter().map(|edge| (v[edge.0], l[edge.1], v[edge.2])).sorted().collect()).min().unwrap()
}

#[test]
fn a_family_has_one_graph_of_each_isomorphism_class() {
    for (vertices, labels, degree) in [(3, 3, 2), (2, 3, 3), (3, 2, 2), (4, 2, 1), (2, 4, 2)] {
        let at = |v: usize| {
            let targets = (0..degree).map(|_| 0..vertices).multi_cartesian_product();
            (0..labels)
                .combinations(degree)
                .cartesian_product(targets)
                .map(move |(l, t)| (0..degree).map(|k| (v, l[k], t[k])).collect_vec())
        };
        let connected =
            |edges: &Edges| System::win_lose(labels, edges.clone()).unwrap().closed_components()[0].len() == vertices;
        let all = (0..vertices).map(at).multi_cartesian_product().map(|parts| parts.concat()).filter(connected);
        let expected: BTreeSet<Edges> = all.map(|edges| least_renaming(&edges, vertices, labels)).collect();
        let family = Family::new(vertices, labels, degree, &Limits::new()).unwrap();
        let edges = |graph: System| {
            graph.edges().iter().map(|e| (e.source().index(), e.label().unwrap().index(), e.target().index())).collect()
        };
        let found = (0..family.len()).map(|index| least_renaming(&edges(family.get(index).unwrap()), vertices, labels));
        assert_eq!(found.sorted().collect_vec(), expected.into_iter().collect_vec());
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn graphs_round_trip_through_every_form(names in vec("[ -~éλ“]{0,6}", 4), targets in vec(0..4usize, 8)) {
        let names = names.iter().enumerate().map(|(i, name)| format!("{i}{name}")).collect_vec();
        let edges = targets.iter().enumerate().map(|(i, &to)| (&names[i / 2], i % 2, &names[to])).collect_vec();
        let system = System::win_lose(2, edges.clone()).unwrap();
        let dot = format!(
            "digraph {{ {} }}",
            edges.iter().map(|(from, label, to)| format!("{from:?} -> {to:?} [label={label}]")).join("\n")
        );
        for text in [to_ron(&system).unwrap(), format!("{edges:?}"), dot] {
            prop_assert_eq!(read(&text), Ok(system.clone().into()), "{}", text);
        }
    }

    #[test]
    fn damaged_files_are_read_or_refused_with_a_line(
        which in 0..4usize,
        changes in vec((0..400usize, 9..255u8), 1..4),
    ) {
        let texts = [
            GAUSS,
            include_str!("../definitions/gauss.ron"),
            "digraph { a -> a [label=0]; a -> a [label=\"1\"] }",
            "[(0, 0, 'a'), ('a', 1, 0)]",
        ];
        let mut bytes = texts[which].as_bytes().to_vec();
        for (position, byte) in changes {
            bytes[position % texts[which].len()] = byte;
        }
        if let Err(error) = read(&bytes) {
            prop_assert!(error.line().is_some(), "{}", error);
        }
    }
}
