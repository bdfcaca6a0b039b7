//! The library's advice names flags and commands. A user of Python is given the arguments and methods instead.

use serde_json::Value;

/// Whole phrases, so that a user's own names stay as they are. Of two that overlap, the longer comes first.
const PHRASES: &[(&str, &str)] = &[
    (
        "choose with --edge-order from,label,to or --edge-order from,to,label",
        "choose with edge_order='from,label,to' or edge_order='from,to,label'",
    ),
    ("as with --edge-order from,to,label", "as with edge_order='from,to,label'"),
    ("pass --dim ", "pass dim="),
    ("pass --dim", "pass dim"),
    ("leave out --dim", "leave out dim"),
    ("choose another --out", "choose another out"),
    ("--unfold gives the others", "unfold=True gives the others"),
    ("choose one with --vertex", "choose one with vertex="),
    ("leave out --vertex", "leave out vertex"),
    ("--normalise is for", "normalise=True is for"),
    ("--numerical gives an estimate", "numerical=True, in density() or statistics(), gives an estimate"),
    ("is given without --numerical", "is given without numerical=True"),
    ("`eval --numerical` gives", "density(numerical=True) gives"),
    ("--ratios gives", "ratios=True gives"),
    ("--matrices lists them", "show(matrices=True) lists them"),
    (r#"--field "t^3 - 2" --at "1,t,t^2""#, "orbit('1,t,t^2', field='t^3 - 2')"),
    ("a longer --timeout", "a longer timeout"),
    ("--method auto, which", "method='auto', which"),
    ("--method labelling or --method first-return", "method='labelling' or method='first-return'"),
    ("`mcf density --method domain`", "density(method='domain')"),
    ("`mcf density --out FILE` writes every term", "density().latex has every term"),
    (
        "mcf domain --depth N, for exact outer covers, and mcf plot domain",
        "domain(depth=N), for exact outer covers, and plot('domain')",
    ),
    (
        "mcf eval --numerical, mcf plot density and mcf lyapunov",
        "density(numerical=True), plot('density') and lyapunov()",
    ),
];

pub(crate) fn for_python(mut text: String) -> String {
    if text.contains("--") {
        for (command_line, python) in PHRASES {
            text = text.replace(command_line, python);
        }
    }
    text
}

/// The same for the fields of an answer that hold advice.
pub(crate) fn in_fields(mut fields: Value) -> Value {
    let reword = |field: &mut Value| {
        if let Value::String(text) = field {
            *text = for_python(std::mem::take(text));
        }
    };
    if let Some(reason) = fields.get_mut("reason") {
        reword(reason);
    }
    if let Some(Value::Array(warnings)) = fields.get_mut("warnings") {
        warnings.iter_mut().for_each(reword);
    }
    fields
}
