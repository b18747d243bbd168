//! A name in any script enters; one in ASCII letters, digits and underscores leaves.

pub(crate) fn identifier(text: &str) -> String {
    const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho \
                         sigma sigma tau upsilon phi chi psi omega";
    let spell = |c: char| match c {
        'α'..='ω' => GREEK.split(' ').nth(c as usize - 'α' as usize).unwrap_or_default().to_owned(),
        ']' => String::new(),
        _ if c.is_ascii_alphanumeric() => c.to_string(),
        _ if c.is_ascii() => "_".into(),
        _ => format!("u{:x}", u32::from(c)),
    };
    let name: String = text.chars().map(spell).collect();
    if name.starts_with(|c: char| !c.is_ascii_digit()) { name } else { format!("_{name}") }
}
