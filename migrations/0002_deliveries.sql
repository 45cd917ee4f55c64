-- Printers and webhooks.
CREATE TABLE destinations (
    tenant     TEXT NOT NULL,
    channel    TEXT NOT NULL,
    name       TEXT NOT NULL,
    -- JSON, with the address and the secrets.
    config     TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    PRIMARY KEY (tenant, channel, name)
);

-- A job on its way to a destination.
CREATE TABLE deliveries (
    id              TEXT PRIMARY KEY,
    job_id          TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    channel         TEXT NOT NULL,
    destination     TEXT NOT NULL,
    -- 1 if the printer is to print the file.
    start           BIGINT NOT NULL,
    idempotency_key TEXT NOT NULL,
    state           TEXT NOT NULL DEFAULT 'waiting',
    error           TEXT,
    -- Each claim counts, and voids the earlier ones.
    attempts        BIGINT NOT NULL DEFAULT 0,
    -- The end of the lease, or of the pause before the next attempt.
    due_at          BIGINT NOT NULL DEFAULT 0,
    created_at      BIGINT NOT NULL,
    finished_at     BIGINT,
    UNIQUE (job_id, channel, destination, start, idempotency_key)
);
CREATE INDEX deliveries_unfinished ON deliveries (due_at) WHERE finished_at IS NULL;

-- 1 once each of the tenant's webhooks has a delivery of the finished job.
ALTER TABLE jobs ADD COLUMN announced BIGINT NOT NULL DEFAULT 0;
CREATE INDEX jobs_unannounced ON jobs (id) WHERE finished_at IS NOT NULL AND announced = 0;
