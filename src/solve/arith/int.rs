//! Integers of any size, of which the small ones are a word.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use dashu_int::ops::{DivEuclid, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

/// A value that fits a word is always `Small`, so equal values are equal here.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Int {
    Small(i64),
    Large(Box<IBig>),
}

impl Default for Int {
    fn default() -> Int {
        Int::ZERO
    }
}

impl From<IBig> for Int {
    fn from(value: IBig) -> Int {
        i64::try_from(&value).map_or_else(|_| Int::Large(Box::new(value)), Int::Small)
    }
}

impl Int {
    pub const ZERO: Int = Int::Small(0);
    pub const ONE: Int = Int::Small(1);
    pub const MINUS_ONE: Int = Int::Small(-1);

    fn wide(&self) -> IBig {
        match self {
            Int::Small(value) => (*value).into(),
            Int::Large(value) => (**value).clone(),
        }
    }

    /// Takes the short way if that has a result, and else the long one.
    #[inline(always)]
    fn with(
        &self,
        other: &Int,
        short: impl FnOnce(i64, i64) -> Option<i64>,
        long: fn(IBig, IBig) -> IBig,
    ) -> Int {
        #[cold]
        fn slowly(a: &Int, b: &Int, long: fn(IBig, IBig) -> IBig) -> Int {
            long(a.wide(), b.wide()).into()
        }
        match self.small().zip(other.small()).and_then(|(a, b)| short(a, b)) {
            Some(value) => Int::Small(value),
            None => slowly(self, other, long),
        }
    }

    #[inline(always)]
    pub fn small(&self) -> Option<i64> {
        if let Int::Small(value) = self { Some(*value) } else { None }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Int::Small(0))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self, Int::Small(1))
    }

    #[inline]
    pub fn is_unit(&self) -> bool {
        matches!(self, Int::Small(1 | -1))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Int::Small(value) => *value < 0,
            Int::Large(value) => **value < IBig::ZERO,
        }
    }

    #[inline]
    pub fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn magnitude(&self) -> UBig {
        self.wide().unsigned_abs()
    }

    /// Rounded down, if the divisor is positive. It is not 0.
    #[inline]
    pub fn divided(&self, divisor: &Int) -> Int {
        self.with(divisor, i64::checked_div_euclid, IBig::div_euclid)
    }

    /// From 0 up to the divisor, which is positive.
    pub fn modulo(&self, divisor: &Int) -> Int {
        self - &(&self.divided(divisor) * divisor)
    }

    /// Never negative, and 0 only if both are.
    #[inline]
    pub fn gcd(&self, other: &Int) -> Int {
        let euclid = |a: i64, b: i64| {
            let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
            while b != 0 {
                (a, b) = (b, a % b);
            }
            i64::try_from(a).ok()
        };
        self.with(other, euclid, |a, b| a.gcd(b).into())
    }

    /// About what it costs to calculate with, where a small one costs 1.
    #[inline]
    pub fn weight(&self) -> usize {
        match self {
            Int::Small(_) => 1,
            Int::Large(value) => {
                let words = value.as_sign_words().1.len();
                8 + words * words.isqrt()
            }
        }
    }
}

macro_rules! operator {
    ($name:ident $method:ident $short:ident) => {
        impl $name for &Int {
            type Output = Int;

            #[inline(always)]
            fn $method(self, other: &Int) -> Int {
                self.with(other, i64::$short, IBig::$method)
            }
        }
    };
}
operator!(Add add checked_add);
operator!(Sub sub checked_sub);
operator!(Mul mul checked_mul);

impl Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match self.small().zip(other.small()) {
            Some((a, b)) => a.cmp(&b),
            None => self.wide().cmp(&other.wide()),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::Int;

    #[test]
    fn a_result_is_small_again_once_it_fits() {
        let (most, least) = (Int::Small(i64::MAX), Int::Small(i64::MIN));
        let square = &most * &most;
        assert!(square.small().is_none() && square > most && -&square < least);
        assert_eq!(square.divided(&most), most);
        assert_eq!(&(-&least) - &Int::ONE, most);
        assert_eq!(square.gcd(&(&most + &most)), most);
        assert_eq!(Int::Small(-7).divided(&Int::Small(2)), Int::Small(-4));
        assert_eq!(Int::Small(-7).modulo(&Int::Small(3)), Int::Small(2));
    }
}
