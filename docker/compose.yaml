# Two replicas that share one volume, behind nginx, and Prometheus. From this folder:
#
#   (umask 077; openssl rand -hex 32 >token)
#   docker compose up --build --detach
name: drape

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-replica: &replica
  <<: *confined
  build:
    context: ..
    dockerfile: docker/Dockerfile
  environment:
    DRAPE_TOKEN_FILE: /secrets/token
    DRAPE_METRICS_LISTEN: 0.0.0.0:9464
    DRAPE_LOG_FORMAT: json
  volumes: ["models:/var/lib/drape", "secrets:/secrets:ro"]
  depends_on:
    copy-secrets: { condition: service_completed_successfully }
  # The server sizes its threads and its memory budget by these.
  cpus: 2
  mem_limit: 4g
  # It drains for up to 25 s, and Compose would wait only 10.
  stop_grace_period: 30s

services:
  drape-1: *replica
  drape-2: *replica

  # Compose mounts a secret with the owner and the mode that it has on the host, so the server's
  # user could not read a private one. This copies each to a volume, for the server's group.
  copy-secrets:
    <<: *confined
    image: busybox:1.37
    entrypoint: [sh, -c, "install -m 440 /run/secrets/* /secrets"]
    user: "0:10001"
    cap_add: [DAC_OVERRIDE]
    network_mode: none
    restart: "no"
    secrets: [token]
    volumes: ["secrets:/secrets"]

  nginx:
    <<: *confined
    image: nginx:1.28-alpine
    entrypoint: [nginx, -e, stderr, -p, /tmp, -c, /etc/drape/nginx.conf]
    user: nginx
    tmpfs: [/tmp]
    volumes: ["./nginx.conf:/etc/drape/nginx.conf:ro"]
    # Loopback only, because the token travels in the clear until nginx is given a certificate.
    ports: ["127.0.0.1:50051:50051"]

  prometheus:
    <<: *confined
    image: prom/prometheus:v2.53.0
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - metrics:/prometheus
    ports: ["127.0.0.1:9090:9090"]

secrets:
  token:
    file: ./token

volumes:
  metrics:
  models:
  secrets:
