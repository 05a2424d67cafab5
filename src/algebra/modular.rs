//! Arithmetic modulo a word-sized prime, where coefficients cannot grow.

use dashu_base::{Sign, UnsignedAbs};
use dashu_int::IBig;

/// A prime between 2^30 and 2^31, so that a product of residues plus a residue fits a word.
///
/// A polynomial modulo the prime is a list of residues in ascending powers with no zero at the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Prime(u64);

impl Prime {
    /// The fifty million such primes, largest first.
    pub fn all() -> impl Iterator<Item = Self> {
        (1 << 29..1 << 30).rev().map(|half| Self(2 * half + 1)).filter(|odd| odd.is_prime())
    }

    /// The Miller–Rabin test, which these three bases make exact below 2^32.
    fn is_prime(self) -> bool {
        let minus_one = self.0 - 1;
        let twos = minus_one.trailing_zeros();
        [2, 7, 61].into_iter().all(|base| {
            let first = self.pow(base, minus_one >> twos);
            let squares = std::iter::successors(Some(first), |&x| Some(self.mul(x, x)));
            first == 1 || squares.take(twos as usize).any(|x| x == minus_one)
        })
    }

    pub fn residue(self, integer: &IBig) -> u64 {
        let magnitude = integer.unsigned_abs() % self.0;
        if integer.sign() == Sign::Negative { self.sub(0, magnitude) } else { magnitude }
    }

    pub fn sub(self, a: u64, b: u64) -> u64 {
        if a >= b { a - b } else { a + self.0 - b }
    }

    pub fn mul(self, a: u64, b: u64) -> u64 {
        a * b % self.0
    }

    fn pow(self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    /// The inverse of a residue other than zero.
    pub fn inverse(self, a: u64) -> u64 {
        self.pow(a, self.0 - 2)
    }

    pub fn polynomial(self, coefficients: &[IBig]) -> Vec<u64> {
        trimmed(coefficients.iter().map(|c| self.residue(c)).collect())
    }

    /// The monic greatest common divisor of two polynomials.
    pub fn gcd(self, mut a: Vec<u64>, mut b: Vec<u64>) -> Vec<u64> {
        while let Some((&leading, lower)) = b.split_last() {
            let minus_inverse = self.0 - self.inverse(leading);
            while let Some(top) = (a.len() >= b.len()).then(|| a.pop()).flatten() {
                let factor = self.mul(top, minus_inverse);
                for (x, y) in a.iter_mut().rev().zip(lower.iter().rev()) {
                    *x = (*x + factor * y) % self.0;
                }
            }
            (a, b) = (b, trimmed(a));
        }
        let inverse = a.last().map_or(0, |&leading| self.inverse(leading));
        a.iter().map(|&c| self.mul(c, inverse)).collect()
    }
}

fn trimmed(mut residues: Vec<u64>) -> Vec<u64> {
    while residues.pop_if(|top| *top == 0).is_some() {}
    residues
}

/// Integers that are known modulo a growing product of primes: the Chinese remainder theorem.
pub(crate) struct Remainders {
    /// The representatives of least magnitude.
    pub values: Vec<IBig>,
    pub modulus: IBig,
}

impl Remainders {
    pub fn unknown(count: usize) -> Self {
        Self { values: vec![IBig::ZERO; count], modulus: IBig::ONE }
    }

    /// Takes in the residues modulo one more prime, and tells whether any value changed.
    pub fn include(&mut self, prime: Prime, residues: impl IntoIterator<Item = u64>) -> bool {
        let inverse = prime.inverse(prime.residue(&self.modulus));
        let mut changed = false;
        for (value, residue) in self.values.iter_mut().zip(residues) {
            let steps = prime.mul(prime.sub(residue, prime.residue(value)), inverse);
            let wrap = if 2 * steps > prime.0 { prime.0 } else { 0 };
            *value += &self.modulus * (steps as i64 - wrap as i64);
            changed |= steps != 0;
        }
        self.modulus *= prime.0;
        changed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_primes_are_the_tabulated_ones() {
        let gaps: Vec<u64> = Prime::all().take(6).map(|prime| (1 << 31) - prime.0).collect();
        assert_eq!(gaps, [1, 19, 61, 69, 85, 99]);
    }
}
