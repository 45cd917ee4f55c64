-- These hold zstd frames, which Postgres would try in vain to compress again. No row is rewritten.
-- In the order in which a worker writes them, so that the two do not deadlock.
ALTER TABLE cells ALTER COLUMN answer SET STORAGE EXTERNAL;
ALTER TABLE batches ALTER COLUMN tasks SET STORAGE EXTERNAL;
ALTER TABLE chunks ALTER COLUMN data SET STORAGE EXTERNAL;
