//! Alters each number and each list of a good certificate of each kind.

use mcf_check::{Certificate, ReadError};
use mcf_core::{Limits, VertexId};
use mcf_dual::{Enclosing, Method, enclose};
use serde_json::{Value, json};

use crate::{entry, proved, read};

/// Each altered copy of `value`, with the path to what was altered.
fn alterations(value: &Value) -> Vec<(String, Value)> {
    let inside = |key: String, child: &Value| {
        let altered = move |(path, new): (String, Value)| {
            let mut copy = value.clone();
            *copy.pointer_mut(&format!("/{key}")).unwrap() = new;
            (format!("/{key}{path}"), copy)
        };
        alterations(child).into_iter().map(altered)
    };
    let here = |values: Vec<Value>| values.into_iter().map(|new| (String::new(), new));
    match value {
        Value::Number(number) => {
            here([1, -1, 1_000_000].map(|step| json!(number.as_i64().unwrap() + step)).to_vec()).collect()
        }
        Value::Bool(flag) => here(vec![json!(!flag)]).collect(),
        Value::String(text) if text == "1" => here(vec![json!("2"), json!("-1"), json!("0")]).collect(),
        Value::Array(items) if !items.is_empty() => {
            let lengths = here(vec![json!(items[1..]), json!([&items[..], &items[..1]].concat())]);
            lengths.chain(items.iter().enumerate().flat_map(|(index, item)| inside(index.to_string(), item))).collect()
        }
        Value::Object(fields) => fields.iter().flat_map(|(key, field)| inside(key.clone(), field)).collect(),
        _ => Vec::new(),
    }
}

/// Every alteration is refused with a place, except those under `still_true`, which need not change the claim.
fn assert_tamper_proof(certificate: &Certificate, kind: &str, still_true: &[&str]) {
    let text = certificate.to_json();
    assert!(text.contains(&format!("\"{kind}\"")), "{text}");
    assert_eq!(Certificate::from_json(&text).as_ref(), Ok(certificate));
    let mut places = std::collections::BTreeSet::new();
    for (path, altered) in alterations(&serde_json::from_str(&text).unwrap()) {
        match Certificate::from_json(&altered.to_string()).map(|certificate| certificate.check(&Limits::new())) {
            // A vertex may have any name, and a repeated branch or condition changes nothing.
            Ok(Ok(_))
                if path.starts_with("/system/vertices/")
                    || path == "/rule/branches"
                    || path.ends_with("/conditions") => {}
            Ok(Ok(_)) => assert!(
                still_true.iter().any(|part| path.contains(part)),
                "{kind}: accepted with {path} altered:\n{altered}"
            ),
            Ok(Err(refusal)) => drop(places.insert(refusal.place().split(',').next().unwrap().to_owned())),
            Err(error) => assert!(
                matches!(error, ReadError::NewerFormat(_))
                    || error.to_string().contains("format 0")
                    || error.to_string().contains("column"),
                "{error}"
            ),
        }
    }

    assert!(places.contains("system") && places.len() > 1, "{places:?}");
}

/// Scaling a step, and the side on which a tie falls, change nothing almost everywhere on projective space.
const PROJECTIVE: [&str; 2] = ["/denominator", "/strict"];

/// Nor does adding the modulus before reducing by it.
fn with_modulus(entry: &'static str) -> [&'static str; 3] {
    ["/denominator", "/strict", entry]
}

#[test]
fn dual_graphs() {
    assert_tamper_proof(
        proved(&entry("gauss", 1), Method::Labelling).certificate(),
        "labelling",
        &with_modulus("/branches/0/matrix/0/1"),
    );
    assert_tamper_proof(proved(&entry("selmer", 2), Method::Labelling).certificate(), "folded", &PROJECTIVE);
    assert_tamper_proof(
        proved(&entry("triangle-fast", 2), Method::Labelling).certificate(),
        "labelling",
        &with_modulus("/branches/0/matrix/0/2"),
    );
    assert_tamper_proof(proved(&entry("brun", 2), Method::FirstReturn).certificate(), "first-return", &PROJECTIVE);
    assert_tamper_proof(proved(&entry("brun", 3), Method::Extension).certificate(), "extension", &PROJECTIVE);
}

#[test]
fn domains() {
    assert_tamper_proof(proved(&entry("brun", 3), Method::Domain).certificate(), "domain", &PROJECTIVE);
    assert_tamper_proof(proved(&entry("cassaigne", 2), Method::Domain).certificate(), "matrices", &PROJECTIVE);
    assert_tamper_proof(
        proved(&entry("gauss", 1).rule().unwrap().clone().into(), Method::Domain).certificate(),
        "cones",
        // The gate may move along the first edge, whose matrix is the identity.
        &["/denominator", "/branches/0/matrix/0/1", "/gates/0/vertex"],
    );
    assert_tamper_proof(proved(&entry("rauzy", 2), Method::Flat).certificate(), "weights", &[]);
}

#[test]
fn covers() {
    // The merged density may have any positive constant where no list of terms has to agree with it.
    for (edges, still_true) in [
        ("[(0,0,0),(0,1,1),(1,0,0),(1,1,1)]", &[][..]),
        ("[(0,0,1),(0,1,0),(1,0,0),(1,1,0)]", &["/coefficient", "/classes/0/terms"]),
        ("[(0,0,2),(0,1,0),(1,0,1),(1,1,0),(2,0,2),(2,1,1)]", &["/coefficient", "/classes/0/terms"]),
    ] {
        assert_tamper_proof(proved(&read(edges, None), Method::Cover).certificate(), "cover", still_true);
    }
}

#[test]
fn enclosures() {
    let cones = mcf_catalogue::get("modified-triangle").unwrap().enclosure(4).unwrap();
    let Ok(Enclosing::Proved(certificate)) =
        enclose(&entry("modified-triangle", 3), VertexId::new(0), &cones, &Limits::new())
    else {
        panic!()
    };
    // Other cones can enclose the domain too. One that is too small cannot.
    assert_tamper_proof(
        &certificate,
        "enclosure",
        &["/denominator", "/strict", "/branches/1/matrix/0/3", "/claim/enclosure"],
    );
    let mut value: Value = serde_json::from_str(&certificate.to_json()).unwrap();
    for left_out in &cones {
        let mut fewer = value.clone();
        fewer["claim"]["enclosure"]
            .as_array_mut()
            .unwrap()
            .retain(|cone| cone["vertex"] != 0 || cone["rays"] != json!(left_out.rays()));
        let refusal = Certificate::from_json(&fewer.to_string()).unwrap().check(&Limits::new()).unwrap_err();
        assert_eq!(refusal.place(), r#"enclosure, vertex "0123""#);
    }
    value["claim"]["enclosure"] = json!([]);
    assert!(Certificate::from_json(&value.to_string()).unwrap().check(&Limits::new()).is_err());
}

/// Poincaré-like mass can escape, so a language over such a graph is not accepted as a density.
#[test]
fn a_language_over_a_graph_that_is_not_recurrent_is_not_proved() {
    let family = mcf_catalogue::Family::new(4, 3, 2, &Limits::new()).unwrap();
    let refused = |index: usize| {
        let outcome = mcf_dual::solve(&family.get(index).unwrap().into(), Method::Cover, &Limits::new());
        outcome.report().is_some_and(|report| report.reason().contains("not known to be recurrent"))
    };
    assert!((0..family.len()).any(refused));
}
