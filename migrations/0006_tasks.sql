-- A batch's tasks. NULL for a batch of the first release, whose message holds its cells.
ALTER TABLE batches ADD COLUMN tasks BYTEA;
-- How often a worker of another version has turned the batch down.
ALTER TABLE batches ADD COLUMN refusals BIGINT NOT NULL DEFAULT 0;
-- Falls behind `fence` when a coordinator of the first release claims the job. NULL if one of those accepted it.
ALTER TABLE jobs ADD COLUMN known_fence BIGINT;
