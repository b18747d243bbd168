use saltate_spec::{Options, library, load_reader};

use crate::{MODEL, assert_error, load_files, loaded};

#[test]
fn nesting() {
    assert_error(&loaded(&"[".repeat(1_000_000)), "nested deeper");
    assert_error(&loaded(&"- ".repeat(1000)), "nested deeper");
    assert_error(&loaded("a: &a [*a]"), "nested deeper");
}

#[test]
fn aliases() {
    let levels = (1..30).map(|n| format!("_{n}: &a{n} [{}]\n", format!("*a{}, ", n - 1).repeat(9)));
    assert_error(&loaded(&format!("_0: &a0 x\n{}", levels.collect::<String>())), "limit");
    assert_error(
        &loaded(&format!("_a: &a {}\n_b: [{}]", "x".repeat(100_000), "*a, ".repeat(1000))),
        "64 MiB",
    );
}

#[test]
fn size() {
    assert_error(&load_reader(std::io::repeat(b' '), "-", "".as_ref(), &Options::default()), "64 MiB");
    assert_error(&loaded(&format!("[{}]", "1,".repeat(4_000_001))), "4000000 values");
    assert_error(&loaded(&format!("{MODEL}network: {{number_of_nodes: 1e12}}")), "limit");
}

#[test]
fn includes() {
    let (cycle, _) = load_files(&[("a.yaml", "dynamics: !include b.yaml"), ("b.yaml", "!include ./a.yaml")]);
    assert_error(&cycle, "cycle");
    for (uses, files, words) in [(1, 20, "nested deeper"), (9, 10, "1000 includes")] {
        let file = |n| {
            (
                format!("{n}.yaml"),
                if n < files { format!("- !include {}.yaml\n", n + 1).repeat(uses) } else { "1".into() },
            )
        };
        let files: Vec<_> = (0..=files).map(file).collect();
        let files: Vec<_> = files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
        assert_error(&load_files(&files).0, words);
    }
}

/// Damage at random places must end in a spec or in problems that can be printed.
#[test]
fn damaged_specs_never_panic() {
    const DAMAGE: [&str; 14] =
        ["", ":", "- ", "[", "}", "\"", "'", "τ", "\n", "&a ", "!x ", "\\", "|", "\u{2028}"];
    let mut state = 1_u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    let entries = library::entries();
    let mut refused = 0;
    for _ in 0..600 {
        let mut text = entries[below(entries.len())].text.to_owned();
        let start = text.floor_char_boundary(below(text.len()));
        text.replace_range(start..text.floor_char_boundary(start + below(6)), DAMAGE[below(DAMAGE.len())]);
        refused += usize::from(loaded(&text).problems.to_string().starts_with("error"));
    }
    assert!(refused > 200);
}
