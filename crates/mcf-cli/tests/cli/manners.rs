//! Pipes, full disks and paths that cannot be written.

use crate::Shell;

#[test]
fn a_pipe_gets_no_colour_and_may_close() {
    let shell = Shell::new();
    let run = shell.run("mcf --help; mcf density; mcf lyapunov gauss --steps 1e6");
    assert!(!(run.out + &run.err).contains(['\u{1b}', '\r']));
    let run = shell.ending("set -o pipefail; mcf labellings triangle --dim 6 | head -n 1", 0);
    assert!(run.out.contains("5040") && !run.err.contains("error"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let shell = Shell::new();
    for command in ["mcf list > /dev/full", "mcf --help > /dev/full", "mcf density gauss --certificate /dev/full"] {
        assert!(shell.ending(command, 2).err.contains("cannot write"), "{command}");
    }
    shell.ending("mcf density nothing 2> /dev/full", 2);
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let shell = Shell::new();
    shell.write("c.json", "old");
    shell.ending("trap '' XFSZ; ulimit -f 1; mcf density brun --dim 5 --certificate c.json", 2);
    shell.ending("mcf plot density gauss --out nowhere/p.svg", 2);
    shell.ending("mcf density jacobi-perron --certificate c.json", 3);
    assert_eq!((shell.out("ls -A"), shell.read("c.json")), ("c.json\n".to_owned(), "old".to_owned()));
}

#[test]
fn the_input_is_never_overwritten() {
    let shell = Shell::new();
    shell.write("g.dot", "digraph { a -> a [label=0]; a -> a [label=1] }");
    for command in [
        "mcf density g.dot --certificate ./g.dot",
        "mcf plot graph g.dot --out g.dot",
        "mcf histogram g.dot --out g.dot",
    ] {
        assert!(shell.ending(command, 2).err.contains("is the input"));
    }
}

#[test]
fn a_long_search_ends_at_its_time_limit() {
    let shell = Shell::new();
    for command in [
        "density brun --dim 4 --method first-return",
        "labellings selmer --dim 6 --count",
        "lyapunov brun --steps 1e15",
    ] {
        let run = shell.ending(&format!("mcf {command} --timeout 0.2"), 3);
        assert!((run.out + &run.err).contains("time limit"), "{command}");
    }
    assert_eq!(shell.json("mcf density brun --dim 9 --timeout 0.5", 3)["timed_out"], true);
}
