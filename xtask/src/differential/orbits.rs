//! What plain orbits of the interpreter do.

use itertools::Itertools;

use super::generator::Dice;
use super::interpreter::{Jet, Program};

/// A linear branch by its rows, filled up to the size 3 with the identity.
pub type Linear = [[f64; 3]; 3];

/// A stretch of so many steps lingers if it changes volumes by less than a tenth.
const STRETCH: usize = 12;

pub fn determinant(m: &Linear) -> f64 {
    (0..3).map(|i| m[0][i] * (m[1][(i + 1) % 3] * m[2][(i + 2) % 3] - m[1][(i + 2) % 3] * m[2][(i + 1) % 3])).sum()
}

/// The point that `m` sends to `y`, by Cramer's rule.
pub fn preimage(m: &Linear, y: &[f64]) -> Vec<f64> {
    let replaced = |column: usize| {
        let mut own = *m;
        (0..3).for_each(|row| own[row][column] = y.get(row).copied().unwrap_or(0.0));
        determinant(&own) / determinant(m)
    };
    (0..y.len()).map(replaced).collect()
}

/// The averages of one orbit.
pub struct Run {
    /// The mean logarithm of the Jacobian.
    pub expansion: f64,
    /// The share of the time in which it lingers.
    pub lingering: f64,
    /// The mean of the first coordinate, on the section.
    pub centre: f64,
}

impl Program {
    pub fn height(&self, x: &[f64]) -> f64 {
        if self.map.is_some() { x[self.n - 1] } else { x.iter().sum() }
    }

    /// A point of the domain. The larger `spread` is, the more often it is near a face or near 0.
    pub fn sample(&self, spread: i32, dice: &mut Dice) -> Vec<f64> {
        let mut x = (0..self.n).map(|_| dice.uniform().powi(spread)).collect_vec();
        if let Some(ends) = &self.map {
            let ends = ends.iter().filter(|end| !end.is_zero()).map(mcfrac::Rational::to_f64).collect_vec();
            x.iter_mut().for_each(|own| *own *= ends[dice.below(ends.len())]);
            x[self.n - 1] = 1.0;
        }
        if self.is_sorted {
            x.sort_by(|a, b| b.total_cmp(a));
        }
        x
    }

    pub fn holds(&self, x: &[f64]) -> bool {
        match &self.map {
            Some([low, high]) => {
                let height = self.height(x);
                x[..self.n - 1].iter().all(|own| low.to_f64() * height < *own && *own < high.to_f64() * height)
            }
            None => x.iter().all(|own| *own > 0.0) && (!self.is_sorted || x.is_sorted_by(|a, b| a > b)),
        }
    }

    pub fn linear_step(&self, x: &[f64]) -> Option<(Vec<f64>, Linear)> {
        let mut rows = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        let image = self.step(&x.iter().zip(rows).map(|(value, row)| Jet(*value, row)).collect_vec())?;
        image.iter().zip(&mut rows).for_each(|(jet, row)| *row = jet.1);
        Some((image.iter().map(|jet| jet.0).collect(), rows))
    }

    /// A little noise keeps doubles from running out of bits. `None` if the orbit is lost, or sinks into a face.
    pub fn run(&self, steps: usize, dice: &mut Dice) -> Option<Run> {
        let (mut x, mut logs, mut centre) = (self.sample(1, dice), Vec::new(), 0.0);
        for _ in 0..steps {
            let (image, linear) = self.linear_step(&x)?;
            let height = self.height(&image);
            logs.push((determinant(&linear).abs() * (self.height(&x) / height).powi(self.n as i32)).ln());
            x = image.iter().map(|own| own / height * (1.0 + 1e-13 * (dice.uniform() - 0.5))).collect();
            if x.iter().any(|own| !own.is_finite() || own.abs() < 1e-100) {
                return None;
            }
            centre += x[0] / steps as f64;
        }
        let still = logs.chunks(STRETCH).filter(|stretch| stretch.iter().sum::<f64>().abs() < 0.1).count();
        Some(Run {
            expansion: logs.iter().sum::<f64>() / steps as f64,
            lingering: (still * STRETCH) as f64 / steps as f64,
            centre,
        })
    }
}
