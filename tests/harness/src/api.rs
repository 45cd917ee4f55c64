use reqwest::Method;
use reqwest::blocking::multipart::Form;
use reqwest::blocking::{Client, RequestBuilder, Response};
use sfcdecomp_proto::rest::{Job, JobState, ProblemDetails};
use uuid::Uuid;

use crate::{GIVE_UP_AFTER, Order, assert_same_gcode, wait_for};

#[derive(Clone)]
pub struct Api {
    client: Client,
    pub url: String,
    key: Option<String>,
}

impl Api {
    pub fn new(url: &str) -> Self {
        #[allow(deprecated, reason = "the provider that the product uses")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let client = Client::builder().no_proxy().tls_certs_only([]).timeout(GIVE_UP_AFTER).build().unwrap();
        Self { client, url: url.to_owned(), key: None }
    }

    pub fn with_key(&self, key: &str) -> Self {
        Self { key: Some(key.to_owned()), ..self.clone() }
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request = self.client.request(method, format!("{}{path}", self.url));
        self.key.iter().fold(request, RequestBuilder::bearer_auth)
    }

    pub fn send(&self, method: Method, path: &str) -> Response {
        self.request(method, path).send().unwrap()
    }

    pub fn get(&self, path: &str) -> Response {
        self.send(Method::GET, path)
    }

    /// Buffered, since a streaming client reports an early refusal as its own failure to send.
    pub fn with_form(&self, method: Method, path: &str, form: Form) -> RequestBuilder {
        let mut request = self.request(method, path).multipart(form).build().unwrap();
        request.body_mut().as_mut().unwrap().buffer().unwrap();
        RequestBuilder::from_parts(self.client.clone(), request)
    }

    pub fn posting(&self, form: Form) -> RequestBuilder {
        self.with_form(Method::POST, "/v1/jobs", form)
    }

    pub fn post(&self, form: Form) -> Response {
        self.posting(form).send().unwrap()
    }

    #[track_caller]
    pub fn accept(&self, form: Form) -> Job {
        let response = self.post(form);
        assert_eq!(response.status(), 202, "{}", response.text().unwrap());
        response.json().unwrap()
    }

    /// Tries until it has a 202, as a client with an idempotency key may.
    #[track_caller]
    pub fn upload(&self, order: &Order) -> Uuid {
        let key = Uuid::now_v7().to_string();
        let post = || self.posting(order.form()).header("Idempotency-Key", &key).send().unwrap();
        let response = wait_for("an upload", || Some(post()).filter(|response| response.status() != 503));
        assert_eq!(response.status(), 202, "{}", response.text().unwrap());
        response.json::<Job>().unwrap().id
    }

    /// Waits out an outage of the database.
    #[track_caller]
    fn fetch(&self, path: &str) -> String {
        wait_for(path, || {
            let response = Some(self.get(path)).filter(|response| response.status() != 503)?;
            assert_eq!(response.status(), 200, "{}", response.text().unwrap());
            response.text().ok()
        })
    }

    pub fn job(&self, id: Uuid) -> Job {
        serde_json::from_str(&self.fetch(&format!("/v1/jobs/{id}"))).unwrap()
    }

    /// Panics if the job ends in another state.
    #[track_caller]
    pub fn wait_for_state(&self, id: Uuid, state: JobState) -> Job {
        let job = wait_for(state.name(), || {
            Some(self.job(id)).filter(|job| job.state == state || job.state.is_final())
        });
        assert_eq!(job.state, state, "{:?}", job.error);
        job
    }

    /// Waits for the job to be done.
    #[track_caller]
    pub fn gcode(&self, id: Uuid) -> String {
        self.wait_for_state(id, JobState::Done);
        self.fetch(&format!("/v1/jobs/{id}/gcode"))
    }

    #[track_caller]
    pub fn assert_undisturbed(&self, id: Uuid, order: &Order) {
        assert_same_gcode(&self.gcode(id), &order.undisturbed_gcode());
    }

    /// The sum of a metric over its labels, unless `name` has them.
    pub fn metric(&self, name: &str) -> f64 {
        let text = self.fetch("/metrics");
        let samples = text
            .lines()
            .filter(|line| line.strip_prefix(name).is_some_and(|rest| rest.starts_with(['{', ' '])));
        samples.map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap()).sum()
    }
}

/// The cause of a refusal, which must have this status and be a problem document.
#[track_caller]
pub fn refusal(response: Response, status: u16) -> String {
    assert_eq!(response.status(), status, "{}", response.text().unwrap());
    assert_eq!(response.headers()["content-type"], "application/problem+json");
    let problem: ProblemDetails = response.json().unwrap();
    assert_eq!(problem.status, status);
    problem.detail
}
