//! The plain text of a formula as MathML. Only text that this crate wrote is read here.

use itertools::Itertools;

use crate::escape;

pub(super) struct Reader<'a> {
    rest: &'a str,
    /// The names of the vertices as they are printed, longest first.
    names: &'a [String],
}

pub(super) fn operator(symbol: &str) -> String {
    format!("<mo>{}</mo>", escape::xml(symbol))
}

fn bracketed(inner: &str) -> String {
    format!("<mrow><mo>(</mo>{inner}<mo>)</mo></mrow>")
}

/// A whole expression or list of inequalities.
pub(super) fn convert(text: &str, names: &[String]) -> String {
    let mut reader = Reader { rest: text, names };
    let read = reader.sum();
    if reader.rest.is_empty() { read } else { format!("{read}<mtext>{}</mtext>", escape::xml(reader.rest)) }
}

impl Reader<'_> {
    fn take(&mut self, prefix: &str) -> bool {
        let found = self.rest.trim_start().strip_prefix(prefix);
        self.rest = found.unwrap_or(self.rest);
        found.is_some()
    }

    fn sum(&mut self) -> String {
        const SIGNS: [(&str, &str); 7] =
            [("+", "+"), ("-", "−"), (">=", "≥"), ("<=", "≤"), (">", ">"), ("<", "<"), (",", ",")];
        let mut markup = if self.rest.trim_start().starts_with('-') { String::new() } else { self.product() };
        while let Some((_, sign)) = SIGNS.iter().find(|sign| self.take(sign.0)) {
            markup += &(operator(sign) + &self.product());
        }
        markup
    }

    fn product(&mut self) -> String {
        if self.take("sum(") {
            return format!("<munder><mo>∑</mo><mrow>{}</mrow></munder>{}", self.inside(), self.product());
        }
        let (mut bare, mut markup) = self.power();
        loop {
            if self.take("*") {
                markup += &format!("<mspace width=\"0.15em\"/>{}", self.power().1);
            } else if self.take("/") {
                markup = format!("<mfrac><mrow>{bare}</mrow><mrow>{}</mrow></mfrac>", self.power().0);
            } else {
                return markup;
            }
            bare.clone_from(&markup);
        }
    }

    fn inside(&mut self) -> String {
        let inner = self.sum();
        self.take(")");
        inner
    }

    /// A factor without its outer brackets, and with them.
    fn power(&mut self) -> (String, String) {
        let (bare, whole) = if self.take("(") {
            let inner = self.inside();
            (inner.clone(), bracketed(&inner))
        } else {
            let atom = self.atom();
            (atom.clone(), atom)
        };
        if !self.take("^") {
            return (bare, whole);
        }
        let power = format!("<msup><mrow>{whole}</mrow>{}</msup>", self.atom());
        (power.clone(), power)
    }

    fn run(&mut self, test: fn(char) -> bool) -> &str {
        let (taken, rest) = self
            .rest
            .trim_start()
            .split_at(self.rest.trim_start().find(|c| !test(c)).unwrap_or(self.rest.trim_start().len()));
        self.rest = rest;
        taken
    }

    fn atom(&mut self) -> String {
        if self.take("...") {
            return operator("⋯");
        }
        if self.take("sqrt(") {
            return format!("<msqrt>{}</msqrt>", self.inside());
        }
        if self.take("binomial(") {
            let index = self.atom();
            self.take(",");
            return bracketed(&format!("<mfrac linethickness=\"0\">{index}<mrow>{}</mrow></mfrac>", self.inside()));
        }
        if self.take("[[") {
            let (rows, rest) = self.rest.split_once("]]").unwrap_or((self.rest, ""));
            self.rest = rest;
            let row = |row: &str| {
                format!(
                    "<mtr>{}</mtr>",
                    row.split(',').map(|entry| format!("<mtd><mn>{}</mn></mtd>", escape::xml(entry))).join("")
                )
            };
            return bracketed(&format!("<mtable>{}</mtable>", rows.split("],[").map(row).join("")));
        }
        let symbol = if let Some(name) = self.names.iter().find(|name| self.take(&format!("h[{name}]"))) {
            format!("<msub><mi>h</mi><mtext>{}</mtext></msub>", escape::xml(name))
        } else {
            match (self.run(|c| c.is_ascii_alphabetic()).to_owned(), self.run(|c| c.is_ascii_digit())) {
                (letters, digits) if letters.is_empty() => return format!("<mn>{digits}</mn>"),
                (letters, "") => format!("<mi>{letters}</mi>"),
                (letters, digits) => format!("<msub><mi>{letters}</mi><mn>{digits}</mn></msub>"),
            }
        };
        if self.rest.starts_with('(') && self.take("(") {
            format!("<mrow>{symbol}{}</mrow>", bracketed(&self.inside()))
        } else {
            symbol
        }
    }
}
