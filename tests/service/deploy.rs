//! The deployment files speak to the binary that we build.

use std::fs;

use serde::Deserialize;
use serde_json::Value;
use sfcdecomp_harness::{Cluster, Order, Servers, command, run};

fn read(path: &str) -> String {
    fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn documents(path: &str) -> Vec<Value> {
    let text = read(path);
    let merged = |document| {
        let mut value = yaml_serde::Value::deserialize(document).unwrap();
        value.apply_merge().unwrap();
        serde_json::to_value(value).unwrap()
    };
    yaml_serde::Deserializer::from_str(&text).map(merged).collect()
}

fn strings(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|item| item.as_str().unwrap()).collect()
}

fn manifests() -> Vec<Value> {
    let kustomization = &documents("deploy/kubernetes/kustomization.yaml")[0];
    let files = strings(&kustomization["resources"]);
    files.iter().flat_map(|file| documents(&format!("deploy/kubernetes/{file}"))).collect()
}

#[track_caller]
fn assert_accepted<'a>(args: &[&str], variables: impl IntoIterator<Item = &'a str>) {
    // Flags are read in order, so the help appears only if all before it were understood.
    let help = run(command(args).arg("--help"), "").success();
    for variable in variables {
        assert!(
            help.contains(&format!("[env: {variable}]")) || help.contains(&format!("[env: {variable}=")),
            "{variable}"
        );
    }
}

#[test]
fn the_check_itself_refuses_an_unknown_flag_or_a_bad_value() {
    for flags in [["--job-count", "1"], ["--jobs", "many"]] {
        run(command(&["worker"]).args(flags).arg("--help"), "").assert_fails_with(flags[0]);
    }
}

#[test]
fn compose_and_the_image_use_flags_and_variables_that_exist() {
    let compose = &documents("docker-compose.yml")[0];
    for role in ["coordinator", "worker"].map(|name| &compose["services"][name]) {
        assert_accepted(
            &strings(&role["command"]),
            role["environment"].as_object().unwrap().keys().map(String::as_str),
        );
        let image = read(role["build"]["dockerfile"].as_str().unwrap());
        let default = image.lines().find_map(|line| line.strip_prefix("CMD ")).unwrap();
        assert_accepted(&strings(&serde_json::from_str(default).unwrap()), []);
    }
}

#[test]
fn the_manifests_use_flags_variables_and_secrets_that_exist() {
    let (manifests, secrets) = (manifests(), read("deploy/kubernetes/secrets.env.example"));
    let deployments: Vec<_> = manifests.iter().filter(|manifest| manifest["kind"] == "Deployment").collect();
    assert_eq!(deployments.len(), 2);
    for deployment in deployments {
        let container = &deployment["spec"]["template"]["spec"]["containers"][0];
        let (args, variables) = (strings(&container["args"]), container["env"].as_array().unwrap());
        assert_accepted(&args, variables.iter().map(|variable| variable["name"].as_str().unwrap()));
        assert!(args.contains(&format!("0.0.0.0:{}", container["ports"][0]["containerPort"]).as_str()));
        for key in
            variables.iter().filter_map(|variable| variable["valueFrom"]["secretKeyRef"]["key"].as_str())
        {
            assert!(secrets.contains(&format!("{key}=")), "{key}");
        }
    }
}

#[test]
fn keda_watches_the_queue_that_the_workers_consume() {
    let manifests = manifests();
    let of_kind = |kind: &'static str| manifests.iter().filter(move |manifest| manifest["kind"] == kind);
    let scaled = &of_kind("ScaledObject").next().unwrap()["spec"];
    assert!(
        of_kind("Deployment").any(|target| target["metadata"]["name"] == scaled["scaleTargetRef"]["name"])
    );
    let namespace =
        scaled["triggers"][0]["metadata"]["queueName"].as_str().unwrap().strip_suffix(".cells").unwrap();
    let help = run(&mut command(&["worker", "-h"]), "").success();
    assert!(help.contains(&format!("SFCDECOMP_NAMESPACE=] [default: {namespace}]")), "{help}");
}

#[test]
fn keda_counts_the_jobs_that_wait_for_a_coordinator() {
    let manifests = manifests();
    let is_for_coordinators = |manifest: &&Value| manifest["spec"]["scaleTargetRef"]["name"] == "coordinator";
    let trigger = &manifests.iter().find(is_for_coordinators).unwrap()["spec"]["triggers"][0]["metadata"];
    let cluster = Cluster::new(Servers::shared());
    let coordinator = cluster.coordinator(&["--max-running", "1"]);
    (0..3).for_each(|variant| _ = coordinator.api().upload(&Order::small(variant, "")));
    assert_eq!(cluster.sql(trigger["query"].as_str().unwrap()), "3");
}
