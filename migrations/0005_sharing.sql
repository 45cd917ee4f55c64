-- The space that a finished job takes. NULL until it has been measured.
ALTER TABLE jobs ADD COLUMN stored_bytes BIGINT;
-- How often the job has had the passing place and has given it up to another.
ALTER TABLE jobs ADD COLUMN turns BIGINT NOT NULL DEFAULT 0;
