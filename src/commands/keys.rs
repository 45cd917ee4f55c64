use std::io::{Write, stdout};

use anyhow::{Result, ensure};
use sfcdecomp_backend::{ApiKey, Caller, DEFAULT_TENANT, Role, Store};

use crate::options::StoreArgs;
use crate::runtime::LogArgs;

const MAX_NAME_CHARS: usize = 100;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Make a key and print it, once. From the first key on, every request needs one
    Create {
        /// submit, or admin: may also store profiles and supply custom G-code
        #[arg(long, default_value = "submit")]
        role: Role,
        /// Keys of one tenant share their jobs and profiles
        #[arg(long, value_name = "NAME", default_value = DEFAULT_TENANT, value_parser = name)]
        tenant: String,
        /// A note on who has the key
        #[arg(long, value_name = "TEXT", value_parser = name)]
        label: Option<String>,
        #[command(flatten)]
        store: StoreArgs,
    },
    /// List the keys, without their secrets
    List {
        #[command(flatten)]
        store: StoreArgs,
    },
    /// Revoke a key; running services refuse it within a second
    Revoke {
        /// As `keys list` shows it
        id: String,
        #[command(flatten)]
        store: StoreArgs,
    },
}

pub fn run(Args { action }: Args) -> Result<()> {
    LogArgs::WARNINGS.install(&[]);
    let (Action::Create { store, .. } | Action::List { store } | Action::Revoke { store, .. }) = &action;
    tokio::runtime::Runtime::new()?.block_on(async { perform(&action, &store.open(1).await?).await })
}

async fn perform(action: &Action, store: &Store) -> Result<()> {
    match action {
        Action::Create { role, tenant, label, store: place } => {
            let caller = Caller { tenant: tenant.clone(), role: *role };
            let (id, secret) = store.create_key(&caller, label.as_deref().unwrap_or_default()).await?;
            eprintln!("Made the {} key {id} for the tenant {tenant}. It is not shown again.", role.name());
            if place.database_url.is_none() {
                eprintln!(
                    "It is for `serve --data-dir {}`.",
                    std::path::absolute(&place.data_dir)?.display()
                );
            }
            writeln!(stdout(), "{secret}")?;
        }
        Action::List { .. } => {
            writeln!(stdout(), "id\ttenant\trole\tcreated\tstate\tlabel")?;
            for ApiKey { id, caller, label, created_at, revoked } in store.keys().await? {
                let (role, state) = (caller.role.name(), if revoked { "revoked" } else { "active" });
                writeln!(stdout(), "{id}\t{}\t{role}\t{created_at}\t{state}\t{label}", caller.tenant)?;
            }
        }
        Action::Revoke { id, .. } => {
            ensure!(store.revoke_key(id).await?, "no key has that id; see `keys list`")
        }
    }
    Ok(())
}

pub fn name(text: &str) -> Result<String> {
    let fits = (1..=MAX_NAME_CHARS).contains(&text.chars().count()) && !text.contains(char::is_control);
    ensure!(fits, "expected 1 to {MAX_NAME_CHARS} characters on one line");
    Ok(text.to_owned())
}
