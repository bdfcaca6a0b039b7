//! Runs the commands of the manual and of `--help`.

use std::path::PathBuf;

use crate::{Shell, root};

fn pages() -> Vec<(PathBuf, String)> {
    let paths =
        root().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path()).chain([root().join("README.md")]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// Each fenced block with its language.
pub fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

/// A `ron` block is saved under the name in its first line. In a `console` block, the output follows each `$` line; a
/// last line `...` stands for the rest.
#[test]
fn the_manual_shows_real_output() {
    let mut commands = 0;
    for (path, page) in pages() {
        let shell = Shell::new();
        for (language, block) in blocks(&page) {
            if language == "ron" {
                let name = block.lines().next().unwrap().trim_start_matches("// ");
                shell.write(name, block);
                shell.out(&format!("mcf show {name} --dim 2"));
            }
            for example in format!("\n{block}").split("\n$ ").skip(1).filter(|_| language == "console") {
                let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
                let printed = shell.run(&format!("exec 2>&1; {command}")).out;
                let matches = expected
                    .trim_end()
                    .strip_suffix("\n...")
                    .map_or(printed.trim_end() == expected.trim_end(), |start| printed.starts_with(start));
                assert!(matches, "{}: `{command}` printed\n{printed}", path.display());
                commands += 1;
            }
        }
    }
    assert!(commands > 20);
}

#[test]
fn the_commands_that_reproduce_the_paper_answer() {
    let (shell, page) = (Shell::new(), std::fs::read_to_string(root().join("docs/paper.md")).unwrap());
    let commands: Vec<&str> =
        page.split('`').skip(1).step_by(2).filter(|code| code.starts_with("mcf ") && *code != "mcf survey").collect();
    assert!(commands.len() > 20);
    for command in commands {
        shell.ending(command, i32::from(command.ends_with("--dim 3 --method first-return")));
    }
}

#[test]
fn the_examples_of_each_form_are_definitions() {
    let (shell, page) = (Shell::new(), std::fs::read_to_string(root().join("docs/formats.md")).unwrap());
    let table = page.split("| form | example |").nth(1).unwrap().split("\n\n").next().unwrap();
    let values = table.split('`').skip(1).step_by(2).map(|text| {
        shell.write("farey", text);
        shell.out("mcf eval ./farey --at 7,3")
    });
    assert_eq!(values.collect::<Vec<_>>(), ["1/21\n"; 5]);
}

#[test]
fn links_lead_somewhere() {
    for (path, page) in pages() {
        let targets = page.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap());
        for target in targets
            .filter(|target| !target.starts_with("https:") && !target.contains(' ') && target.contains(['.', '-']))
        {
            assert!(path.with_file_name(target).exists(), "{}: {target}", path.display());
        }
    }
}

#[test]
fn each_command_has_an_example_that_works() {
    let shell = Shell::new();
    let help = shell.out("mcf --help");
    let listed = help.split("Commands:\n").nth(1).unwrap().lines().map_while(|line| line.split_whitespace().next());
    for command in listed.filter(|command| *command != "help") {
        let help = shell.out(&format!("mcf {command} --help"));
        let example = help.split("Example:\n").nth(1).unwrap().trim();
        assert!(example.starts_with(&format!("mcf {command}")));
        shell.out(example);
    }
}
