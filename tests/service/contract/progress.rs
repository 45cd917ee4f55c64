use std::io::{BufRead, BufReader};

use reqwest::Method;
use serde_json::{Value, json};
use sfcdecomp_harness::{Api, Order, refusal, wait_until};
use sfcdecomp_proto::rest::{Job, JobState};
use uuid::Uuid;

use super::Mode;

in_both_modes!(
    events_follow_a_job_to_its_end_and_stop_at_shutdown,
    a_cancelled_job_runs_again_as_it_was_ordered
);

fn events(api: &Api, id: Uuid) -> impl Iterator<Item = Job> + use<> {
    let response = api.get(&format!("/v1/jobs/{id}/events"));
    assert_eq!(response.headers()["content-type"], "text/event-stream");
    // A stream that is cut off, rather than ended, fails here.
    let lines = BufReader::new(response).lines().map(Result::unwrap);
    lines.filter_map(|line| Some(serde_json::from_str(line.strip_prefix("data: ")?).unwrap()))
}

fn events_follow_a_job_to_its_end_and_stop_at_shutdown(mode: Mode) {
    let service = mode.start(&[]);
    let api = service.new_key("north", "submit");
    let id = api.upload(&Order::small(0, ""));
    let seen: Vec<_> = events(&api, id).collect();
    assert!(seen.is_sorted_by(|a, b| a != b && a.progress <= b.progress));
    assert_eq!(seen.last(), Some(&api.wait_for_state(id, JobState::Done)));
    refusal(service.get(&format!("/v1/jobs/{id}/events")), 401);
    refusal(service.new_key("south", "admin").get(&format!("/v1/jobs/{id}/events")), 404);

    let mut endless = events(&api, api.upload(&Order::endless()));
    assert!(endless.any(|job| job.state != JobState::Queued));
    service.server.signal("TERM");
    assert!(endless.all(|job| !job.state.is_final()));
}

fn a_cancelled_job_runs_again_as_it_was_ordered(mode: Mode) {
    let service = mode.start(&["--max-running", "1", "--pass-after", "1h"]);
    let post = |id: Uuid, verb: &str| service.send(Method::POST, &format!("/v1/jobs/{id}/{verb}"));
    wait_until("a worker", || service.get("/v1/workers").json::<Value>().unwrap()["workers"] != json!(0));
    let (blocker, order) = (service.upload(&Order::endless()), Order::small(0, "walls=3"));
    let first = service.upload(&order);
    for id in [first, blocker] {
        assert_eq!(post(id, "cancel").status(), 200);
    }
    let second: Job = post(first, "rerun").json().unwrap();
    service.assert_undisturbed(second.id, &order);
    assert_eq!(service.job(first).state, JobState::Cancelled);
}
