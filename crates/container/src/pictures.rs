//! Pictures of what the G-code prints, drawn line by line with a depth buffer.

use sfcdecomp_gcode::PictureFormat;

use crate::error::ContainerError;
use crate::plain::{Bead, Plain, Role, Tracer};
use crate::survey::{Extent, Survey};

type Vector = [f32; 3];

/// The picture's right, its down, and the way to the camera.
const FROM_THE_FRONT_RIGHT: [Vector; 3] = [[0.866, 0.5, 0.0], [0.25, -0.433, -0.866], [0.433, -0.75, 0.5]];
const FROM_ABOVE: [Vector; 3] = [[1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, 1.0]];
/// The share of the picture that the print may fill.
const FILL: f32 = 0.94;
/// A line's width, in nozzle diameters: a little too much, so that neighbours leave no gap.
const BEAD_WIDTH: f32 = 1.25;
/// In pixels. It bounds the work for a print of a few lines.
const WIDEST_BEAD: f32 = 24.0;
const COLOUR: [u8; 3] = [70, 170, 235];

#[derive(Clone, Copy)]
struct Pixel {
    nearness: f32,
    light: f32,
    label: u8,
}

pub struct Canvas {
    size: [usize; 2],
    axes: [Vector; 3],
    /// What lies in the middle, along the first two axes.
    centre: [f32; 2],
    /// Pixels a millimetre.
    scale: [f32; 2],
    pixels: Vec<Option<Pixel>>,
}

/// Draws all but the skirt and brim.
pub fn draw(survey: &Survey, plain: &mut Plain, canvases: &mut [Canvas]) -> Result<(), ContainerError> {
    let (mut tracer, width) = (Tracer::default(), BEAD_WIDTH * survey.number("nozzle_diameter") as f32);
    plain.lines(|_, line| {
        if let Some(bead) = tracer.read(line).filter(|bead| bead.role != Role::Skirt) {
            // Without marks, all is one object.
            let label = bead.label.unwrap_or(survey.objects.is_empty().into());
            canvases.iter_mut().for_each(|canvas| canvas.stroke(&bead, width, label));
        }
        Ok(())
    })
}

fn dot(a: Vector, b: Vector) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Canvas {
    pub fn oblique(Extent { min, max, top }: Extent, size: [usize; 2]) -> Self {
        let (axes, half) =
            (FROM_THE_FRONT_RIGHT, [(max[0] - min[0]) / 2.0, (max[1] - min[1]) / 2.0, top / 2.0]);
        let middle = [min[0] + half[0], min[1] + half[1], half[2]];
        let fit = |axis: usize| size[axis] as f32 / (2.0 * dot(axes[axis].map(f32::abs), half) + 1.0);
        let centre = [0, 1].map(|axis| dot(axes[axis], middle));
        Self::new(size, axes, centre, [FILL * fit(0).min(fit(1)); 2])
    }

    /// The picture's edges are those of `bed`.
    pub fn overhead(Extent { min, max, .. }: Extent, side: usize) -> Self {
        let scale = [0, 1].map(|axis| side as f32 / (max[axis] - min[axis]).max(1.0));
        Self::new([side; 2], FROM_ABOVE, [min[0].midpoint(max[0]), -min[1].midpoint(max[1])], scale)
    }

    fn new(size: [usize; 2], axes: [Vector; 3], centre: [f32; 2], scale: [f32; 2]) -> Self {
        Self { size, axes, centre, scale, pixels: vec![None; size[0] * size[1]] }
    }

    fn place(&self, [x, y]: [f32; 2], z: f32) -> Vector {
        let seen = self.axes.map(|axis| dot(axis, [x, y, z]));
        let along =
            |axis: usize| (seen[axis] - self.centre[axis]) * self.scale[axis] + self.size[axis] as f32 / 2.0;
        [along(0), along(1), seen[2]]
    }

    fn stroke(&mut self, bead: &Bead, width: f32, label: u8) {
        let (from, to) = (self.place(bead.from, bead.z), self.place(bead.to, bead.z));
        let reach = self.scale.map(|scale| (width * scale).clamp(1.0, WIDEST_BEAD) / 2.0);
        let stamps = |axis: usize| (to[axis] - from[axis]).abs() / (reach[axis] / 2.0).max(1.0);
        let steps = (stamps(0).max(stamps(1)).ceil() as usize).clamp(1, self.size[0] + self.size[1]);
        let light = light_on(bead);
        for step in 0..=steps {
            let at = [0, 1, 2].map(|axis| from[axis] + (to[axis] - from[axis]) * step as f32 / steps as f32);
            let [columns, rows] = [0, 1].map(|axis| {
                let edge = |side: f32| ((at[axis] + side * reach[axis] + 0.5) as usize).min(self.size[axis]);
                edge(-1.0)..edge(1.0)
            });
            for row in rows {
                for pixel in &mut self.pixels[row * self.size[0]..][columns.clone()] {
                    if pixel.is_none_or(|drawn| drawn.nearness < at[2]) {
                        *pixel = Some(Pixel { nearness: at[2], light, label });
                    }
                }
            }
        }
    }

    /// Each square of `samples` becomes one pixel.
    pub fn picture(
        &self,
        format: PictureFormat,
        samples: usize,
        colour: Option<[u8; 3]>,
        is_lit: bool,
    ) -> Vec<u8> {
        let ([width, _], mut rgba) = (self.size, Vec::new());
        for band in self.pixels.chunks(width * samples) {
            for left in (0..width).step_by(samples) {
                let square = band.chunks(width).flat_map(|row| &row[left..left + samples]).flatten();
                let (drawn, light) =
                    square.fold((0, 0.0), |(drawn, light), pixel| (drawn + 1, light + pixel.light));
                let light = if is_lit { light / drawn.max(1) as f32 } else { drawn.min(1) as f32 };
                rgba.extend(colour.unwrap_or(COLOUR).map(|channel| (f32::from(channel) * light) as u8));
                rgba.push((255 * drawn / (samples * samples)) as u8);
            }
        }
        self.encode(format, &rgba, samples)
    }

    /// A PNG whose red is each object's id.
    pub fn mask(&self) -> Vec<u8> {
        let labels = self.pixels.iter().map(|pixel| pixel.map_or(0, |pixel| pixel.label));
        let rgba: Vec<u8> =
            labels.flat_map(|label| [label, 0, 0, if label == 0 { 0 } else { 255 }]).collect();
        self.encode(PictureFormat::Png, &rgba, 1)
    }

    fn encode(&self, format: PictureFormat, rgba: &[u8], samples: usize) -> Vec<u8> {
        let [width, height] = self.size.map(|side| (side / samples) as u32);
        format.encode(rgba, width, height).expect("the pixels match the size")
    }
}

/// Fill faces up. Of the sides, those that face the front are brightest.
fn light_on(Bead { from, to, role, .. }: &Bead) -> f32 {
    let (x, y) = (to[0] - from[0], to[1] - from[1]);
    if *role == Role::Fill { 1.0 } else { 0.45 + 0.35 * x * x / (x * x + y * y) }
}
