//! All strongly connected win-lose graphs of a given size, up to isomorphism.

use itertools::Itertools;
use mcf_core::{Limits, System, Undecided};

/// The most graphs in a family.
const MAX_GRAPHS: usize = 5_000_000;

/// The label and the target of each edge, vertex after vertex, by increasing label.
type Code = Vec<(u8, u8)>;

/// The strongly connected win-lose graphs with given numbers of vertices, labels, and edges out of each vertex: one for
/// each class under renaming the vertices and permuting the labels, in a fixed order. A label may go unused.
///
/// ```
/// let family = mcf_catalogue::Family::new(1, 2, 2, &mcf_core::Limits::new())?;
/// assert_eq!(family.len(), 1); // Farey's graph
/// # Ok::<(), mcf_core::Undecided>(())
/// ```
#[derive(Clone, Debug)]
pub struct Family {
    vertices: usize,
    labels: usize,
    degree: usize,
    codes: Vec<Code>,
}

impl Family {
    /// Lists the family.
    ///
    /// # Errors
    /// Unless there are 1 to 12 vertices, 2 to 6 labels, and 1 to `labels` edges; if there are more than 5,000,000
    /// graphs; and at the time limit.
    pub fn new(vertices: usize, labels: usize, degree: usize, limits: &Limits) -> Result<Family, Undecided> {
        if !(1..=12).contains(&vertices) || !(2..=6).contains(&labels) || !(1..=labels).contains(&degree) {
            return Err(Undecided::new(
                "a family has 1 to 12 vertices, 2 to 6 labels, and from 1 to as many edges as labels",
            ));
        }
        // The count is near that of all labelled graphs over the renamings, less those that are not strongly connected.
        let choices = (0..labels).combinations(degree).count() as f64 * (vertices as f64).powi(degree as i32);
        let renamings: f64 = (1..=vertices).chain(1..=labels).map(|k| k as f64).product();
        if degree > 1 && choices.powi(vertices as i32) / renamings > 20.0 * MAX_GRAPHS as f64 {
            return Err(too_many());
        }
        let mut family = Family { vertices, labels, degree, codes: Vec::new() };
        let relabellings = (0..labels as u8).permutations(labels).collect_vec();
        family.extend(&mut Vec::new(), 1, &relabellings, limits)?;
        Ok(family)
    }

    /// The number of graphs.
    pub fn len(&self) -> usize {
        self.codes.len()
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.codes.is_empty()
    }

    /// The graph at a position.
    pub fn get(&self, index: usize) -> Option<System> {
        let edges = self.codes.get(index)?.iter().enumerate();
        System::win_lose(self.labels, edges.map(|(edge, &(label, to))| (edge / self.degree, label.into(), to.into())))
            .ok()
    }

    /// Vertices are numbered as they are met from vertex 0, of which `met` have been.
    fn extend(
        &mut self,
        code: &mut Code,
        met: usize,
        relabellings: &[Vec<u8>],
        limits: &Limits,
    ) -> Result<(), Undecided> {
        let (source, position) = (code.len() / self.degree, code.len() % self.degree);
        if source == self.vertices {
            limits.advance(1)?;
            let mut renamed = relabellings.iter().cartesian_product(0..self.vertices as u8);
            if renamed.all(|(relabelling, root)| self.is_no_larger_than_from(code, root, relabelling)) {
                self.codes.push(code.clone());
            }
            return if self.codes.len() > MAX_GRAPHS { Err(too_many()) } else { Ok(()) };
        }
        let least = if position == 0 { 0 } else { usize::from(code[code.len() - 1].0) + 1 };
        // The least code starts with the least labels.
        let most = if source == 0 { position } else { self.labels - self.degree + position };
        for (label, to) in (least..=most).cartesian_product(0..self.vertices.min(met + 1)).filter(|_| source < met) {
            code.push((label as u8, to as u8));
            self.extend(code, met.max(to + 1), relabellings, limits)?;
            code.pop();
        }
        Ok(())
    }

    /// Whether every vertex is met from `root`, and the code that results is not smaller.
    fn is_no_larger_than_from(&self, code: &Code, root: u8, relabelling: &[u8]) -> bool {
        let (mut order, mut other) = (vec![root], Code::with_capacity(code.len()));
        while let Some(&vertex) = order.get(other.len() / self.degree) {
            let edges = code[usize::from(vertex) * self.degree..][..self.degree].iter();
            for (label, to) in edges.map(|&(label, to)| (relabelling[usize::from(label)], to)).sorted() {
                let number = order.iter().position(|&known| known == to).unwrap_or_else(|| {
                    order.push(to);
                    order.len() - 1
                });
                other.push((label, number as u8));
            }
        }
        other.len() == code.len() && *code <= other
    }
}

fn too_many() -> Undecided {
    Undecided::new(format!("the family has more than {MAX_GRAPHS} graphs, which is the limit"))
}
