-- The stored profile whose limits a job must pass before it is sent to this printer.
ALTER TABLE destinations ADD COLUMN profile TEXT;
-- 1 if a webhook's `whsec_` secret is decoded. Webhooks from before keep signing with the secret's text.
ALTER TABLE destinations ADD COLUMN decodes_secret BIGINT NOT NULL DEFAULT 0;
-- The delivery that alone may start a print here, until it ends.
ALTER TABLE destinations ADD COLUMN reserved_by TEXT;
