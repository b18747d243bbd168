//! Runs the manual's examples. Each page has a scratch folder: a `yaml` block that starts with `# NAME` is saved
//! there, and the `$` lines of a `console` block must succeed.

use std::path::Path;
use std::process::Command;

use crate::support::{BINARY, Folder};

fn run_examples(page: &Path) -> usize {
    let (text, folder, mut commands) = (std::fs::read_to_string(page).unwrap(), Folder::with(&[]), 0);
    let search_path =
        format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    for block in text.split("\n```").skip(1).step_by(2) {
        let (language, body) = block.split_once('\n').unwrap();
        if let ("yaml" | "csv", Some(name)) =
            (language, body.lines().next().and_then(|line| line.strip_prefix("# ")))
        {
            std::fs::write(folder.path(name), body).unwrap();
        }
        for line in body.lines().filter_map(|line| line.strip_prefix("$ ")).filter(|_| language == "console")
        {
            let output = Command::new("sh")
                .args(["-c", line])
                .env("PATH", &search_path)
                .current_dir(folder.path(""))
                .output()
                .unwrap();
            assert!(
                output.status.success(),
                "{}: `{line}`\n{}",
                page.display(),
                String::from_utf8_lossy(&output.stderr)
            );
            commands += 1;
        }
    }
    commands
}

#[test]
fn every_example_in_the_manual_runs() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    let pages = std::fs::read_dir(docs).unwrap().map(|entry| entry.unwrap().path());
    let commands: usize = pages
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .map(|page| run_examples(&page))
        .sum();
    assert!(commands > 0);
}
