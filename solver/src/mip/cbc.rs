use coin_cbc::raw::Status;
use coin_cbc::{Col, Model, Sense};

use super::{Formulation, Mip, MipFailure, MipOutcome, MipSolver};

/// CBC inside this process. It solves one program at a time and aborts on a failed assertion,
/// so anything that must stay up runs it in a child.
pub struct Cbc;

impl Cbc {
    pub(crate) fn version() -> &'static str {
        coin_cbc::raw::Model::version()
    }
}

impl MipSolver for Cbc {
    fn solve(&mut self, mip: &Mip) -> Result<MipOutcome, MipFailure> {
        let solution = translate(mip).solve();
        let raw = solution.raw();
        let values = Some(raw.col_solution().to_vec()).filter(|values| mip.is_solved_by(values));
        // A start that cannot be beaten ends the search at the root, where CBC calls the LP infeasible.
        let searched_all = raw.status() == Status::Finished && (values.is_some() || mip.start.is_some());
        let bound = if searched_all {
            raw.obj_value()
        } else if raw.is_node_limit_reached() {
            raw.best_possible_value()
        } else {
            0.0
        };
        Ok(MipOutcome { values, bound })
    }
}

fn translate(mip: &Mip) -> Model {
    let mut model = Model::default();
    model.set_obj_sense(Sense::Minimize);
    model.set_log_level(0);
    model.set_parameter("slog", "0");
    model.set_parameter("maxNodes", &mip.max_nodes.to_string());
    if mip.formulation != Formulation::Loose {
        for feature in ["preprocess", "heuristics", "cuts"] {
            model.set_parameter(feature, "off");
        }
    }
    if mip.formulation == Formulation::Integral {
        model.set_parameter("presolve", "off");
    }
    let mut columns: Vec<Col> = Vec::with_capacity(mip.columns.len());
    for column in &mip.columns {
        let added = if column.integer { model.add_integer() } else { model.add_col() };
        model.set_col_upper(added, column.upper);
        model.set_obj_coeff(added, column.cost);
        columns.push(added);
    }
    for row in &mip.rows {
        let added = model.add_row();
        model.set_row_lower(added, row.lower.unwrap_or(f64::NEG_INFINITY));
        model.set_row_upper(added, row.upper.unwrap_or(f64::INFINITY));
        for &(column, weight) in &row.terms {
            model.set_weight(added, columns[column], weight);
        }
    }
    for (&column, &value) in columns.iter().zip(mip.start.iter().flatten()) {
        model.set_col_initial_solution(column, value);
    }
    model
}
