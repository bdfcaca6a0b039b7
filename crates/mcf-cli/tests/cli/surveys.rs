//! Surveys: resuming, shards, folders and the census.

use serde_json::Value;

use crate::{Shell, root};

const FAMILY: &str = "mcf survey --vertices 3 --labels 3 --edges 2";

#[test]
fn a_run_cut_at_any_byte_resumes_to_the_same_file() {
    let shell = Shell::new();
    let (table, whole) = (shell.out(&format!("{FAMILY} --out all.jsonl --threads 3")), shell.read("all.jsonl"));
    let line = whole.find('\n').unwrap();
    for cut in [0, 4, line, line + 1, whole.len() / 2, whole.len()] {
        shell.write("cut.jsonl", &whole.as_bytes()[..cut]);
        assert_eq!(shell.out(&format!("{FAMILY} --out cut.jsonl --threads 1")), table);
        assert!(shell.read("cut.jsonl") == whole, "{cut}");
    }
    shell.ending(&format!("trap '' XFSZ; ulimit -f 20; {FAMILY} --out full.jsonl"), 2);
    assert!(shell.read("full.jsonl").ends_with('\n') && whole.starts_with(&shell.read("full.jsonl")));
}

#[test]
fn shards_merge_to_the_whole() {
    let shell = Shell::new();
    shell.out(&format!("{FAMILY} --out all.jsonl && for i in 1 2 3; do {FAMILY} --shard $i/3 --out $i.part; done"));
    assert!(shell.ending("mcf survey --merge 1.part 3.part", 3).err.contains("78 of the survey's 234"));
    shell.out("mcf survey --merge 3.part 1.part 2.part 1.part --out merged.jsonl");
    assert!(shell.read("merged.jsonl") == shell.read("all.jsonl"));
}

#[test]
fn other_files_are_left_alone() {
    let shell = Shell::new();
    shell.write("notes", "my notes");
    shell.out("mcf survey --vertices 2 --labels 2 --out other.jsonl");
    for name in ["notes", "other.jsonl"] {
        let before = shell.read(name);
        assert!(shell.ending(&format!("{FAMILY} --out {name}"), 2).err.contains("line 1"));
        assert_eq!(shell.read(name), before);
    }
}

#[test]
fn a_folder_survey_goes_past_a_bad_file_and_a_slow_one() {
    let shell = Shell::new();
    shell.out("mkdir in && echo 'WinLose(' > in/a.ron && mcf show gauss --format ron > in/b.ron");
    let statuses = |options: &str| {
        shell.out(&format!("rm -f out.jsonl; mcf survey in --out out.jsonl {options}"));
        shell
            .read("out.jsonl")
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap()["status"].to_string())
            .collect::<String>()
    };
    assert_eq!(
        (statuses(""), statuses("--timeout 0")),
        (r#""error""proved""#.to_owned(), r#""error""unknown""#.to_owned())
    );
}

#[test]
fn the_census_in_the_manual_is_current() {
    let (shell, page) = (Shell::new(), std::fs::read_to_string(root().join("docs/surveys.md")).unwrap());
    for vertices in 1..=4 {
        shell.out(&format!("mcf survey --vertices {vertices} --labels 3 --timeout 600 --out {vertices}.jsonl"));
        let lines: Vec<Value> =
            shell.read(&format!("{vertices}.jsonl")).lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let count = |test: &dyn Fn(&Value) -> bool| lines.iter().filter(|line| test(line)).count();
        let [rational, series, language] =
            ["rational", "series", "language"].map(|kind| count(&|line| line["kind"] == kind));
        let holds = |line: &Value| line["criterion"]["non_degenerating"] == true;
        let (unknown, both) =
            (count(&|line| line["status"] == "unknown"), count(&|line| holds(line) && line["status"] == "proved"));
        let row = format!(
            "| {vertices} | {} | {rational} | {series} | {language} | {unknown} | {} | {both} |",
            lines.len(),
            count(&holds)
        );
        assert!(page.contains(&row), "{row}");
    }
}

fn field(shell: &Shell, file: &str, name: &str) -> Vec<String> {
    shell
        .read(file)
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap()[name].to_string().replace('"', ""))
        .collect()
}

#[test]
fn an_edited_file_and_a_time_out_are_done_again() {
    let shell = Shell::new();
    shell.out(
        "mkdir in && mcf show gauss --format ron | tee in/a.ron > in/b.ron && mcf survey in --out s.jsonl --timeout 0",
    );
    assert_eq!(field(&shell, "s.jsonl", "status"), ["unknown", "unknown"]);
    shell.out("mcf survey in --out s.jsonl");
    assert_eq!(field(&shell, "s.jsonl", "status"), ["proved", "proved"]);
    assert!(
        shell
            .ending("mcf show jacobi-perron --format ron > in/a.ron && mcf survey in --out s.jsonl", 0)
            .err
            .contains("1 file was changed")
    );
    assert_eq!(field(&shell, "s.jsonl", "status"), ["unknown", "proved"]);
    shell.out("mcf survey in --dim 2 --out d.jsonl");
    assert_eq!(field(&shell, "d.jsonl", "status"), ["unknown", "error"]);
}

#[test]
fn other_line_ends_and_encodings_resume() {
    let shell = Shell::new();
    let table = shell.out("mcf survey --vertices 2 --labels 3 --out all.jsonl");
    let part: String = shell.read("all.jsonl").split_inclusive('\n').take(4).collect();
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    for bytes in [
        part.replace('\n', "\r").into_bytes(),
        part.replace('\n', "\r\n").into_bytes(),
        wide(&format!("\u{feff}{part}")),
        wide(&part.replace('\n', "\r\n")),
    ] {
        shell.write("part.jsonl", bytes);
        assert!(shell.ending("mcf survey --merge part.jsonl", 3).err.contains("6 of the survey's 10"));
        assert_eq!(shell.out("mcf survey --vertices 2 --labels 3 --out part.jsonl"), table);
        assert!(shell.out("mcf survey --merge part.jsonl --out -") == shell.read("all.jsonl"));
    }
}

#[test]
fn a_file_that_a_survey_is_writing_is_not_replaced() {
    let shell = Shell::new();
    shell.out("mcf survey --vertices 2 --labels 3 --out a.jsonl && cp a.jsonl b.jsonl");
    let held = std::fs::File::open(shell.0.path().join("b.jsonl")).unwrap();
    held.lock().unwrap();
    for command in ["survey --merge a.jsonl", "survey --vertices 2 --labels 3", "density gauss"] {
        assert!(shell.ending(&format!("mcf {command} --out b.jsonl"), 2).err.contains("another run"), "{command}");
    }
}

#[test]
fn a_verdict_on_obstructions_is_added_to_an_earlier_file_and_wins_a_merge() {
    let shell = Shell::new();
    let shard = format!("{FAMILY} --shard 1/6");
    shell.out(&format!("{shard} --out plain.jsonl && cp plain.jsonl added.jsonl"));
    assert!(
        shell.out(&format!("{shard} --obstruction --timeout 600 --out added.jsonl")).contains("unknown, no finite sum")
    );
    let added = shell.read("added.jsonl");
    assert!(added.lines().count() == 39 && added.lines().all(|line| line.contains(r#""obstruction":{"status":"#)));
    shell.out(&format!("{shard} --out added.jsonl"));
    for files in ["plain.jsonl added.jsonl", "added.jsonl plain.jsonl"] {
        shell.ending(&format!("rm -f merged.jsonl; mcf survey --merge {files} --out merged.jsonl"), 3);
        assert!(shell.read("merged.jsonl") == added);
    }
}
