//! Previews of the plate, drawn with a depth buffer.

use sfcdecomp_geometry::Microns;
use sfcdecomp_settings::Settings;

use crate::picture::PictureFormat::{self, Jpg, Png, Qoi};

type Vector = [f32; 3];

/// The picture's right, its down, and the way to the camera, which is to the front right and above.
const VIEW: [Vector; 3] = [[0.866, 0.5, 0.0], [0.25, -0.433, -0.866], [0.433, -0.75, 0.5]];
/// Towards the light, in the picture's axes.
const LIGHT: Vector = [-0.3, -0.65, 0.7];
const COLOUR: [f32; 3] = [70.0, 170.0, 235.0];
/// The share of the picture that the plate may fill.
const FILL: f32 = 0.94;
/// Small pictures are drawn at least this wide, and averaged down.
const MIN_CANVAS: u32 = 160;
/// As many as one model may have. Copies past that are not drawn, since they would fill the memory.
const MOST_TRIANGLES: usize = 10_000_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Thumbnail {
    pub width: u32,
    pub height: u32,
    /// The picture's file. It is a PNG unless the settings ask for another [`format`](Self::format).
    pub png: Vec<u8>,
}

impl Thumbnail {
    pub fn format(&self) -> PictureFormat {
        PictureFormat::of(&self.png)
    }
}

/// One for each size in `thumbnails`, then in `qoi_thumbnails` and `jpg_thumbnails`.
pub fn thumbnails(
    mut triangles: impl Iterator<Item = [[Microns; 3]; 3]>,
    settings: &Settings,
) -> Vec<Thumbnail> {
    render(&mut triangles, settings)
}

/// Not generic, so that it is compiled here, with this crate's optimisation.
fn render(triangles: &mut dyn Iterator<Item = [[Microns; 3]; 3]>, settings: &Settings) -> Vec<Thumbnail> {
    let mut triangles = triangles.peekable();
    let formats =
        [(Png, &settings.thumbnails), (Qoi, &settings.qoi_thumbnails), (Jpg, &settings.jpg_thumbnails)];
    let wanted: Vec<_> = formats
        .into_iter()
        .flat_map(|(format, sizes)| sizes.iter().map(move |&size| (format, size)))
        .collect();
    if wanted.is_empty() || triangles.peek().is_none() {
        return Vec::new();
    }
    let seen = |corner: [Microns; 3]| VIEW.map(|axis| dot(axis, corner.map(|along| along as f32)));
    let triangles: Vec<[Vector; 3]> =
        triangles.take(MOST_TRIANGLES).map(|triangle| triangle.map(seen)).collect();
    let picture = |(format, [width, height]): (PictureFormat, [u32; 2])| {
        let samples = MIN_CANVAS.div_ceil(width.max(height)).max(2) as usize;
        let mut canvas = Canvas::new(width as usize * samples, height as usize * samples);
        canvas.draw(&triangles);
        Some(Thumbnail { width, height, png: format.encode(&canvas.averaged(samples), width, height)? })
    };
    wanted.into_iter().filter_map(picture).collect()
}

fn dot(a: Vector, b: Vector) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn between(a: Vector, b: Vector, share: f32) -> Vector {
    [0, 1, 2].map(|axis| a[axis] + (b[axis] - a[axis]) * share)
}

/// Both sides are lit alike, since meshes come inside out.
fn brightness([a, b, c]: [Vector; 3]) -> f32 {
    let (u, v) = ([0, 1, 2].map(|axis| b[axis] - a[axis]), [0, 1, 2].map(|axis| c[axis] - a[axis]));
    let normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
    0.3 + 0.7 * (dot(normal, LIGHT) * normal[2].signum() / dot(normal, normal).sqrt()).max(0.0)
}

/// The pixels whose centres lie from `from` up to `to`.
fn covered(from: f32, to: f32, count: usize) -> std::ops::Range<usize> {
    (from + 0.5) as usize..((to + 0.5) as usize).min(count)
}

struct Canvas {
    width: usize,
    height: usize,
    /// Nearness and brightness; the latter is 0 where nothing is drawn.
    pixels: Vec<(f32, f32)>,
}

impl Canvas {
    fn new(width: usize, height: usize) -> Self {
        Self { width, height, pixels: vec![(f32::MIN, 0.0); width * height] }
    }

    fn draw(&mut self, triangles: &[[Vector; 3]]) {
        let span = |axis: usize| {
            let along = triangles.as_flattened().iter().map(|corner| corner[axis]);
            along.fold((f32::MAX, f32::MIN), |(min, max), at| (min.min(at), max.max(at)))
        };
        let ((left, right), (top, bottom)) = (span(0), span(1));
        let (width, height) = (self.width as f32, self.height as f32);
        let scale = FILL * (width / (right - left).max(1.0)).min(height / (bottom - top).max(1.0));
        let placed = |[x, y, z]: Vector| {
            let (x, y) = (x - left.midpoint(right), y - top.midpoint(bottom));
            [x * scale + width / 2.0, y * scale + height / 2.0, z * scale]
        };
        for triangle in triangles {
            self.fill(triangle.map(placed));
        }
    }

    fn fill(&mut self, mut corners: [Vector; 3]) {
        // Most triangles of a fine mesh lie between the pixels' centres.
        let misses = |k: usize, count: usize| {
            let [a, b, c] = [corners[0][k], corners[1][k], corners[2][k]];
            covered(a.min(b).min(c), a.max(b).max(c), count).is_empty()
        };
        if misses(0, self.width) || misses(1, self.height) {
            return;
        }
        for [a, b] in [[0, 1], [1, 2], [0, 1]] {
            if corners[a][1] > corners[b][1] {
                corners.swap(a, b);
            }
        }
        let ([top, middle, bottom], brightness) = (corners, brightness(corners));
        for row in covered(top[1], bottom[1], self.height) {
            let y = row as f32 + 0.5;
            let crossing = |a: Vector, b: Vector| between(a, b, (y - a[1]) / (b[1] - a[1]).max(f32::EPSILON));
            let (a, b) = (
                crossing(top, bottom),
                if y < middle[1] { crossing(top, middle) } else { crossing(middle, bottom) },
            );
            let (left, right) = if a[0] < b[0] { (a, b) } else { (b, a) };
            for column in covered(left[0], right[0], self.width) {
                let nearness =
                    between(left, right, (column as f32 + 0.5 - left[0]) / (right[0] - left[0]))[2];
                let pixel = &mut self.pixels[row * self.width + column];
                if nearness > pixel.0 {
                    *pixel = (nearness, brightness);
                }
            }
        }
    }

    /// RGBA, with each square of `samples` made one pixel.
    fn averaged(&self, samples: usize) -> Vec<u8> {
        let mut rgba = Vec::new();
        for band in self.pixels.chunks(self.width * samples) {
            for left in (0..self.width).step_by(samples) {
                let square = band.chunks(self.width).flat_map(|row| &row[left..left + samples]);
                let (drawn, light) = square
                    .filter(|pixel| pixel.1 > 0.0)
                    .fold((0, 0.0), |(drawn, light), pixel| (drawn + 1, light + pixel.1));
                rgba.extend(COLOUR.map(|channel| (channel * light / drawn.max(1) as f32) as u8));
                rgba.push((255 * drawn / (samples * samples)) as u8);
            }
        }
        rgba
    }
}
