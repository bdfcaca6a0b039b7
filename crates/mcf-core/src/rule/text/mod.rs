//! From the text of a rule to branches that are linear, with reductions by `mod`.
//!
//! ```text
//! line        = (disjunction | assignment {"," assignment}) ["for" range]
//! range       = name "in" sum ".." sum
//! disjunction = comparison {"and" comparison} {"or" ...}
//! comparison  = value relation value {relation value} | "(" disjunction ")"
//! assignment  = coordinate {"," coordinate} "=" value {"," value} | coordinate ("-=" | "+=" | "*=" | "/=" | "%=") value
//! value       = sum | product "mod" product
//! sum         = product {("+" | "-") (product | "...")}
//! product     = factor {["*" | "/" | "//"] factor}
//! factor      = number | name | "x" factor | function "(" value {"," value} ")" | "(" value ")" | "|" value "|" | "-" factor
//! ```

mod affine;
mod expression;
mod lowering;
mod statement;
mod tokens;

pub(super) use lowering::{first_stage, later_stage};
pub(super) use statement::Scope;
