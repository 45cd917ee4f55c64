use std::time::Duration;

#[derive(Debug, Clone)]
pub struct Config {
    /// The workers' solver, which every cell key names.
    pub solver_version: String,
    /// Names this build. A stored result is reused only by the build that made it.
    pub release: String,
    /// How long open requests may take after a shutdown begins.
    pub drain: Duration,
    pub access: AccessConfig,
    pub upload: UploadConfig,
    pub jobs: JobsConfig,
    pub upkeep: UpkeepConfig,
}

#[derive(Debug, Clone)]
pub struct AccessConfig {
    /// Whether requests without a key are served for as long as no key has been made.
    pub anonymous: bool,
    /// Origins whose pages may call the API, such as `https://farm.example`.
    pub cors_origins: Vec<String>,
    /// Names, besides `localhost`, by which a service without keys may be called.
    pub allowed_hosts: Vec<String>,
}

#[derive(Debug, Clone, Copy)]
pub struct UploadConfig {
    pub max_model_bytes: u64,
    /// How long an upload may stall.
    pub patience: Duration,
    /// A tenant's unfinished jobs.
    pub queue_limit: u32,
}

#[derive(Debug, Clone, Copy)]
pub struct JobsConfig {
    /// Jobs that this coordinator runs at once.
    pub at_once: usize,
    pub lease: Duration,
}

#[derive(Debug, Clone, Copy)]
pub struct UpkeepConfig {
    /// A batch that no worker has taken by then is thought lost.
    pub resend_after: Duration,
    pub cleanup_interval: Duration,
    pub retention: Duration,
    pub max_cache_bytes: u64,
}

/// What keeps one tenant or one job from taking everything.
#[derive(Debug, Clone, Copy)]
pub struct Sharing {
    /// Of all the uploads that this coordinator is receiving.
    pub max_arriving_bytes: u64,
    /// Of one tenant's jobs in the store.
    pub max_tenant_bytes: u64,
    /// How long every place is held before waiting jobs take turns in one more, and the first such turn.
    pub turn: Duration,
}

impl Sharing {
    /// Leaves room for a few of the largest uploads, however large those are.
    pub fn default_for(upload: UploadConfig) -> Self {
        Self {
            max_arriving_bytes: upload.max_model_bytes.saturating_mul(4).max(4 << 30),
            max_tenant_bytes: 100 << 30,
            turn: Duration::from_secs(10),
        }
    }
}
