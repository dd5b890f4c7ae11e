//! Points, shapes and curves.

use std::fmt;
use std::ops::{Add, Mul, Sub};

/// A point, a direction or a size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::render) struct Point {
    pub(in crate::render) x: f64,
    pub(in crate::render) y: f64,
}

impl Point {
    pub(in crate::render) fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    pub(in crate::render) fn length(self) -> f64 {
        (self.x * self.x + self.y * self.y).sqrt()
    }

    pub(in crate::render) fn unit(self) -> Self {
        self * (1.0 / self.length().max(1e-9))
    }

    /// This direction after a quarter turn, from down to right.
    pub(in crate::render) fn normal(self) -> Self {
        Self::new(self.y, -self.x)
    }

    pub(super) fn abs(self) -> Self {
        Self::new(self.x.abs(), self.y.abs())
    }

    pub(super) fn min(self, other: Self) -> Self {
        Self::new(self.x.min(other.x), self.y.min(other.y))
    }

    pub(super) fn max(self, other: Self) -> Self {
        Self::new(self.x.max(other.x), self.y.max(other.y))
    }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1},{:.1}", self.x, self.y)
    }
}

/// A box with rounded corners, which may round it to a circle.
#[derive(Clone, Copy, Debug)]
pub(in crate::render) struct Silhouette {
    pub(in crate::render) size: Point,
    pub(in crate::render) radius: f64,
}

impl Silhouette {
    /// Whether the point at `offset` from the centre lies inside.
    pub(super) fn contains(self, offset: Point) -> bool {
        let corner = self.size * 0.5 - Point::new(self.radius, self.radius);
        (offset.abs() - corner).max(Point::default()).length() <= self.radius
    }
}

/// A cubic Bézier curve.
#[derive(Clone, Copy, Debug)]
pub(in crate::render) struct Curve(pub(in crate::render) [Point; 4]);

impl Curve {
    pub(super) fn line(from: Point, to: Point) -> Self {
        Self([0.0, 1.0, 2.0, 3.0].map(|third| from + (to - from) * (third / 3.0)))
    }

    /// The part from the start to `t`, by De Casteljau's construction.
    fn head(self, t: f64) -> Self {
        let [a, b, c, d] = self.0;
        let mix = |from: Point, to: Point| from + (to - from) * t;
        let (ab, bc, cd) = (mix(a, b), mix(b, c), mix(c, d));
        let (abc, bcd) = (mix(ab, bc), mix(bc, cd));
        Self([a, ab, abc, mix(abc, bcd)])
    }

    pub(super) fn at(self, t: f64) -> Point {
        self.head(t).0[3]
    }

    pub(super) fn direction_at(self, t: f64) -> Point {
        (self.at(t + 0.01) - self.at(t - 0.01)).unit()
    }

    pub(super) fn reversed(mut self) -> Self {
        self.0.reverse();
        self
    }

    /// The curve without its last stretch, which lies `inside`.
    pub(in crate::render) fn until(self, inside: impl Fn(Point) -> bool) -> Self {
        let (mut out, mut within) = (0.0, 1.0);
        for _ in 0..16 {
            let middle = (out + within) / 2.0;
            *(if inside(self.at(middle)) { &mut within } else { &mut out }) = middle;
        }
        self.head(out)
    }

    /// Points on the curve, about `spacing` apart.
    pub(super) fn samples(self, spacing: f64) -> impl Iterator<Item = Point> {
        let length: f64 = self.0.windows(2).map(|pair| (pair[1] - pair[0]).length()).sum();
        let count = (length / spacing) as usize + 1;
        (0..=count).map(move |index| self.at(index as f64 / count as f64))
    }
}
