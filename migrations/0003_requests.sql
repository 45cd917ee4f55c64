-- A hash of the upload as it was sent. Unlike the fingerprint, it outlasts a change to a stored profile or a default.
ALTER TABLE jobs ADD COLUMN request TEXT;
