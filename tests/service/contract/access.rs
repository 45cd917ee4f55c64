use reqwest::Method;
use reqwest::blocking::multipart::{Form, Part};
use sfcdecomp_harness::{Api, Order, refusal, wait_until};
use sfcdecomp_proto::rest::{JobList, ProfileList};

use super::Mode;

in_both_modes!(
    the_first_key_closes_the_service_for_good,
    a_tenant_sees_only_its_own_jobs,
    only_an_administrator_supplies_gcode,
    without_keys_a_foreign_page_is_refused,
);

fn the_first_key_closes_the_service_for_good(mode: Mode) {
    let service = mode.start(&["--log-level", "debug"]);
    assert_eq!(service.get("/v1/jobs").status(), 200);
    let key = service.keys(&["create", "--label", "farm"]);
    wait_until("the service to close", || service.get("/v1/jobs").status() == 401);
    refusal(service.post(Order::small(0, "").form()), 401);
    refusal(service.with_key("sfc_wrong").get("/v1/jobs"), 401);
    assert_eq!(
        service.request(Method::GET, "/v1/jobs").header("X-Api-Key", &key).send().unwrap().status(),
        200
    );
    assert_eq!(service.with_key(&key).get("/v1/jobs").status(), 200);
    assert_eq!(service.get("/healthz").status(), 200);

    let listed = service.keys(&["list"]);
    assert!(listed.contains("farm") && !listed.contains(&key[4..20]));
    service.keys(&["revoke", listed.lines().nth(1).unwrap().split('\t').next().unwrap()]);
    wait_until("the key to be refused", || service.with_key(&key).get("/v1/jobs").status() == 401);
    refusal(service.get("/v1/jobs"), 401);
    assert!(!service.server.log().contains(&key));
}

fn a_tenant_sees_only_its_own_jobs(mode: Mode) {
    let service = mode.start(&[]);
    let [owner, colleague] = [(); 2].map(|()| service.new_key("north", "submit"));
    let stranger = service.new_key("south", "admin");
    let order = Order::small(0, "");
    let id = owner.upload(&order);
    colleague.gcode(id);
    for (method, rest) in [
        (Method::GET, ""),
        (Method::GET, "/gcode"),
        (Method::GET, "/layers/1.svg"),
        (Method::POST, "/cancel"),
        (Method::DELETE, ""),
    ] {
        refusal(stranger.send(method, &format!("/v1/jobs/{id}{rest}")), 404);
    }
    assert!(stranger.get("/v1/jobs").json::<JobList>().unwrap().jobs.is_empty());
    // An instant answer would tell that someone else has printed this model.
    stranger.upload(&order);
    assert!(service.server.logged("accepted").iter().all(|line| line["outcome"] == "queued"));
    owner.gcode(id);
}

fn only_an_administrator_supplies_gcode(mode: Mode) {
    let service = mode.start(&[]);
    let [admin, user] = ["admin", "submit"].map(|role| service.new_key("north", role));
    let stranger = service.new_key("south", "admin");
    let file = || Part::text("end_gcode = \"M117 farewell\"").file_name("mine.toml");
    let put = |api: &Api, file| {
        api.with_form(Method::PUT, "/v1/profiles/mine", Form::new().part("file", file)).send().unwrap()
    };
    let plain = || Order::small(0, "").form();

    refusal(put(&user, file()), 403);
    refusal(user.post(plain().part("profile", file())), 403);
    refusal(user.post(Order::small(0, "end_gcode=M112").form()), 403);
    assert!(admin.gcode(admin.accept(plain().part("profile", file())).id).contains("\nM117 farewell\n"));

    let limits = || Order::small(0, "send_machine_limits=true max_speed_z=900").form();
    assert!(admin.gcode(admin.accept(limits()).id).contains("\nM203"));
    assert!(!user.gcode(user.accept(limits()).id).contains("\nM203"));

    refusal(put(&admin, Part::text("wals = 3").file_name("mine.toml")), 400);
    assert_eq!(put(&admin, file()).status(), 200);
    let listed: ProfileList = user.get("/v1/profiles").json().unwrap();
    assert_eq!((listed.profiles[0].name.as_str(), listed.profiles[0].built_in), ("mine", false));
    let by_name = || plain().text("profile", "petg").text("profile", "mine");
    assert!(user.gcode(user.accept(by_name()).id).contains("\nM117 farewell\n"));
    refusal(stranger.post(by_name()), 400);
    let over_it = |settings| Order::small(0, settings).form().text("profile", "mine");
    for settings in ["end_gcode=;", "max_temperature=500", "z_offset=-0.1", "max_height=900"] {
        refusal(user.post(over_it(settings)), 403);
        admin.accept(over_it(settings));
    }
    user.accept(over_it("temperature=220").text("profile", "petg"));
    for (name, text) in [("cool", "max_temperature = 240"), ("spool", "temperature = 205")] {
        let path = format!("/v1/profiles/{name}");
        admin.with_form(Method::PUT, &path, Form::new().text("file", text)).send().unwrap();
    }
    let stacked =
        |names: [&'static str; 3]| names.into_iter().fold(plain(), |form, name| form.text("profile", name));
    refusal(user.post(stacked(["cool", "marlin-250", "spool"])), 403);
    user.accept(stacked(["marlin-250", "cool", "spool"]));
    user.accept(stacked(["cool", "pla", "spool"]));

    refusal(user.send(Method::DELETE, "/v1/profiles/mine"), 403);
    assert_eq!(admin.send(Method::DELETE, "/v1/profiles/mine").status(), 204);
    refusal(user.post(by_name()), 400);
}

fn without_keys_a_foreign_page_is_refused(mode: Mode) {
    let service = mode.start(&["--cors-origin", "https://farm.example/", "--allowed-host", "slicer.example"]);
    let post = |name, value| service.posting(Order::small(0, "").form()).header(name, value).send().unwrap();
    for (name, value) in [("origin", "https://other.example"), ("origin", "null"), ("host", "other.example")]
    {
        let response = post(name, value);
        assert!(!response.headers().contains_key("access-control-allow-origin"));
        refusal(response, 403);
    }
    assert_eq!(post("origin", &service.url).status(), 202);
    assert_eq!(post("host", "slicer.example:8080").status(), 202);
    let welcome = post("origin", "https://farm.example");
    assert_eq!(welcome.status(), 202);
    assert_eq!(welcome.headers()["access-control-allow-origin"], "https://farm.example");
}
