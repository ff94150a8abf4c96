//! Runs the commands of the guide in a shell, and holds them to the output that it shows.

use std::path::Path;
use std::process::Command;

use crate::Desk;

struct Example {
    command: String,
    output: String,
}

fn examples(page: &str) -> Vec<Example> {
    let mut examples = Vec::new();
    let blocks = page.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    for line in blocks.flat_map(str::lines) {
        match line.strip_prefix("$ ") {
            Some(command) => examples.push(Example { command: command.to_owned(), output: String::new() }),
            None => examples.last_mut().unwrap().output.extend([line, "\n"]),
        }
    }
    examples
}

#[test]
fn each_task_of_the_guide_goes_as_shown() {
    let programs = Path::new(env!("CARGO_BIN_EXE_fossick")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    for task in include_str!("../../docs/guide.md").split("\n## ").skip(1) {
        let desk = Desk::new();
        std::os::unix::fs::symlink(Path::new(env!("CARGO_MANIFEST_DIR")).join("grammar"), desk.path("grammar"))
            .unwrap();
        let examples = examples(task);
        assert!(!examples.is_empty(), "{task}");
        for Example { command, output } in examples {
            let done = Command::new("sh")
                .args(["-c", &command])
                .env("PATH", &path)
                .current_dir(desk.path(""))
                .output()
                .unwrap();
            let errors = String::from_utf8_lossy(&done.stderr);
            assert!(done.status.success() && !errors.contains("warning"), "{command}: {errors}");
            assert_eq!(String::from_utf8_lossy(&done.stdout), output, "{command}");
        }
    }
}
