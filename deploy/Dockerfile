ARG NODE_IMAGE=node:22-bookworm-slim
ARG RUST_IMAGE=rust:1-bookworm
ARG BASE_IMAGE=debian:bookworm-slim

FROM $NODE_IMAGE AS node

FROM $RUST_IMAGE AS build
COPY --from=node /usr/local/bin /usr/local/bin
COPY --from=node /usr/local/lib/node_modules /usr/local/lib/node_modules
WORKDIR /source
COPY . .
RUN scripts/build

# It holds no Postgres: set DATABASE_URL, as compose.yaml does.
FROM $BASE_IMAGE
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates curl tzdata \
        libvips-tools poppler-utils poppler-data fonts-urw-base35 fonts-liberation2 fonts-wqy-microhei \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --system --create-home --home-dir /var/lib/tablo tablo \
    && install -d -m 700 -o tablo -g tablo /var/backups/tablo
COPY --from=build /source/target/release/tablo /usr/local/bin/tablo
USER tablo
ENV TABLO_LISTEN=0.0.0.0:3000 TABLO_DATA_DIR=/var/lib/tablo
VOLUME /var/lib/tablo
EXPOSE 3000
HEALTHCHECK CMD ["curl", "--fail", "--silent", "http://127.0.0.1:3000/readyz"]
ENTRYPOINT ["tablo"]
CMD ["serve"]
