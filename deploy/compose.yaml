# export GYRE_TOKEN=$(openssl rand -hex 16)
# docker compose -f deploy/compose.yaml up --detach --scale island=4

x-gyre: &gyre
  image: ${GYRE_IMAGE:-gyre}
  environment:
    GYRE_TOKEN: ${GYRE_TOKEN:?set GYRE_TOKEN to a long random string}
  restart: unless-stopped
  # Time to write checkpoints after SIGTERM.
  stop_grace_period: 30s
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  coordinator:
    <<: *gyre
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: [coordinator, --listen, "0.0.0.0:7700", --http, "0.0.0.0:7701", --state, /state]
    ports:
      - "${GYRE_BIND:-127.0.0.1}:${GYRE_GRPC_PORT:-7700}:7700"
      - "${GYRE_BIND:-127.0.0.1}:${GYRE_HTTP_PORT:-7701}:7701"
    volumes: ["state:/state"]

  island:
    <<: *gyre
    command: [island, --coordinator, "http://coordinator:7700"]
    depends_on: [coordinator]

volumes:
  state:
