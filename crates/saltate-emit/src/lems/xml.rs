//! Text enters; XML in plain ASCII leaves, with names that LEMS accepts.

use std::collections::HashSet;

pub(super) use crate::spelling::identifier;

const RESERVED: &str = "sin cos tan sinh cosh tanh exp sqrt abs ceil ln log H random factorial sum product t id \
                        type extends SEC DT";

#[derive(Default)]
pub(super) struct Xml {
    pub text: String,
    open: Vec<&'static str>,
}

impl Xml {
    pub(super) fn open(&mut self, tag: &'static str, attributes: &[(&str, &str)]) {
        self.tag(tag, attributes, ">");
        self.open.push(tag);
    }

    pub(super) fn close(&mut self) {
        if let Some(tag) = self.open.pop() {
            self.line(&format!("</{tag}>"));
        }
    }

    pub(super) fn leaf(&mut self, tag: &str, attributes: &[(&str, &str)]) {
        self.tag(tag, attributes, "/>");
    }

    pub(super) fn comment(&mut self, text: Option<&str>) {
        let Some(text) = text else { return };
        let mut text = escape(text.trim());
        while text.contains("--") {
            text = text.replace("--", "- -");
        }
        self.line(&format!("<!-- {text} -->"));
    }

    fn tag(&mut self, tag: &str, attributes: &[(&str, &str)], end: &str) {
        let attributes: String =
            attributes.iter().map(|(key, value)| format!(" {key}=\"{}\"", escape(value))).collect();
        self.line(&format!("<{tag}{attributes}{end}"));
    }

    fn line(&mut self, line: &str) {
        self.text += &format!("{:indent$}{line}\n", "", indent = 2 * self.open.len());
    }
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            '"' => escaped += "&quot;",
            ' '..='~' => escaped.push(c),
            _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => escaped.push(' '),
            _ => escaped += &format!("&#{};", u32::from(c)),
        }
    }
    escaped
}

/// Gives out each name once.
pub(super) struct Names(HashSet<String>);

impl Names {
    pub(super) fn new() -> Self {
        Self(RESERVED.split_whitespace().map(String::from).collect())
    }

    pub(super) fn fresh(&mut self, wanted: &str) -> String {
        let mut name = identifier(wanted);
        if self.0.contains(&name) {
            name.push('_');
        }
        while self.0.contains(&name) {
            name += &self.0.len().to_string();
        }
        self.0.insert(name.clone());
        name
    }
}
