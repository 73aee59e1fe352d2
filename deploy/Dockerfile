# From the repository's root:  docker build -f deploy/Dockerfile -t gyre .
#
# BUILDER_IMAGE needs a shell, cargo and a C compiler; RUNTIME_IMAGE needs only glibc and libgcc.
ARG BUILDER_IMAGE=rust:1.95-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILDER_IMAGE} AS builder
# The path of a binary in the build context, to use in place of compiling one.
ARG PREBUILT=""
WORKDIR /source
COPY . .
RUN mkdir -p /out/state \
    && if [ -z "$PREBUILT" ]; then CARGO_PROFILE_RELEASE_STRIP=true cargo build --release --locked -p gyre-cli; fi \
    && cp "${PREBUILT:-target/release/gyre}" /out/gyre

FROM ${RUNTIME_IMAGE}
COPY --from=builder /out/gyre /usr/local/bin/gyre
# A new volume takes its owner from this folder.
COPY --from=builder --chown=65532:65532 /out/state /state
USER 65532:65532
WORKDIR /state
EXPOSE 7700 7701
ENTRYPOINT ["/usr/local/bin/gyre"]
CMD ["--help"]
