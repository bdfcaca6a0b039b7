//! One page of HTML that needs no other file, no script and no network.

use crate::{Picture, escape};

const STYLE: &str = "body{font:16px/1.5 system-ui,sans-serif;color:#222;background:#fff;max-width:62em;margin:2em auto;padding:0 1em}\
h2{border-bottom:1px solid #ccc;margin-top:1.8em}pre{background:#f5f5f5;padding:.8em;white-space:pre-wrap;overflow-wrap:anywhere}\
figure{margin:1em 0}svg{max-width:100%;height:auto}table{border-collapse:collapse}th,td{text-align:left;padding:.2em 1.5em .2em 0;vertical-align:top}\
.formula{overflow-x:auto}.warning{border-left:4px solid #e69f00;padding-left:.8em}";

/// A page, built from the top. All text that is given to it stays text.
#[derive(Clone, Debug)]
pub struct Page {
    body: String,
}

impl Page {
    /// A page with this title.
    pub fn new(title: &str) -> Page {
        let title = escape::xml(title);
        Page {
            body: format!(
                "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
             <title>{title}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
            ),
        }
    }

    /// Begins a section.
    pub fn heading(&mut self, text: &str) {
        self.body += &format!("<h2>{}</h2>\n", escape::xml(text));
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) {
        self.body += &format!("<p>{}</p>\n", escape::xml(text));
    }

    /// Adds a paragraph that stands out.
    pub fn warning(&mut self, text: &str) {
        self.body += &format!("<p class=\"warning\">{}</p>\n", escape::xml(text));
    }

    /// Adds lines as they are.
    pub fn lines(&mut self, text: &str) {
        self.body += &format!("<pre>{}</pre>\n", text.trim().lines().map(escape::xml).collect::<Vec<_>>().join("\n"));
    }

    /// Adds a table of names and values.
    pub fn table(&mut self, rows: &[(&str, String)]) {
        self.body += "<table>\n";
        for (name, value) in rows {
            self.body += &format!("<tr><th>{}</th><td>{}</td></tr>\n", escape::xml(name), escape::xml(value));
        }
        self.body += "</table>\n";
    }

    /// Adds a density as MathML.
    pub fn formula(&mut self, density: &mcf_core::Density) {
        self.body += &format!("<div class=\"formula\">\n{}</div>\n", crate::mathml(density));
    }

    /// Adds a picture.
    pub fn picture(&mut self, picture: &Picture) {
        self.body += &format!("<figure>\n{}</figure>\n", picture.svg());
    }

    /// The document.
    pub fn finish(self) -> String {
        self.body + "</body>\n</html>\n"
    }
}
