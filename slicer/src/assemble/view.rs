use sfcdecomp_gcode::{Feature, Layer, Stroke};
use sfcdecomp_geometry::{Bounds, Point, microns};
use sfcdecomp_proto::{LayerView, Line, LineKind};

use crate::sections::Context;

/// The way to each stroke from `position`, which moves on to the last stroke's end.
pub fn travels(strokes: &[Stroke], position: &mut Option<Point>) -> Vec<Vec<Point>> {
    let travel = |stroke: &Stroke| {
        let from = position.replace(stroke.moves.last().map_or(stroke.start, |last| last.to));
        from.into_iter().chain(stroke.approach.via.iter().copied()).chain([stroke.start]).collect()
    };
    strokes.iter().map(travel).collect()
}

pub fn of_layer(layer: &Layer, seams: &[[Point; 2]], travels: Vec<Vec<Point>>, extent: Bounds) -> LayerView {
    let mut lines: Vec<Line> = seams.iter().map(|&seam| line(LineKind::CellBorder, seam)).collect();
    for (stroke, travel) in layer.strokes.iter().zip(travels) {
        lines.extend((travel.first() != travel.last()).then(|| line(LineKind::Travel, travel)));
        let mut from = stroke.start;
        for alike in stroke.moves.chunk_by(|a, b| kind(a.feature) == kind(b.feature)) {
            lines.push(line(
                kind(alike[0].feature),
                [from].into_iter().chain(alike.iter().map(|step| step.to)),
            ));
            from = alike[alike.len() - 1].to;
        }
    }
    LayerView {
        index: layer.index,
        z: layer.top,
        extent: [extent.min, extent.max].map(|corner| [corner.x, corner.y]),
        lines,
    }
}

/// Of the whole print.
pub fn extent(context: &Context) -> Bounds {
    let settings = context.settings;
    let skirt = if settings.skirt_loops > 0 {
        settings.skirt_distance + f64::from(settings.skirt_loops) * settings.line_spacing
    } else {
        0.0
    };
    let supports = context
        .stack
        .supports
        .iter()
        .take(1)
        .flat_map(|first| &first.lines)
        .flat_map(|line| line.points.iter().copied());
    let bounds = Bounds::around(supports).into_iter().fold(context.stack.bounds, |all, more| all.union(more));
    let brims = context.stack.frames.iter().map(|frame| context.stack.styles[frame.style].brim_width);
    bounds.grown(microns(skirt + brims.fold(0.0, f64::max) + settings.line_spacing))
}

fn line(kind: LineKind, points: impl IntoIterator<Item = Point>) -> Line {
    Line { kind, points: points.into_iter().map(|point| [point.x, point.y]).collect() }
}

fn kind(feature: Feature) -> LineKind {
    match feature {
        Feature::OuterWall | Feature::InnerWall | Feature::ThinWall => LineKind::Wall,
        Feature::OuterOverhang(_) | Feature::InnerOverhang(_) => LineKind::Wall,
        Feature::Fill | Feature::TopFill | Feature::Bridge => LineKind::Fill,
        Feature::Sparse => LineKind::Sparse,
        Feature::Support | Feature::SupportInterface => LineKind::Support,
        Feature::Skirt | Feature::Brim => LineKind::Skirt,
    }
}
