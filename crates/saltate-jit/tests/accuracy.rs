//! Every operation against the standard library, and bit for bit between the back ends and [`Lanes`].

use std::f64::consts::FRAC_PI_2;

use saltate_expr::{Binary, Expr, Graph, Unary, apply_binary, apply_unary};
use saltate_jit::Backend;
use saltate_kernel::{Lanes, Precision, Real};

use crate::harness::{BINARIES, EDGES, Random, bits, native_backends, tabulate, unaries};

const SAMPLES: usize = if cfg!(debug_assertions) { 1000 } else { 300_000 };

/// How many representable numbers apart two values are. Zeros must agree in sign, and NaN is only near NaN.
fn ulps<T: Real>(a: T, b: T) -> u64 {
    bits(a).abs_diff(bits(b))
}

/// The arguments at which the exponential vanishes and overflows.
fn exp_range<T: Real>() -> (f64, f64) {
    if T::PRECISION == Precision::F64 { (-745.2, 709.8) } else { (-104.0, 88.8) }
}

fn arguments<T: Real>() -> Vec<(T, T)> {
    let mut random = Random(1);
    let (low, high) = exp_range::<T>();
    let mut values = EDGES.to_vec();
    for _ in 0..SAMPLES {
        let sign = random.pick(&[1.0, -1.0]);
        values.extend([
            random.between(-1.5, 1.5),
            random.between(-30.0, 30.0),
            random.between(low, high),
            sign * (random.pick(&[low, high]) + random.between(-2.0, 2.0)),
            sign * random.between(-40.0, 32.0).exp(),
            1.0 + sign * random.between(-36.0, 0.0).exp(),
            random.between(0.0, 28.0).exp().floor() * FRAC_PI_2,
            random.between(low, low + 40.0).exp(),
            T::from_word(random.word()).to_f64(),
        ]);
    }
    values.into_iter().map(|x| (T::from_f64(x), T::ZERO)).collect()
}

fn pairs<T: Real>() -> Vec<(T, T)> {
    let mut random = Random(2);
    let (low, high) = exp_range::<T>();
    let mut pairs: Vec<_> = EDGES.iter().flat_map(|&a| EDGES.map(|b| (a, b))).collect();
    for _ in 0..SAMPLES {
        let near_one = 1.0 + random.between(-1.0, 1.0) * random.between(-30.0, 0.0).exp();
        for base in [near_one, random.between(0.5, 2.0), random.between(low, high).exp()] {
            pairs.push((base, random.between(low, high) / base.ln()));
        }
        pairs.push((random.between(-10.0, 10.0), random.between(-9.0, 9.0).round()));
        pairs.push((random.between(-1.0, 10.0), random.between(-5.0, 5.0)));
    }
    pairs.into_iter().map(|(a, b)| (T::from_f64(a), T::from_f64(b))).collect()
}

fn check<T: Real>(
    (name, tolerance): (&str, u64),
    points: &[(T, T)],
    build: impl Fn(&mut Graph, Expr, Expr) -> Expr,
    on_lanes: impl Fn(Lanes<T>, Lanes<T>) -> Lanes<T>,
    reference: impl Fn(T, T) -> T,
) {
    let values = tabulate(Backend::Interp, &build, points);
    for (&(a, b), &value) in points.iter().zip(&values) {
        let expected = reference(a, b);
        assert!(ulps(value, expected) <= tolerance, "{name}({a:?}, {b:?}) = {value:?}, not {expected:?}");
    }
    for (&(a, b), &value) in points.iter().zip(&values).step_by(7) {
        assert_eq!(
            bits(on_lanes(Lanes::splat(a), Lanes::splat(b)).tile()[5]),
            bits(value),
            "{name}({a:?}, {b:?})"
        );
    }
    for backend in native_backends() {
        for ((point, &value), native) in points.iter().zip(&values).zip(tabulate(backend, &build, points)) {
            assert_eq!(bits(native), bits(value), "{name}{point:?} on {backend:?}");
        }
    }
}

fn unary_operations<T: Real>() {
    use Unary::*;
    let points = arguments::<T>();
    for op in unaries() {
        let tolerance = match op {
            Neg | Not | Abs | Sign | Floor | Ceil | Sqrt => 0,
            Sinh | Cosh | Tan => 3,
            Erfc => 7,
            _ => 2,
        };
        let reference = |x: T, _| T::from_f64(op.apply(x.to_f64()));
        check(
            (op.name(), tolerance),
            &points,
            |graph, x, _| graph.unary(op, x),
            |x, _| apply_unary(op, x),
            reference,
        );
    }
}

fn binary_operations<T: Real>() {
    let points = pairs::<T>();
    for op in BINARIES {
        let reference = |a: T, b: T| match op {
            Binary::Mod => {
                let remainder = a - b * T::from_f64((a / b).to_f64().floor());
                if remainder.to_f64() * b.to_f64().signum() < 0.0 { remainder + b } else { remainder }
            }
            // The standard library may give either of two zeros.
            Binary::Min | Binary::Max if a == b => a,
            _ => T::from_f64(op.apply(a.to_f64(), b.to_f64())),
        };
        let label = (&*format!("{op:?}"), if matches!(op, Binary::Pow | Binary::Atan2) { 2 } else { 0 });
        check(label, &points, |graph, a, b| graph.binary(op, a, b), |a, b| apply_binary(op, a, b), reference);
    }
    let choose = |a: T, b: T| if a != T::ZERO { b } else { a };
    check(("select", 0), &points, |graph, a, b| graph.select(a, b, a), |a, b| a.select(b, a), choose);
    check(
        ("fma", 0),
        &points,
        |graph, a, b| graph.fma(a, b, a),
        |a, b| a.mul_add(b, a),
        |a, b| a.mul_add(b, a),
    );
}

#[test]
fn unary_operations_in_double() {
    unary_operations::<f64>();
}

#[test]
fn unary_operations_in_single() {
    unary_operations::<f32>();
}

#[test]
fn binary_operations_in_double() {
    binary_operations::<f64>();
}

#[test]
fn binary_operations_in_single() {
    binary_operations::<f32>();
}

#[test]
fn exact_results_are_exact() {
    let of = Lanes::<f64>::splat;
    for base in 1..=20u64 {
        for exponent in 0..=12 {
            let power = of(base as f64).pow(of(exponent.into())).tile()[0];
            assert_eq!(power, base.pow(exponent) as f64, "{base}^{exponent}");
        }
        assert_eq!(of((base * base) as f64).pow(of(0.5)).tile()[0], base as f64);
    }
    let zero = of(0.0);
    for one in [zero.exp(), zero.cos(), zero.cosh(), zero.erfc(), of(30.0).tanh()] {
        assert_eq!(one.tile()[0], 1.0);
    }
    for nothing in [zero.expm1(), zero.sin(), zero.tan(), zero.sinh(), zero.tanh(), of(1.0).log()] {
        assert_eq!(nothing.tile()[0].to_bits(), 0);
    }
}
