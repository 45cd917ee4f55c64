//! Models made of convex prisms, which may overlap.

use rand::RngExt;
use rand::rngs::StdRng;

pub type Xy = [f64; 2];

/// How much wider a bead 0.2 mm high is than the room that it fills.
pub const BULGE: f64 = 0.043;

#[derive(Debug, Clone)]
pub struct Prism {
    /// Anticlockwise.
    pub outline: Vec<Xy>,
    pub z: [f64; 2],
}

pub fn block([x0, y0, z0]: [f64; 3], [x1, y1, z1]: [f64; 3]) -> Prism {
    Prism { outline: vec![[x0, y0], [x1, y0], [x1, y1], [x0, y1]], z: [z0, z1] }
}

pub fn oval(centre: Xy, radii: Xy, sides: usize, tilt: f64, height: f64) -> Prism {
    let corner = |k: usize| {
        let (sin, cos) = ((k as f64 + 0.5) * std::f64::consts::TAU / sides as f64).sin_cos();
        let [x, y] = [radii[0] * cos, radii[1] * sin];
        [centre[0] + x * tilt.cos() - y * tilt.sin(), centre[1] + x * tilt.sin() + y * tilt.cos()]
    };
    Prism { outline: (0..sides).map(corner).collect(), z: [0.0, height] }
}

pub fn disc(radius: f64, height: f64) -> Vec<Prism> {
    vec![oval([0.0, 0.0], [radius; 2], 60, 0.0, height)]
}

/// Four bars round a hole.
pub fn frame(height: f64) -> Vec<Prism> {
    [[0.0, 0.0, 30.0, 9.0], [0.0, 19.0, 30.0, 28.0], [0.0, 0.0, 9.0, 28.0], [21.0, 0.0, 30.0, 28.0]]
        .map(|[x0, y0, x1, y1]| block([x0, y0, 0.0], [x1, y1, height]))
        .to_vec()
}

/// Blobs and bars, which between them make holes, necks, slivers and separate islands.
pub fn random_model(rng: &mut StdRng) -> Vec<Prism> {
    let prism = |k: usize| {
        let centre = [(); 2].map(|()| rng.random_range(0.0..20.0));
        let radii = [rng.random_range(4.0..12.0), rng.random_range(if k == 0 { 4.0..8.0 } else { 0.3..4.0 })];
        let tilt = if rng.random_bool(0.3) { 0.0 } else { rng.random_range(0.0..3.0) };
        oval(
            centre,
            radii,
            [3, 4, 4, 7, 40][rng.random_range(0..5)],
            tilt,
            [0.4, 0.6][usize::from(k == 0 || rng.random_bool(0.7))],
        )
    };
    (0..6).map(prism).collect()
}

pub fn stl(model: &[Prism]) -> Vec<u8> {
    let mut triangles = Vec::new();
    for Prism { outline, z } in model {
        let at =
            |k: usize, level: usize| [outline[k % outline.len()][0], outline[k % outline.len()][1], z[level]];
        for k in 0..outline.len() {
            triangles.extend([[at(k, 0), at(k + 1, 0), at(k + 1, 1)], [at(k, 0), at(k + 1, 1), at(k, 1)]]);
            if k > 1 {
                triangles.extend([[at(0, 1), at(k - 1, 1), at(k, 1)], [at(0, 0), at(k, 0), at(k - 1, 0)]]);
            }
        }
    }
    let mut bytes = vec![0; 80];
    bytes.extend((triangles.len() as u32).to_le_bytes());
    for triangle in triangles {
        bytes.extend([0; 12]);
        bytes.extend(triangle.as_flattened().iter().flat_map(|&v| (v as f32).to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

/// The model where the slicer puts it, for questions that owe nothing to the slicer's geometry.
pub struct Placed(Vec<Prism>);

impl Placed {
    pub fn new(model: &[Prism]) -> Self {
        let middle = |k: usize| {
            let values = || model.iter().flat_map(|prism| &prism.outline).map(|point| point[k]);
            (values().fold(f64::MAX, f64::min) + values().fold(f64::MIN, f64::max)) / 2.0
        };
        let shift = [125.0 - middle(0), 105.0 - middle(1)];
        let moved = |prism: &Prism| Prism {
            outline: prism.outline.iter().map(|p| [p[0] + shift[0], p[1] + shift[1]]).collect(),
            z: prism.z,
        };
        Self(model.iter().map(moved).collect())
    }

    /// Whether the point is inside, or at most about `slack` outside.
    pub fn holds(&self, [x, y]: Xy, z: f64, slack: f64) -> bool {
        self.0.iter().filter(|prism| (prism.z[0]..prism.z[1]).contains(&z)).any(
            |Prism { outline, .. }| {
                let sides = outline.iter().zip(outline.iter().cycle().skip(1));
                sides.into_iter().all(|(a, b)| {
                    (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0])
                        >= -slack * (b[0] - a[0]).hypot(b[1] - a[1])
                })
            },
        )
    }

    /// Points of the section, each standing for 0.04 mm². The rim that a bead's round side leaves is left out.
    pub fn samples(&self, z: f64) -> Vec<Xy> {
        let grid = (-125..125).flat_map(|i| {
            (-125..125).map(move |j| [125.013 + 0.2 * f64::from(i), 105.071 + 0.2 * f64::from(j)])
        });
        grid.filter(|&point| self.holds(point, z, -BULGE / 2.0)).collect()
    }
}

/// A square plate `side` wide round a hole, as wedges.
pub fn pierced(side: f64, radius: f64, z: [f64; 2]) -> Vec<Prism> {
    let ray = |k: u32| {
        let (sin, cos) = (f64::from(k) * std::f64::consts::TAU / 32.0).sin_cos();
        [radius, side / 2.0 / sin.abs().max(cos.abs())].map(|reach| [reach * cos, reach * sin])
    };
    let wedge =
        |k: u32| Prism { outline: vec![ray(k)[0], ray(k)[1], ray((k + 1) % 32)[1], ray((k + 1) % 32)[0]], z };
    (0..32).map(wedge).collect()
}

/// A round wall between two radii, as 48 wedges.
pub fn tube(centre: Xy, radii: [f64; 2], z: [f64; 2]) -> Vec<Prism> {
    let ray = |k: u32| {
        let (sin, cos) = (f64::from(k % 48) * std::f64::consts::TAU / 48.0).sin_cos();
        radii.map(|reach| [centre[0] + reach * cos, centre[1] + reach * sin])
    };
    (0..48).map(|k| Prism { outline: vec![ray(k)[0], ray(k)[1], ray(k + 1)[1], ray(k + 1)[0]], z }).collect()
}

/// One prism a layer, from the bed up.
pub fn stacked(layers: u32, outline: impl Fn(f64) -> Prism) -> Vec<Prism> {
    (0..layers).map(f64::from).map(|k| Prism { z: [0.2 * k, 0.2 * (k + 1.0)], ..outline(k) }).collect()
}
