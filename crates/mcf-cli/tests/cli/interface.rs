//! The names, flags, fields and statuses that outside scripts rely on.

use serde_json::json;

use crate::{AWKWARD, Shell};

#[test]
fn density_json_lists_the_files_own_vertices() {
    let shell = Shell::new();
    shell.write(
        "g.ron",
        r#"WinLose(coordinates: 2, edges: [(7, 0, "a"), ("a", 0, "a"), ("a", 1, "b"), ("b", 0, "a"), ("b", 1, "b")])"#,
    );
    let found = shell.json("mcf density g.ron --method labelling --threads 2 --timeout 60", 0);
    assert_eq!((&found["status"], &found["kind"]), (&json!("proved"), &json!("rational")));
    assert_eq!(found["densities"][0], json!({"vertex": "7", "terms": []}));
    assert_eq!(
        found["densities"][1],
        json!({"vertex": "a", "terms": [{"coefficient": "1", "forms": [[1, 1], [1, 0]]}]})
    );
    assert_eq!(
        shell.out("mcf eval g.ron --vertex a --at 7,3 --at 1/2,0.5; mcf eval g.ron --vertex 7 --at 7,3"),
        "1/70\n2\n0\n"
    );
    assert!(shell.ending("mcf eval g.ron --at 7,3", 2).err.contains("--vertex"));
}

#[test]
fn statuses_tell_no_from_unknown_from_bad_input() {
    let shell = Shell::new();
    assert_eq!(shell.json("mcf density fully-subtractive --method labelling", 1)["status"], "none");
    assert_eq!(shell.json("mcf density jacobi-perron", 3)["status"], "unknown");
    assert_eq!(shell.json("mcf density brun --dim 9 --timeout 0", 3)["timed_out"], true);
    assert_eq!(shell.ending("mcf labellings rauzy --dim 2 --count", 1).out, "0\n");
    assert_eq!(shell.json("mcf ergodic poincare", 1)["witness"]["labels"], json!([0, 1]));
    assert_eq!(shell.json("mcf ergodic triangle --dim 3", 0)["closed_components"], 6);
    assert_eq!(shell.json("mcf ergodic reverse", 0)["non_degenerating"], json!(null));
    assert_eq!(shell.json("mcf lyapunov farey", 3)["exponents"], json!(null));
    shell.ending("mcf eval farey --at 2,1 --normalise", 1);
    for (command, cause) in [
        ("density selmr", "did you mean \"selmer\""),
        ("density missing.ron", "cannot read"),
        ("density gauss --dim 3", "d = 1 only"),
        ("density brun --timeout -1", "-1"),
        ("density brun --threads 0", "--threads"),
        ("eval brun --at 1,2", "3"),
        ("eval brun --at 1,2,-3", "negative"),
        ("eval brun --at 1,0,0", "pole"),
        ("eval brun --at 1,2,x", "not an integer"),
        ("eval gauss --vertex c --at 1,2", "no vertex"),
        ("plot density brun --out brun.gif", ".svg or .png"),
        ("verify /dev/null", "not a certificate"),
    ] {
        let run = shell.ending(&format!("mcf {command}"), 2);
        assert!(run.err.contains(cause) && run.out.is_empty(), "{command}: {}", run.err);
    }
}

#[test]
fn a_hole_is_told_and_nothing_is_claimed() {
    let shell = Shell::new();
    shell.write(
        "ar.ron",
        "Matrices(edges: [(0, [[1,1,1],[0,1,0],[0,0,1]], 0), (0, [[1,0,0],[1,1,1],[0,0,1]], 0), (0, \
         [[1,0,0],[0,1,0],[1,1,1]], 0)])",
    );
    let run = shell.ending("mcf density ar.ron", 3);
    assert!(run.out.contains("only partly defined") && run.err.contains("no edge applies at (1, 1, 1)"));
}

#[test]
fn output_does_not_depend_on_the_threads() {
    let shell = Shell::new();
    shell.write("language.txt", "[(0,0,2),(0,1,0),(1,0,1),(1,1,0),(2,0,2),(2,1,1)]");
    for command in [
        "labellings selmer --dim 3",
        "lyapunov cassaigne --steps 1e5 --format json",
        "histogram brun --steps 1e5",
        "eval language.txt --vertex 0 --at 2,3",
    ] {
        assert_eq!(
            shell.out(&format!("mcf {command} --threads 1")),
            shell.out(&format!("mcf {command} --threads 3")),
            "{command}"
        );
    }
}

#[test]
fn a_large_density_is_a_summary_on_the_screen_and_whole_in_a_file() {
    let shell = Shell::new();
    assert!(shell.out("mcf density brun --dim 6 --out all.txt").lines().count() < 20);
    assert_eq!(shell.read("all.txt").matches("1/(x0*x1*").count(), 120);
}

#[test]
fn names_stay_text_in_pictures() {
    let shell = Shell::new();
    shell.write("g.ron", AWKWARD);
    for subject in ["graph", "cylinders", "domain", "density"] {
        // Rasterising parses the SVG, so this also shows that it is well formed.
        shell.out(&format!(
            "mcf plot {subject} g.ron --out p.svg && mcf plot {subject} g.ron --out p.png && head -c 4 p.png | grep \
             -qa PNG"
        ));
        assert!(
            shell.read("p.svg").contains(r"a&lt;&quot;%\") && shell.read("p.svg").contains(r"<title>&lt;&amp;&gt;%\,"),
            "{subject}"
        );
    }
    shell.out("mcf plot graph g.ron --out p.dot && mcf plot graph g.ron --out p.tex");
    assert!(shell.read("p.dot").contains(r#"[label="a<\"%\\"]"#));
    assert!(shell.read("p.tex").contains(r"a\textless{}\texttt{\char34}\%\textbackslash{}"));
}

#[test]
fn cones_that_close_up_are_solved_even_if_others_do_not() {
    let shell = Shell::new();
    shell.write(
        "r.ron",
        r#"Piecewise(sorted: true, branches: [(when: ["x0 > 2x1 + x2/2"], then: ["x0 -= 2x1 + x2/2"]),
            (then: ["x0 -= x2"])])"#,
    );
    assert!(shell.out("mcf density r.ron --dim 2").contains("orbits may also go elsewhere"));
    assert_eq!(shell.out("mcf eval r.ron --dim 2 --at 4,3,2"), "1/24\n");
}
