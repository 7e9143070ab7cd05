//! Where a function passes zero.

/// A zero between two points at which the function has opposite signs, to within `tolerance`.
///
/// False position, which solves a straight line at once, with the Illinois rule and a bisection
/// every fourth step so that a curve or a jump cannot stall it.
pub(crate) fn between<E>(
    mut function: impl FnMut(f64) -> Result<f64, E>,
    [mut a, mut b]: [f64; 2],
    tolerance: f64,
) -> Result<Option<f64>, E> {
    let (mut at_a, mut at_b) = (function(a)?, function(b)?);
    if at_a == 0.0 {
        return Ok(Some(a));
    } else if at_a.is_nan() || at_b.is_nan() || (at_b != 0.0 && (at_a < 0.0) == (at_b < 0.0)) {
        return Ok(None);
    }
    for step in 1..=400 {
        if at_b == 0.0 || (b - a).abs() <= tolerance {
            break;
        }
        let secant = b - at_b / (at_b - at_a) * (b - a);
        let trusted = step % 4 != 0 && secant.is_finite();
        let x = if trusted { secant } else { f64::midpoint(a, b) };
        // A step of less than the tolerance would never close the bracket.
        let x = if (x - b).abs() < tolerance { b + (0.5 * tolerance).copysign(a - b) } else { x };
        let at_x = function(x)?;
        if (at_x < 0.0) == (at_b < 0.0) {
            at_a /= 2.0;
        } else {
            (a, at_a) = (b, at_b);
        }
        (b, at_b) = (x, at_x);
    }
    Ok(Some(b))
}

/// The same for a function that cannot fail.
pub(crate) fn of(function: impl Fn(f64) -> f64, ends: [f64; 2], tolerance: f64) -> Option<f64> {
    let Ok(zero) = between(|x| Ok::<_, std::convert::Infallible>(function(x)), ends, tolerance);
    zero
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_and_a_jump_are_solved_and_ends_of_one_sign_are_not() {
        let cube = of(|x| x.powi(3) - 2.0, [0.0, 1e3], 1e-13).unwrap();
        assert!((cube - 2_f64.cbrt()).abs() < 1e-12);
        let jump = of(|x| if x < 0.3 { -1e-9 } else { 1e9 }, [0.0, 1.0], 1e-9).unwrap();
        assert!((jump - 0.3).abs() < 1e-9);
        assert_eq!(of(|x| x * x + 1.0, [-1.0, 1.0], 1e-9), None);
    }
}
