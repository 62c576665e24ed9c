# From the repository's root: docker build --file docker/Dockerfile --tag drape .

# Any image of Debian 12.
ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /src
# The libraries get a layer of their own, which a change to the source leaves in the cache.
COPY scripts/lib/setup.sh scripts/lib/
COPY scripts/deps/debian-build.txt scripts/deps/debian-package.txt scripts/deps/
RUN bash -c 'source scripts/lib/setup.sh && need_debian build package && need_packages ccache'
COPY . .
# ccache only saves time, and only if the builder mounts a cache at /ccache. Its keys hold LANG.
RUN LANG=C.UTF-8 CCACHE_DIR=/ccache CCACHE_BASEDIR=/src CCACHE_MAXSIZE=0 scripts/package deb

FROM ${BASE}
# Set it to libgdal32 if the image's `drape` is to read GIS files. The server has no use for it.
ARG GDAL=
RUN --mount=type=bind,from=build,source=/src/dist,target=/dist \
    apt-get update -qq \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends /dist/*.deb \
        ${GDAL} \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --home-dir /tmp --shell /usr/sbin/nologin drape \
    && install -d -o drape -g drape -m 750 /var/lib/drape

LABEL org.opencontainers.image.title="drape" \
      org.opencontainers.image.description="Turns scattered samples into smooth fields, over gRPC" \
      org.opencontainers.image.licenses="GPL-3.0-or-later"

# On this address the server refuses to start without a token, client certificates or --no-auth.
ENV DRAPE_LISTEN=[::]:50051 \
    DRAPE_DATA_DIR=/var/lib/drape
USER 10001:10001
VOLUME /var/lib/drape
EXPOSE 50051
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s CMD ["drape", "health"]
ENTRYPOINT ["drape-server"]
