//! Numbers that are not exact.

use std::fmt;

/// A numerical estimate with its error. Each function says what kind of error that is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate.
    pub value: f64,
    /// Its error.
    pub error: f64,
}

impl Estimate {
    /// A value with its error.
    pub fn new(value: f64, error: f64) -> Estimate {
        Estimate { value, error }
    }

    /// The mean of two or more independent samples, with its standard error.
    pub(crate) fn mean(samples: impl Iterator<Item = f64> + Clone) -> Estimate {
        let count = samples.clone().count() as f64;
        let mean = samples.clone().sum::<f64>() / count;
        let squares: f64 = samples.map(|sample| (sample - mean) * (sample - mean)).sum();
        Estimate::new(mean, (squares / (count - 1.0) / count).sqrt())
    }

    /// The ratio of the sums of two or more independent pairs, with its standard error.
    pub(crate) fn ratio(pairs: impl Iterator<Item = (f64, f64)> + Clone) -> Estimate {
        let (above, below) = pairs.clone().fold((0.0, 0.0), |sum, pair| (sum.0 + pair.0, sum.1 + pair.1));
        let (count, value) = (pairs.clone().count() as f64, above / below);
        Estimate::new(value, Estimate::mean(pairs.map(|pair| pair.0 - value * pair.1)).error * count / below.abs())
    }

    /// The same value, with an error of no less than `error`.
    pub fn at_least(self, error: f64) -> Estimate {
        Estimate::new(self.value, self.error.max(error))
    }

    /// Whether the error is at most `tolerance` times the value.
    pub fn is_within(self, tolerance: f64) -> bool {
        self.error <= tolerance * self.value.abs()
    }

    /// The estimate times an exact number.
    pub fn scaled(self, factor: f64) -> Estimate {
        Estimate::new(self.value * factor, self.error * factor.abs())
    }

    /// The quotient, with an error that covers those of both. It is infinite if the divisor may be 0.
    pub fn divided_by(self, divisor: Estimate) -> Estimate {
        let value = self.value / divisor.value;
        let least = (divisor.value.abs() - divisor.error).max(0.0);
        Estimate::new(value, (self.error + value.abs() * divisor.error) / least)
    }
}

impl From<f64> for Estimate {
    /// An exact value, rounded to a double.
    fn from(value: f64) -> Estimate {
        Estimate::new(value, value.abs() * f64::EPSILON)
    }
}

/// Errors add up.
impl std::iter::Sum for Estimate {
    fn sum<I: Iterator<Item = Estimate>>(estimates: I) -> Estimate {
        estimates.fold(Estimate::default(), |sum, next| Estimate::new(sum.value + next.value, sum.error + next.error))
    }
}

/// As `0.30448 ± 0.00012`: two digits of the error, rounded up.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let error = self.error.max(self.value.abs() * 1e-15);
        if error == 0.0 || !error.is_finite() {
            return write!(f, "{} ± {}", self.value, self.error);
        }
        let place = libm::floor(libm::log10(error)) - 1.0;
        let (unit, decimals) = (libm::exp10(place), (-place).max(0.0) as usize);
        let error = libm::ceil(error / unit) * unit;
        if self.value != 0.0 && !(1e-5..1e15).contains(&self.value.abs()) && error < self.value.abs() / 1e3 {
            write!(
                f,
                "{:.digits$e} ± {error:.1e}",
                self.value,
                digits = (libm::floor(libm::log10(self.value.abs())) - place) as usize
            )
        } else if decimals > 9 {
            write!(f, "{:.decimals$} ± {error:.1e}", self.value)
        } else {
            write!(f, "{:.decimals$} ± {error:.decimals$}", self.value)
        }
    }
}
