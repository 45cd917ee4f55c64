-- Postgres and SQLite both run this file. Times are milliseconds since 1970, by the database's clock.

CREATE TABLE jobs (
    id              TEXT PRIMARY KEY,
    tenant          TEXT NOT NULL,
    name            TEXT NOT NULL,
    priority        BIGINT NOT NULL,
    settings        TEXT NOT NULL,
    -- A hash of all that the result depends on, the release aside.
    fingerprint     TEXT NOT NULL,
    idempotency_key TEXT,
    state           TEXT NOT NULL DEFAULT 'queued',
    progress        DOUBLE PRECISION NOT NULL DEFAULT 0,
    error           TEXT,
    report          TEXT,
    -- The report without its layers, for lists.
    summary         TEXT,
    gcode_bytes     BIGINT,
    gcode_hash      TEXT,
    -- The release that would make this result again. NULL if another try might differ.
    made_by         TEXT,
    -- Each claim raises the fence, which voids every earlier lease and its batches.
    fence           BIGINT NOT NULL DEFAULT 0,
    leased_until    BIGINT NOT NULL DEFAULT 0,
    -- Runs that began and were not handed back.
    attempts        BIGINT NOT NULL DEFAULT 0,
    created_at      BIGINT NOT NULL,
    finished_at     BIGINT,
    UNIQUE (tenant, idempotency_key)
);
CREATE INDEX jobs_by_tenant ON jobs (tenant, id);
CREATE INDEX jobs_by_fingerprint ON jobs (fingerprint);
CREATE INDEX jobs_unfinished ON jobs (priority DESC, id) WHERE finished_at IS NULL;

-- A job's files, in pieces that are compressed one by one.
CREATE TABLE chunks (
    job_id TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    file   TEXT NOT NULL,
    n      BIGINT NOT NULL,
    data   BYTEA NOT NULL,
    PRIMARY KEY (job_id, file, n)
);

-- Each message that is on its way to a worker, and then its answers on their way back.
CREATE TABLE batches (
    id           TEXT PRIMARY KEY,
    job_id       TEXT NOT NULL,
    fence        BIGINT NOT NULL,
    priority     BIGINT NOT NULL,
    message      BYTEA NOT NULL,
    sent_at      BIGINT NOT NULL,
    sends        BIGINT NOT NULL DEFAULT 1,
    leased_until BIGINT NOT NULL DEFAULT 0,
    attempts     BIGINT NOT NULL DEFAULT 0,
    answers      BYTEA
);
CREATE INDEX batches_answered ON batches (job_id) WHERE answers IS NOT NULL;

-- The cache of solved cells, shared by all jobs.
CREATE TABLE cells (
    key     BYTEA PRIMARY KEY,
    answer  BYTEA NOT NULL,
    used_at BIGINT NOT NULL
);

CREATE TABLE api_keys (
    id         TEXT PRIMARY KEY,
    hash       TEXT NOT NULL UNIQUE,
    tenant     TEXT NOT NULL,
    role       TEXT NOT NULL,
    label      TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    revoked_at BIGINT
);

CREATE TABLE profiles (
    tenant TEXT NOT NULL,
    name   TEXT NOT NULL,
    files  BYTEA NOT NULL,
    PRIMARY KEY (tenant, name)
);
