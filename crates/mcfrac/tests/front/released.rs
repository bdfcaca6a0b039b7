//! A program against the API that was released at f39c28a. It is frozen: if it stops compiling, mend the library.

use std::time::Duration;

use mcf_catalogue::{Definition, Family};
use mcf_check::{Certificate, Verified};
use mcf_core::{
    Algorithm, Cone, Density, Digit, Int, Kind, Limits, Matrix, Point, Rational, Rule, System, Undecided, VertexId,
};
use mcf_dual::{Hull, Method, Outcome};
use mcf_orbit::{Estimate, Evaluator, Lyapunov, Sampling};
use mcf_render::{Diagram, Notation};

#[test]
fn a_program_of_the_first_release_still_runs() -> Result<(), Box<dyn std::error::Error>> {
    let limits = Limits::new().with_timeout(Duration::from_secs(600));
    let brun: Algorithm = Rule::builder(3).sorted(true).otherwise(["x0 -= x1"]).build()?.into();
    let Outcome::Proved(solution) = mcf_dual::solve(&brun, Method::Auto, &limits) else { panic!("Brun has a density") };
    let (density, point): (&Density, Point) = (solution.density(), "7,3,2".parse()?);
    let value: Option<Rational> = density.value(&point)?;
    assert_eq!(value, Some(Rational::new(Int::ONE, Int::from(189))));
    assert_eq!((density.kind(), density.has_finite_mass()), (Kind::Rational, Some(true)));
    assert!(mcf_render::formula(density, Notation::Text).contains("1/(x0*x1*(x0 + x2))"));
    assert!(matches!(Certificate::from_json(&solution.certificate().to_json())?.check(&limits)?, Verified::Density(_)));

    let mass: Result<Option<Estimate>, Undecided> = mcf_orbit::mass(density, &limits);
    assert!((mass?.unwrap().value - 0.822_467).abs() < 1e-6);
    assert!((mcf_orbit::statistics(density, &limits)?.unwrap().first_exponent.value - 0.304_484).abs() < 1e-6);
    assert!((Evaluator::new(density).tolerance(1e-4).value(&point, &limits)?.value * 189.0 - 1.0).abs() < 1e-3);
    let spectrum =
        Lyapunov::new().steps(1_000_000).seed(1).exponents(2).with_density(density).estimate(&brun, &limits)?;
    assert!((spectrum.approximation.value - 1.368).abs() < 0.01 && spectrum.exponents[1].value < 0.0);
    assert_eq!(Sampling::new().steps(100_000).bins(2).histogram(&brun, &limits)?.cells.len(), 4);

    let farey = System::win_lose(2, [("v", 0, "v"), ("v", 1, "v")])?;
    assert!(farey.criterion(&limits)?.implies_ergodic);
    assert_eq!(mcf_dual::labellings(&farey, &limits)?[0].count(), Int::from(2));
    let matrix: &Matrix = farey.edges()[0].matrix();
    assert!(matrix.determinant().is_one());
    assert_eq!(
        Cone::from_rays(Hull::new(&farey, VertexId::new(0), &limits)?.rays().iter().cloned()),
        Some(Cone::positive(2))
    );
    assert!(mcf_render::graph(&[Diagram::of_system(&farey)], "Farey", "")?.svg().starts_with("<svg"));
    let again = mcf_catalogue::to_ron(&farey).unwrap().parse::<Definition>()?.build(None)?;
    assert_eq!(again.graph(&limits)?.edges().len(), 2);

    let gauss = mcf_catalogue::get("gauss")?.build(None)?;
    let first = gauss.orbit(None, &[355, 113].into())?.next().unwrap().unwrap();
    assert!(matches!(first.digit, Digit::Branch { quotients, .. } if quotients == [Int::from(3)]));
    assert_eq!(Family::new(2, 3, 2, &limits)?.len(), 10);
    Ok(())
}
