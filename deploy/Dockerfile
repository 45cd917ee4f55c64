# Build from the repository's root: docker build -f deploy/Dockerfile -t sfcdecomp .
FROM rust:1.95-slim-bookworm AS build
WORKDIR /src
COPY scripts/setup scripts/common.sh scripts/
RUN scripts/setup
COPY . .
RUN cargo build --locked --release --no-default-features

FROM debian:bookworm-slim
# Debian drops a package's old versions, so a pin would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates coinor-libcbc3 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --create-home --home-dir /data sfcdecomp
COPY --from=build /src/target/release/sfcdecomp /usr/local/bin/
USER 10001:10001
WORKDIR /data
EXPOSE 8080
ENTRYPOINT ["sfcdecomp"]
CMD ["serve", "--listen", "0.0.0.0:8080"]
