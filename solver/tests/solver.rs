use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use sfcdecomp_proto::{
    Answer, Axis, Block, Cell, CellError, CellJob, Cover, Edge, Method, Pixel, Problem, Solution, SolvedBy,
    Stop, Strips,
};
use sfcdecomp_solver::{Cbc, Mip, MipFailure, MipOutcome, MipSolver, SolveError, solve};

fn job(problem: Problem, method: Method) -> CellJob {
    CellJob::new(problem, method, 2, "test")
}

fn answer(cell: &Cell, method: Method) -> Answer {
    solve(&job(Problem::Path(cell.clone()), method), &mut Cbc).unwrap()
}

fn rectangle(width: i32, height: i32) -> Vec<Pixel> {
    (0..width).flat_map(|x| (0..height).map(move |y| [x, y])).collect()
}

fn plain(pixels: Vec<Pixel>, entry: Pixel, exit: Pixel) -> Cell {
    Cell { pixels, entry, exit, alpha: 0.5, weights: vec![] }
}

fn random_cell(rng: &mut StdRng, most: [i32; 2]) -> Cell {
    let mut pixels = rectangle(rng.random_range(1..=most[0]), rng.random_range(2..=most[1]));
    pixels.retain(|&pixel| pixel == [0, 0] || rng.random_bool(0.94));
    let mut weights = Vec::new();
    let kind = rng.random_range(0..3);
    for &[x, y] in &pixels {
        for next in [[x + 1, y], [x, y + 1]].into_iter().filter(|next| kind > 0 && pixels.contains(next)) {
            let weight =
                if kind == 1 { *[0.5, 1.0, 1.5].choose(rng).unwrap() } else { rng.random_range(0.0..3.0) };
            weights.push(Edge::new([next, [x, y]], weight));
        }
    }
    let [entry, exit] = [(); 2].map(|()| *pixels.choose(rng).unwrap());
    Cell { pixels, entry, exit, alpha: *[0.0, 0.3, 0.5, 1.0].choose(rng).unwrap(), weights }
}

fn brute_force(cell: &Cell, path: &mut Vec<Pixel>) -> Option<f64> {
    let [x, y] = *path.last().unwrap();
    if [x, y] == cell.exit {
        return cell.cost_of(path).ok();
    }
    let mut costs = Vec::new();
    for next in [[x + 1, y], [x - 1, y], [x, y + 1], [x, y - 1]] {
        if cell.pixels.contains(&next) && !path.contains(&next) {
            path.push(next);
            costs.extend(brute_force(cell, path));
            path.pop();
        }
    }
    costs.into_iter().reduce(f64::min)
}

#[test]
fn every_exact_method_agrees_with_brute_force() {
    let mut rng = StdRng::seed_from_u64(1);
    let mut solvable = 0;
    for _ in 0..300 {
        let cell = random_cell(&mut rng, [4, 5]);
        let optimum = brute_force(&cell, &mut vec![cell.entry]);
        solvable += usize::from(optimum.is_some());
        for method in [Method::Auto, Method::Cbc, Method::Mtz] {
            let found = answer(&cell, method);
            match optimum {
                Some(cost) => assert!(
                    found.is_optimal() && (found.cost - cost).abs() < 1e-6,
                    "{method:?} {cost} {found:?} {cell:?}"
                ),
                None => assert_eq!(found.solution, Solution::NotFound),
            }
        }
        if let Some(cost) = optimum {
            assert!(answer(&cell, Method::Relaxed).bound < cost + 1e-6, "{cell:?}");
        }
    }
    assert!(solvable > 60, "only {solvable} cells had a route");
}

#[test]
fn the_dp_and_cbc_agree_on_cells_too_large_for_brute_force() {
    let mut rng = StdRng::seed_from_u64(2);
    let cells =
        std::iter::repeat_with(|| random_cell(&mut rng, [8, 9])).filter(|cell| cell.pixels.len() > 30);
    let solved =
        cells.map(|cell| (answer(&cell, Method::Auto), cell)).filter(|(dp, _)| dp.solver == SolvedBy::Dp);
    for (dp, cell) in solved.take(120) {
        let cbc = answer(&cell, Method::Cbc);
        assert!(
            dp.is_optimal() && cbc.is_optimal() && (dp.cost - cbc.cost).abs() < 1e-6,
            "{dp:?} {cbc:?} {cell:?}"
        );
    }
}

#[test]
fn the_relaxed_program_joins_its_cycles_into_a_route() {
    // Cheap edges round each block make a cover of small cycles the relaxed optimum.
    let mut cell = plain(rectangle(4, 4), [0, 0], [1, 0]);
    cell.alpha = 1.0;
    for [x, y] in rectangle(2, 2).into_iter().map(|block| block.map(|v| 2 * v)) {
        cell.weights.extend(
            [0, 1]
                .into_iter()
                .flat_map(|i| [Edge(x, y + i, x + 1, y + i, 0.0), Edge(x + i, y, x + i, y + 1, 0.0)]),
        );
    }
    let found = answer(&cell, Method::Relaxed);
    assert_eq!((found.solver, found.cost), (SolvedBy::Relaxed, 6.0));
}

struct Broken;

impl MipSolver for Broken {
    fn solve(&mut self, _: &Mip) -> Result<MipOutcome, MipFailure> {
        Err(MipFailure("broken".into()))
    }
}

#[test]
fn a_zigzag_that_meets_the_bound_needs_no_search() {
    let cell = plain(rectangle(40, 40), [0, 0], [39, 0]);
    let found = solve(&job(Problem::Path(cell), Method::Auto), &mut Broken).unwrap();
    assert!(found.is_optimal());
    assert_eq!((found.solver, found.cost), (SolvedBy::Construction, (1599.0 + 78.0) / 2.0));
}

#[test]
fn a_cell_too_wide_for_the_dp_goes_to_cbc() {
    let cell = plain(rectangle(20, 20), [0, 0], [9, 10]);
    let found = answer(&cell, Method::Auto);
    assert_eq!(found.solver, SolvedBy::Cbc);
    assert!(found.cost < found.bound * 1.02, "{} over {}", found.cost, found.bound);
    assert!(matches!(solve(&job(Problem::Path(cell), Method::Auto), &mut Broken), Err(SolveError::Mip(_))));
}

#[test]
fn a_malformed_cell_is_refused_with_its_cause() {
    let good = plain(rectangle(2, 2), [0, 0], [1, 0]);
    for (cell, cause) in [
        (Cell { pixels: vec![], ..good.clone() }, CellError::Size { found: 0, limit: 4096 }),
        (Cell { pixels: vec![[0, 0], [0, 0]], ..good.clone() }, CellError::Repeated([0, 0])),
        (Cell { pixels: vec![[i32::MAX, 0]], ..good.clone() }, CellError::FarAway([i32::MAX, 0])),
        (Cell { exit: [5, 5], ..good.clone() }, CellError::EndOutside([5, 5])),
        (Cell { alpha: 1.5, ..good.clone() }, CellError::Alpha(1.5)),
        (
            Cell { weights: vec![Edge(0, 0, 1, 1, 1.0)], ..good.clone() },
            CellError::NotAnEdge([[0, 0], [1, 1]]),
        ),
        (Cell { weights: vec![Edge(0, 0, 1, 0, -1.0)], ..good.clone() }, CellError::Weight(-1.0)),
    ] {
        let refusal = solve(&job(Problem::Path(cell), Method::Auto), &mut Broken).unwrap_err();
        assert_eq!(refusal.to_string(), cause.to_string());
    }
}

#[test]
fn the_minimum_cut_and_cbc_agree_with_brute_force_on_strips() {
    let mut rng = StdRng::seed_from_u64(3);
    for _ in 0..60 {
        let mut places = rectangle(3, 4);
        places.retain(|&place| place == [0, 0] || rng.random_bool(0.8));
        let blocks = places.iter().map(|&at| Block { at, costs: [(); 2].map(|()| rng.random_range(0..30)) });
        let strips = Strips { blocks: blocks.collect(), strip_cost: rng.random_range(0..20) };
        let axes = |bits: usize| (0..places.len()).map(|i| Axis::BOTH[bits >> i & 1]).collect::<Vec<_>>();
        let optimum =
            (0..1 << places.len()).map(|bits| strips.cost_of(&axes(bits)).unwrap()).fold(f64::MAX, f64::min);
        for method in [Method::Auto, Method::Cbc] {
            let found = solve(&job(Problem::Strips(strips.clone()), method), &mut Cbc).unwrap();
            assert_eq!((found.cost, found.bound), (optimum, optimum), "{method:?} {strips:?}");
        }
    }
}

fn random_cover(rng: &mut StdRng) -> Cover {
    let mut places = rectangle(rng.random_range(1..=5), rng.random_range(2..=4));
    places.retain(|&place| place == [0, 0] || rng.random_bool(0.93));
    let needed = *[0.0, 0.1, 0.5].choose(rng).unwrap();
    let stop = |at| Stop {
        at,
        prize: (!rng.random_bool(needed)).then(|| rng.random_range(0..30)),
        turns: [(); 2].map(|()| rng.random_bool(0.85)),
    };
    let stops = places.into_iter().map(stop).collect();
    Cover { stops, edge_cost: rng.random_range(0..12), turn_cost: rng.random_range(0..12) }
}

/// Any set of loops is the border of some of the lattice's squares, so this tries every set of those.
fn cheapest_cover(cover: &Cover) -> Option<u32> {
    let squares = rectangle(4, 3);
    let cost_of = |chosen: usize| {
        let is_inside =
            |square| squares.iter().position(|&own| own == square).is_some_and(|k| chosen >> k & 1 == 1);
        let cost_at = |at @ [x, y]: Pixel| {
            let [sw, se, nw, ne] = [[x - 1, y - 1], [x, y - 1], [x - 1, y], [x, y]].map(is_inside);
            let used @ [west, east, south, north] = [sw != nw, se != ne, sw != se, nw != ne];
            let edges = used.into_iter().filter(|&is_used| is_used).count();
            let Some(stop) = cover.stops.iter().find(|stop| stop.at == at) else {
                return (edges == 0).then_some(0);
            };
            match edges {
                0 => stop.prize,
                2 if west && east => Some(cover.edge_cost),
                2 if south && north => stop.turns.contains(&true).then_some(cover.edge_cost),
                2 => stop.turns[usize::from(east)].then_some(cover.edge_cost + cover.turn_cost),
                _ => None,
            }
        };
        rectangle(5, 4).into_iter().map(cost_at).sum::<Option<u32>>()
    };
    (0..1 << squares.len()).filter_map(cost_of).min()
}

#[test]
fn a_cover_costs_what_brute_force_finds() {
    let mut rng = StdRng::seed_from_u64(4);
    let (mut with_loops, mut impossible) = (0, 0);
    for _ in 0..300 {
        let cover = random_cover(&mut rng);
        let found = solve(&job(Problem::Cover(cover.clone()), Method::Auto), &mut Cbc).unwrap();
        match cheapest_cover(&cover).map(f64::from) {
            Some(optimum) => assert_eq!((found.cost, found.bound), (optimum, optimum), "{found:?} {cover:?}"),
            None => assert_eq!(found.solution, Solution::NotFound, "{cover:?}"),
        }
        with_loops += usize::from(matches!(&found.solution, Solution::Loops(loops) if !loops.is_empty()));
        impossible += usize::from(found.solution == Solution::NotFound);
    }
    assert!(with_loops > 60 && impossible > 20, "{with_loops} with loops, {impossible} impossible");
}
