//! Rays that certainly lie in the closure of the domain: limits of Bᵏ for the matrix B of a closed walk.

use mcf_core::{Int, Limits, Matrix, Undecided};
use mcf_exact::echelon::Echelon;
use mcf_exact::matrix;
use mcf_exact::vector::{self, Vector};
use nalgebra::DMatrix;

use crate::returns::Returns;

/// The most arcs that are followed in looking for closed walks.
const MAX_STEPS: usize = 20_000_000;

/// What the closed walks seen so far give.
pub(crate) struct LimitRays {
    /// At each node, the N for which a power of a walk's matrix is a multiple of I + N, with N nilpotent.
    pub(crate) nilpotents: Vec<Vec<Matrix>>,
    /// Nodes with rays that attract every ray.
    pub(crate) seeds: Vec<(usize, Vector)>,
    steps_left: usize,
    walks_left: usize,
}

impl LimitRays {
    pub(crate) fn new(returns: &Returns) -> LimitRays {
        LimitRays {
            nilpotents: vec![Vec::new(); returns.nodes.len()],
            seeds: Vec::new(),
            steps_left: (3_000 + 600 * returns.arcs.len()).min(MAX_STEPS),
            walks_left: 1_500 + 20 * returns.nodes.len() + returns.arcs.len(),
        }
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.steps_left == 0 || self.walks_left == 0
    }

    /// Takes in the closed walks of `length` arcs, each from its least node, and says whether they gave anything new.
    pub(crate) fn add_walks(&mut self, returns: &Returns, length: usize, limits: &Limits) -> Result<bool, Undecided> {
        let mut grew = false;
        for start in 0..returns.nodes.len() {
            limits.advance(1)?;
            let mut walk: Vec<usize> = Vec::new();
            let mut open: Vec<(usize, usize)> = returns.outgoing[start].iter().map(|&arc| (0, arc)).collect();
            while let Some((depth, arc)) = open.pop().filter(|_| !self.is_exhausted()) {
                self.steps_left -= 1;
                walk.truncate(depth);
                walk.push(arc);
                let node = returns.arcs[arc].to;
                if walk.len() < length && node >= start {
                    open.extend(returns.outgoing[node].iter().map(|&arc| (depth + 1, arc)));
                } else if node == start && is_least_rotation(returns, &walk) {
                    limits.advance(1)?;
                    self.walks_left -= 1;
                    let product = walk[1..]
                        .iter()
                        .fold(returns.arcs[walk[0]].push.clone(), |product, &arc| &returns.arcs[arc].push * &product);
                    grew |= self.add(returns, start, &product);
                }
            }
        }
        Ok(grew)
    }

    fn add(&mut self, returns: &Returns, node: usize, walk: &Matrix) -> bool {
        let volume = walk.determinant().abs();
        let (attractor, grew) = match unipotent_part(walk, &volume) {
            Some((nilpotent, _)) if self.nilpotents[node].contains(&nilpotent) => return false,
            Some((nilpotent, last_power)) => {
                self.nilpotents[node].push(nilpotent);
                (only_direction(last_power.columns()), true)
            }
            None if volume.is_one() => return false,
            None => (dominant_eigenvector(walk), false),
        };
        let Some(ray) = attractor else { return grew };
        let negative = vector::dot(&ray, &returns.cone(node).centre()).is_negative();
        self.seeds.push((node, if negative { vector::negated(&ray) } else { ray }));
        true
    }
}

/// Whether no other rotation of the walk from the same node is smaller or equal: it is then met once, and is no power.
fn is_least_rotation(returns: &Returns, walk: &[usize]) -> bool {
    let mut shifts = (1..walk.len()).filter(|&shift| returns.arcs[walk[shift]].from == returns.arcs[walk[0]].from);
    shifts.all(|shift| walk.iter().lt(walk[shift..].iter().chain(&walk[..shift])))
}

/// The direction of the last non-zero Nʲ·ray, which is the limit of (I + N)ᵏ·ray; `None` if the ray is fixed.
pub(crate) fn limit_of(nilpotent: &Matrix, ray: &[Int]) -> Option<Vector> {
    let next = |ray: &[Int]| Some(nilpotent.apply(ray)).filter(|image| !vector::is_zero(image));
    std::iter::successors(next(ray), |ray| next(ray)).last().map(vector::primitive)
}

/// N ≠ 0 and its last non-zero power, if a power of `walk` is a multiple of I + N with N nilpotent.
fn unipotent_part(walk: &Matrix, volume: &Int) -> Option<(Matrix, Matrix)> {
    let n = walk.size();
    let mut power = walk.clone();
    for exponent in 1..=n * n / 2 + 6 {
        // All eigenvalues have to have the same modulus, which bounds the trace.
        let (trace, bound) = (matrix::trace(&power), n as f64 * volume.to_f64().powf(exponent as f64 / n as f64));
        if trace.to_f64().abs() > bound * (1.0 + 1e-9) {
            return None;
        }
        if trace.to_f64() >= bound * (1.0 - 1e-9) {
            let nilpotent = matrix::primitive(matrix::minus_scalar(&power, &trace.div_floor(&Int::from(n as i64))));
            let nonzero = |matrix: Matrix| (!vector::is_zero(matrix.entries())).then_some(matrix);
            let powers = std::iter::successors(nonzero(nilpotent.clone()), |last| nonzero(last * &nilpotent));
            let (count, last) = powers.take(n).enumerate().last()?;
            return (count + 1 < n).then_some((nilpotent, last));
        }
        power = &power * walk;
    }
    None
}

fn only_direction(vectors: impl Iterator<Item = Vector>) -> Option<Vector> {
    let mut directions = vectors.filter(|vector| !vector::is_zero(vector)).map(vector::primitive);
    let first = directions.next()?;
    directions.all(|other| other == first || other == vector::negated(&first)).then_some(first)
}

/// The eigenvector of an integer eigenvalue that is larger in modulus than all others. Floating point proposes the
/// eigenvalue; the eigenvector is exact.
fn dominant_eigenvector(walk: &Matrix) -> Option<Vector> {
    let n = walk.size();
    let entries = vector::to_f64(walk.entries());
    let approximate =
        entries.iter().all(|entry| entry.abs() < 1e12).then(|| DMatrix::from_row_slice(n, n, &entries))?;
    let eigenvalues = approximate.try_schur(1e-14, 500)?.complex_eigenvalues();
    let mut moduli: Vec<f64> = eigenvalues.iter().map(|value| value.re.hypot(value.im)).collect();
    moduli.sort_by(|a, b| b.total_cmp(a));
    let candidate = (moduli[1] < 0.99 * moduli[0] && (moduli[0] - moduli[0].round()).abs() < 1e-6)
        .then(|| Int::from(moduli[0].round() as i64))?;
    only_direction(
        Echelon::of(matrix::minus_scalar(walk, &candidate).rows().map(<[Int]>::to_vec)).kernel(n).into_iter(),
    )
}
