//! Files are read as their own tools read them, and nothing is lost in writing.

use crate::Shell;

fn edges(shell: &Shell, system: &str) -> Vec<String> {
    let mut edges: Vec<String> = shell
        .out(&format!("mcf show {system} --matrices"))
        .lines()
        .filter_map(|line| Some(line.strip_prefix("  edge ")?.split_once(": ")?.1.to_owned()))
        .collect();
    edges.sort();
    edges
}

#[test]
#[ignore = "needs Graphviz"]
fn dot_files_have_the_edges_that_graphviz_reads() {
    let shell = Shell::with_cases();
    for name in
        ["node-list", "html-prime", "strict", "reopened-subgraph", "continuation", "group", "entity", "concat", "sage"]
    {
        shell.out(&format!("dot -Tcanon {name}.dot > canon.dot"));
        let [own, canon] = [name, "canon"].map(|file| shell.run(&format!("mcf show {file}.dot")).status);
        assert_eq!(own, canon, "{name}");
        if own == 0 {
            assert_eq!(edges(&shell, &format!("{name}.dot")), edges(&shell, "canon.dot"), "{name}");
        }
    }
}

#[test]
fn valid_dot_and_ron_are_read() {
    let shell = Shell::with_cases();
    for file in ["group.dot", "entity.dot", "concat.dot", "sage.dot"] {
        assert_eq!(shell.out(&format!("mcf labellings {file} --count")), "2\n", "{file}");
    }
    assert_eq!(
        shell.out("mcf eval sage.dot --vertex a --at 7,3"),
        shell.out("mcf eval sage.dot --vertex node_0 --at 7,3")
    );
    for file in ["nested-comment", "raw-string", "attribute", "some-dimensions"] {
        shell.out(&format!("mcf density {file}.ron"));
    }
    assert!(shell.ending("mcf show some-format-2.ron", 2).err.contains("upgrade"));
    assert_eq!(edges(&shell, "sage-order.txt --edge-order from,to,label"), edges(&shell, "golden.txt"));
}

#[test]
fn a_definition_is_printed_with_its_steps() {
    let shell = Shell::with_cases();
    for system in [
        "gauss",
        "triangle-fast",
        "brun --dim 3",
        "nearest-integer",
        "baladi-nogueira-b",
        "triangle-return-set.ron",
        "brun-on-a-cone.ron",
    ] {
        shell.out(&format!("mcf show {system} --format ron > copy.ron"));
        let [own, copy] = [system, "copy.ron"]
            .map(|system| shell.json(&format!("mcf lyapunov {system} --steps 1e5"), 0)["exponents"].clone());
        assert_eq!(own, copy, "{system}");
    }
}

#[test]
#[cfg(unix)]
fn standard_output_is_never_replaced() {
    let shell = Shell::new();
    for target in ["/dev/stdout", "log", "-"] {
        shell.out(&format!("echo first > log; mcf density gauss --certificate {target} >> log"));
        assert!(shell.read("log").starts_with("first\n{\"format\":1"), "{target}");
    }
    shell.out("mcf density gauss --certificate - | mcf verify -");
    for command in [
        "density gauss",
        "histogram gauss --steps 1e4",
        "plot graph gauss",
        "report farey",
        "survey --vertices 2 --labels 2",
    ] {
        assert!(!shell.out(&format!("mcf {command} --out -")).is_empty(), "{command}");
    }
    assert_eq!(shell.out("ls"), "log\n");
}

#[test]
fn one_result_does_not_take_the_place_of_another() {
    let shell = Shell::new();
    shell.ending("mcf density gauss --out ./x --certificate x", 2);
    shell.out("mcf density gauss --out x");
    for command in [
        "density jacobi-perron --out",
        "density brun --dim 9 --timeout 0.1 --out",
        "convergence triangle --certificate",
        "ergodic poincare --certificate",
    ] {
        assert!(shell.run(&format!("mcf {command} x")).err.contains("x was not written"), "{command}");
    }
    assert!(shell.read("x").contains("proved"));
}
