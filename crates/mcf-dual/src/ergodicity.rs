//! Looks for an argument by which each closed component is ergodic.

use itertools::Itertools;
use mcf_check::stored::{Argument, Claim, Contents, VertexCone};
use mcf_check::{Certificate, Ergodicity, Verified, check_argument};
use mcf_core::graph::components::{entering, total_components};
use mcf_core::graph::escape::shear_part;
use mcf_core::{Cone, EdgeId, Limits, Matrix, Rule, System, Undecided, VertexId};
use mcf_exact::cone::from_facets_within;
use mcf_exact::vector::{self, Vector, dot};
use rustc_hash::FxHashMap;

use crate::{Method, candidate, solve_on};

/// The most rays and facets of a cone of forms.
const MAX_RAYS: usize = 400;
/// The largest component on which more than Fougeron's criterion is tried.
const MAX_VERTICES: usize = 3_000;
/// With more coordinates a density is too costly to look for on the way.
const MAX_COORDINATES: usize = 8;

/// What can be proved of the ergodicity of a graph and its rule, with the certificate that the checker accepted.
///
/// ```
/// use mcf_core::Limits;
/// let reverse = mcf_catalogue::get("reverse")?.build(None)?;
/// let (found, _) = mcf_dual::prove_ergodicity(&*reverse.graph(&Limits::new())?, reverse.rule(), &Limits::new())?;
/// assert_eq!((found.ergodic, found.components[0].argument), (Some(true), Some("finite-measure")));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// At the time limit, and if the graph is not seen to be the rule's.
pub fn prove_ergodicity(
    system: &System,
    rule: Option<&Rule>,
    limits: &Limits,
) -> Result<(Ergodicity, Certificate), Undecided> {
    let (solved, mut density, mut arguments) = (std::cell::OnceCell::new(), Vec::new(), Vec::new());
    for vertices in total_components(system) {
        let holds = |argument: &Argument| check_argument(system, &vertices, argument, None, limits).is_ok();
        let mut found = [false, true]
            .map(|induced| Argument::Fougeron { induced })
            .into_iter()
            .take(if system.is_win_lose() { 1 } else { 2 })
            .find(holds);
        if found.is_none()
            && let Some(walk) = strict_walk(system, &vertices)
        {
            found = distortion_argument(system, &vertices, &walk, limits).filter(holds);
            found = found.or_else(|| Some(Argument::Interval { walk: walk.clone() }).filter(holds));
            if found.is_none()
                && system.coordinates() <= MAX_COORDINATES
                && let Some(solution) =
                    solved.get_or_init(|| solve_on(Ok(system), None, Method::Auto, limits)).solution()
                && let Claim::Density { components, .. } = &solution.certificate().contents().claim
                && let argument = (Argument::FiniteMeasure { walk })
                && check_argument(system, &vertices, &argument, Some(solution.density()), limits).is_ok()
            {
                (found, density) = (Some(argument), components.clone());
            }
        }
        limits.advance(0)?;
        arguments.push(found);
    }
    let certificate = Certificate::from_contents(Contents::new(system, rule, Claim::Ergodicity { arguments, density }));
    match candidate::check(&certificate, limits)? {
        Verified::Ergodicity(ergodicity) => Ok((ergodicity, certificate)),
        _ => Err(Undecided::new("the certificate is not about ergodicity")),
    }
}

/// Whether all steps of a closed component are proved to have bounded distortion. The invariant measure is then finite,
/// and its density is analytic on the closed cone of each gate.
pub fn bounded_distortion(system: &System, component: &[VertexId], limits: &Limits) -> bool {
    let argument =
        strict_walk(system, component).and_then(|walk| distortion_argument(system, component, &walk, limits));
    argument.is_some_and(|argument| check_argument(system, component, &argument, None, limits) == Ok(Some(true)))
}

/// Wanders until the path is strict, and then takes a shortest way back.
fn strict_walk(system: &System, vertices: &[VertexId]) -> Option<Vec<EdgeId>> {
    if vertices.len() > MAX_VERTICES {
        return None;
    }
    let (start, n) = (vertices[0], system.coordinates());
    let (mut here, mut product, mut walk, mut noise) = (start, Matrix::identity(n), Vec::new(), 1_u64);
    let is_strict =
        |product: &Matrix, end: VertexId| {
            system.cone(end).rays().iter().all(|ray| {
                system.cone(start).facets().iter().all(|facet| dot(facet, &product.apply(ray)).is_positive())
            })
        };
    while !is_strict(&product, here) {
        if walk.len() > 40 * n * n + 4 * vertices.len() {
            return None;
        }
        noise = noise.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        let edge = system.outgoing(here)[(noise >> 33) as usize % system.outgoing(here).len()];
        (here, product) = (system.edge(edge).target(), &product * system.edge(edge).matrix());
        walk.push(edge);
    }
    let (mut homeward, mut queue) =
        (FxHashMap::<VertexId, EdgeId>::default(), std::collections::VecDeque::from([start]));
    while let Some(vertex) = queue.pop_front() {
        for edge in entering(system, vertices, vertex) {
            homeward.entry(system.edge(edge).source()).or_insert_with_key(|&source| {
                queue.push_back(source);
                edge
            });
        }
    }
    while here != start {
        walk.push(homeward[&here]);
        here = system.edge(homeward[&here]).target();
    }
    Some(walk)
}

/// Starts from all non-negative forms, and replaces each cone by the hull of what enters it, until those at the gates
/// are positive. The cones are forward invariant all along.
fn distortion_argument(system: &System, vertices: &[VertexId], walk: &[EdgeId], limits: &Limits) -> Option<Argument> {
    let position = |vertex: VertexId| vertices.partition_point(|&other| other < vertex);
    let mut cones: Vec<Cone> = vertices.iter().map(|&vertex| system.cone(vertex).dual()).collect();
    let is_positive = |vertex: VertexId, cone: &Cone| {
        cone.rays().iter().cartesian_product(system.cone(vertex).rays()).all(|(form, ray)| dot(form, ray).is_positive())
    };
    let is_gate = |vertex: VertexId| entering(system, vertices, vertex).any(|edge| system.ends_step(edge));
    for _ in 0..3 * system.coordinates() + 6 {
        for &vertex in vertices {
            limits.advance(1).ok()?;
            let (mut rays, mut shear): (Vec<Vector>, _) = (Vec::new(), None);
            for edge in entering(system, vertices, vertex).map(|edge| system.edge(edge)) {
                match shear_part(edge.matrix()).filter(|_| edge.source() == vertex && shear.is_none()) {
                    Some((nilpotent, _)) => shear = Some(nilpotent),
                    None => rays.extend(
                        cones[position(edge.source())].rays().iter().map(|ray| edge.matrix().apply_transposed(ray)),
                    ),
                }
            }
            if let Some(nilpotent) = shear {
                if is_gate(vertex) {
                    return None;
                }
                rays.extend(rays.iter().map(|ray| nilpotent.apply_transposed(ray)).collect_vec());
            }
            let rays = rays
                .into_iter()
                .filter(|ray| !vector::is_zero(ray))
                .map(vector::primitive)
                .sorted_by_key(|ray| vector::size(ray))
                .dedup();
            // A hull that is too intricate leaves the wider cone in place.
            if let Some(hull) =
                from_facets_within(rays.collect(), MAX_RAYS).filter(|hull| hull.facets().len() <= MAX_RAYS / 4)
            {
                cones[position(vertex)] = hull.dual();
            }
        }
        if vertices.iter().zip(&cones).all(|(&vertex, cone)| !is_gate(vertex) || is_positive(vertex, cone)) {
            let cones = vertices
                .iter()
                .zip(cones)
                .map(|(&vertex, cone)| VertexCone { vertex, rays: cone.rays().to_vec() })
                .collect();
            return Some(Argument::BoundedDistortion { walk: walk.to_vec(), cones });
        }
    }
    None
}
