use reqwest::Method;
use reqwest::blocking::multipart::Form;
use sfcdecomp_harness::{Api, Order, refusal, tower, wait_until};
use sfcdecomp_proto::rest::{Job, JobState};
use uuid::Uuid;

use super::Mode;

in_both_modes!(
    cancelling_stops_the_solvers,
    a_small_job_passes_a_huge_one,
    a_higher_priority_goes_first_and_a_full_queue_refuses,
    an_idempotency_key_makes_one_job,
    a_repeat_gets_its_job_whatever_became_of_the_profile,
    a_repeated_upload_is_answered_from_the_store,
    finished_jobs_expire,
);

fn cancel(api: &Api, id: Uuid) {
    let job: Job = api.send(Method::POST, &format!("/v1/jobs/{id}/cancel")).json().unwrap();
    assert_eq!(job.state, JobState::Cancelled);
}

fn cancelling_stops_the_solvers(mode: Mode) {
    let service = mode.start(&["--max-running", "1", "--pass-after", "1h"]);
    let id = service.upload(&Order::endless());
    wait_until("CBC on both solvers", || service.cbc_processes() == 2);
    refusal(service.get(&format!("/v1/jobs/{id}/gcode")), 409);
    cancel(&service, id);
    cancel(&service, id);
    // There is one place for a job, and no solver to spare.
    service.gcode(service.upload(&Order::small(0, "preset=paper")));
    assert_eq!(service.job(id).state, JobState::Cancelled);
}

fn a_small_job_passes_a_huge_one(mode: Mode) {
    let service = mode.start(&[]);
    let huge = service.upload(&Order::new(tower(100.0, 200.0), "preset=paper solver=cbc"));
    wait_until("a backlog", || service.metric("sfcdecomp_cache_misses_total") > 300.0);
    service.gcode(service.upload(&Order::small(0, "preset=paper")));
    assert!(!service.job(huge).state.is_final());
}

fn a_higher_priority_goes_first_and_a_full_queue_refuses(mode: Mode) {
    let service = mode.start(&["--max-running", "1", "--pass-after", "1h", "--queue-limit", "4"]);
    let blocker = service.upload(&Order::endless());
    service.wait_for_state(blocker, JobState::Solving);
    let [low, normal, high] = [(0, "-5"), (1, "0"), (2, "7")].map(|(variant, priority)| {
        service.accept(Order::small(variant, "").form().text("priority", priority)).id
    });
    let refused = service.post(Order::small(3, "").form());
    assert!(refused.headers().contains_key("retry-after"));
    assert!(refusal(refused, 429).contains("limit of 4"));

    assert_eq!(service.send(Method::DELETE, &format!("/v1/jobs/{blocker}")).status(), 204);
    assert!([high, normal, low].map(|id| service.wait_for_state(id, JobState::Done).finished_at).is_sorted());
    service.upload(&Order::small(3, ""));
}

fn an_idempotency_key_makes_one_job(mode: Mode) {
    let service = mode.start(&[]);
    let api: &Api = &service;
    let post = |variant| {
        api.posting(Order::small(variant, "").form()).header("Idempotency-Key", "k").send().unwrap()
    };
    let ids = std::thread::scope(|scope| {
        [(); 4]
            .map(|()| scope.spawn(|| post(0).json::<Job>().unwrap().id))
            .map(|thread| thread.join().unwrap())
    });
    assert_eq!(ids, [ids[0]; 4]);
    assert!(refusal(post(1), 422).contains("Idempotency-Key"));
}

fn a_repeat_gets_its_job_whatever_became_of_the_profile(mode: Mode) {
    let service = mode.start(&[]);
    let put = |text| {
        let request = service.with_form(Method::PUT, "/v1/profiles/mine", Form::new().text("file", text));
        assert_eq!(request.send().unwrap().status(), 200);
    };
    let post = |settings| {
        let form = Order::small(0, settings).form().text("profile", "mine");
        service.posting(form).header("Idempotency-Key", "k").send().unwrap()
    };
    put("walls = 1");
    let id = post("").json::<Job>().unwrap().id;
    put("walls = 3");
    assert_eq!(post("").json::<Job>().unwrap().id, id);
    refusal(post("walls=4"), 422);
    assert_eq!(service.send(Method::DELETE, "/v1/profiles/mine").status(), 204);
    assert_eq!(post("").json::<Job>().unwrap().id, id);
}

fn a_repeated_upload_is_answered_from_the_store(mode: Mode) {
    let service = mode.start(&[]);
    let order = Order::small(0, "walls=1");
    let first = service.upload(&order);
    let (gcode, report) = (service.gcode(first), service.job(first).report);

    let repeat = service.accept(order.form());
    assert_eq!((repeat.state, repeat.report), (JobState::Done, report));
    service.send(Method::DELETE, &format!("/v1/jobs/{first}"));
    assert!(service.gcode(repeat.id) == gcode);
    assert_eq!(service.get(&format!("/v1/jobs/{}/layers/1.svg", repeat.id)).status(), 200);

    let other = Order::small(0, "walls=3");
    service.assert_undisturbed(service.upload(&other), &other);
}

fn finished_jobs_expire(mode: Mode) {
    let service = mode.start(&["--retention", "1s", "--cleanup-interval", "100ms"]);
    let running = service.upload(&Order::endless());
    let finished = service.upload(&Order::new(b"no model".to_vec(), ""));
    wait_until("the job to expire", || service.get(&format!("/v1/jobs/{finished}")).status() == 404);
    assert!(!service.job(running).state.is_final());
}
