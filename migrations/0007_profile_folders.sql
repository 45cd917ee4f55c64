-- Other slicers' profile folders, as administrators uploaded them.
CREATE TABLE profile_folders (
    tenant TEXT NOT NULL,
    name   TEXT NOT NULL,
    -- Of the files. It tells a coordinator whether its copy is current.
    hash   TEXT NOT NULL,
    files  BYTEA NOT NULL,
    PRIMARY KEY (tenant, name)
);
