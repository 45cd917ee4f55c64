-- 1 if a release without sparse infill stored the profile. Its parts were solid, whatever it said, and stay so.
ALTER TABLE profiles ADD COLUMN keeps_solid BIGINT NOT NULL DEFAULT 1;
