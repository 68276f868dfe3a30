//! Which files count as the code of an outside program.
#![cfg(unix)]

use crate::support::{Ran, Sandbox};

const RUN: &str = "run e.yaml --out run";
const LEFT_OUT: &str = "seems to use";

fn with_files(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    names.iter().for_each(|name| sandbox.write(name, ""));
    sandbox
}

fn write_entry(sandbox: &Sandbox, keys: &str) {
    sandbox.small_experiment(&format!("strategies: [{{ name: mine, {keys} }}]\nrepeats: 1"));
}

fn dry_run(sandbox: &Sandbox, keys: &str) -> Ran {
    write_entry(sandbox, keys);
    sandbox.run("run e.yaml --dry-run")
}

fn listed(sandbox: &Sandbox, keys: &str) -> Vec<String> {
    let said = dry_run(sandbox, keys).exits(0).stdout;
    let (_, list) = said.split_once("Code of outside programs").unwrap();
    list.lines().filter_map(|line| line.strip_prefix("  mine  ")).map(str::to_owned).collect()
}

#[test]
fn the_code_is_what_the_command_names_unless_the_entry_lists_it() {
    let sandbox = with_files(&[
        "a.py",
        "b c.py",
        "[d].py",
        "tool",
        "calls.log",
        "set.yaml",
        "pack/main.py",
        "pack/deep/more.py",
        "pack/table.bin",
        "pack/.hidden/x.py",
    ]);
    std::os::unix::fs::symlink("..", sandbox.path("pack/deep/circle")).unwrap();
    for (keys, files) in [
        ("command: sh a.py --log calls.log", vec!["a.py"]),
        ("command: sh ./a.py a.py", vec!["a.py"]),
        ("command: [sh, b c.py, --also=a.py]", vec!["a.py", "b c.py"]),
        ("command: [sh, -c, exec python3 a.py]", vec!["a.py"]),
        ("command: ./tool set.yaml a.py", vec!["a.py", "tool"]),
        ("command: sh -m a", vec!["a.py"]),
        ("command: sh -m pack.main", vec!["pack/deep/more.py", "pack/main.py"]),
        ("command: ./tool -m . -m /", vec!["tool"]),
        ("command: ./absent", vec!["no file was found"]),
        ("command: ./tool a.py, code: set.yaml", vec!["set.yaml"]),
        ("command: ./tool, code: [pack/]", vec!["pack/deep/more.py", "pack/main.py"]),
        ("command: ./tool, code: ['p*/*.bin', '[d].py']", vec!["[d].py", "pack/table.bin"]),
    ] {
        assert_eq!(listed(&sandbox, keys), files, "{keys}");
    }
    let installed = listed(&sandbox, "command: sh -s");
    assert!(installed.len() == 1 && installed[0].starts_with('/'), "{installed:?}");
}

#[test]
fn a_list_that_gives_no_code_is_refused() {
    let sandbox = with_files(&["a.py", "data/table.bin"]);
    for (code, cure) in [
        ("[a.py, b.py]", "there is no `b.py`"),
        ("'*.js'", "there is no `*.js`"),
        ("'a**.py'", "is no glob"),
        ("data", "no file with a code ending"),
        ("[]", "list files, folders or globs"),
    ] {
        dry_run(&sandbox, &format!("command: sh a.py, code: {code}")).exits(2).says(cure);
        sandbox.run("check e.yaml").exits(2).says(cure);
    }
    dry_run(&sandbox, "strategy: sieve, code: a.py").exits(2).says("remove this key");
}

#[test]
fn a_program_that_writes_a_log_runs_again_and_resumes() {
    let sandbox = Sandbox::new();
    write_entry(&sandbox, &format!("command: {} --log calls.log", Sandbox::outside("honest")));
    sandbox.run(RUN).exits(0);
    assert!(!sandbox.read("calls.log").is_empty());
    let rows = sandbox.read("run/measurements.csv");
    assert!(!sandbox.run(RUN).exits(0).stderr.contains(LEFT_OUT));
    assert_eq!(sandbox.read("run/measurements.csv"), rows);
    sandbox.run("run e.yaml --out second").exits(0);
    assert_eq!(sandbox.manifest("second")["strategies"], sandbox.manifest("run")["strategies"]);
}

#[test]
fn a_helper_is_warned_of_until_it_is_listed_and_then_its_edits_count() {
    let sandbox = with_files(&["helper.sh", "plot.sh"]);
    sandbox.write("mine.sh", format!(". ./helper.sh\nexec {}\n", Sandbox::outside("honest")));
    write_entry(&sandbox, "command: sh mine.sh");
    sandbox.run("run e.yaml --out unlisted").exits(0).says("mine seems to use helper.sh,");
    assert!(sandbox.read("unlisted/report.md").contains(LEFT_OUT));

    write_entry(&sandbox, "command: sh mine.sh, code: [mine.sh, helper.sh]");
    assert!(!sandbox.run(RUN).exits(0).stderr.contains(LEFT_OUT));
    sandbox.write("plot.sh", "echo unrelated");
    sandbox.run(RUN).exits(0);
    sandbox.write("helper.sh", "FASTER=yes");
    sandbox.run(RUN).exits(2).says("`code:`");
}

#[test]
fn imports_that_the_python_package_covers_are_not_warned_of() {
    let sandbox = with_files(&["early.py", "late/__init__.py", "set.yaml"]);
    let script = "import early\ndef build():\n    import late\n";
    sandbox.write("mine.py", script);
    dry_run(&sandbox, "command: python3 mine.py set.yaml").says("use early.py, late, set.yaml,");
    sandbox.write("mine.py", format!("import starbench\n{script}"));
    dry_run(&sandbox, "command: python3 mine.py").says("use late,");
}

#[test]
fn code_that_changes_during_a_run_stops_it_and_the_error_names_the_key() {
    let sandbox = with_files(&["made.sql"]);
    sandbox.write("mine.sh", format!("echo >> $1\nexec {}\n", Sandbox::outside("honest")));
    write_entry(&sandbox, "command: sh mine.sh made.sql");
    sandbox.run(RUN).exits(2).says("made.sql changed").says("`code:`");
    write_entry(&sandbox, "command: sh mine.sh made.sql, code: mine.sh");
    sandbox.run("run e.yaml --out listed").exits(0);
}

#[test]
fn a_command_whose_only_code_is_an_installed_program_is_warned_of() {
    let sandbox = with_files(&["a.py"]);
    let warns =
        |keys| dry_run(&sandbox, keys).exits(0).stderr.contains("has no code file but `sh`");
    assert!(warns("command: sh -c 'python3 -m a'"));
    assert!(!warns("command: sh -c 'python3 -m a', code: a.py") && !warns("command: sh a.py"));
}
