# docs/deployment.md says how to use this file. It does not start without the two passwords.

x-hamlet: &hamlet
  image: hamlet
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: &rotated
    driver: local
  environment: &settings
    HAMLET_DATABASE_URL: postgresql://hamlet:${POSTGRES_PASSWORD:?Set it in .env}@postgres:5432/hamlet
    HAMLET_BROKER_URL: redis://:${REDIS_PASSWORD:?Set it in .env}@redis:6379/0
    HAMLET_LOG_FORMAT: json
    HAMLET_WEBHOOK_HOSTS: ${HAMLET_WEBHOOK_HOSTS:-}
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

x-gpu-queue: &gpu-queue
  <<: *hamlet
  command: [hamlet, worker, --queue, gpu]
  volumes: ["cache:/var/lib/hamlet"]
  healthcheck:
    test: [CMD, hamlet, worker, --check, --queue, gpu]
    <<: &unhurried
      interval: 60s
      timeout: 30s
      start_period: 60s

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    logging: *rotated
    command:
      - postgres
      # Failed statements and their details would carry patient codes into the log.
      - --log_min_error_statement=panic
      - --log_error_verbosity=terse
      - --shared_buffers=${POSTGRES_SHARED_BUFFERS:-1GB}
      - --work_mem=32MB
      - --max_wal_size=4GB
      - --random_page_cost=1.1
    environment:
      POSTGRES_USER: hamlet
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes: ["postgres:/var/lib/postgresql"]
    shm_size: 1gb
    stop_grace_period: 5m
    healthcheck:
      # Over TCP, which the image's first, temporary server does not listen on.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, hamlet]
      interval: 5s
      start_period: 60s

  redis:
    image: redis:7
    restart: unless-stopped
    logging: *rotated
    # It keeps nothing: the jobs table brings back what it loses.
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?Set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set it in .env}
    healthcheck:
      test: [CMD-SHELL, redis-cli -p 6379 ping | grep -q PONG]
      interval: 5s

  migrate:
    <<: *hamlet
    build:
      context: .
      args:
        TORCH_BUILD: ${TORCH_BUILD:-}
    command: [hamlet, migrate]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *hamlet
    command: [hamlet, serve, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *settings
      HAMLET_METRICS_PORT: "9100"
      # A proxy on the host arrives from this network's gateway.
      HAMLET_TRUSTED_PROXIES: ${HAMLET_TRUSTED_PROXIES:-172.29.71.0/24}
      HAMLET_IDLE_MINUTES: ${HAMLET_IDLE_MINUTES:-}
      HAMLET_AUDIT_KEY: ${HAMLET_AUDIT_KEY:-}
      HAMLET_OIDC_ISSUER: ${HAMLET_OIDC_ISSUER:-}
      HAMLET_OIDC_CLIENT_ID: ${HAMLET_OIDC_CLIENT_ID:-}
      HAMLET_OIDC_CLIENT_SECRET: ${HAMLET_OIDC_CLIENT_SECRET:-}
      HAMLET_OIDC_USERNAME_CLAIM: ${HAMLET_OIDC_USERNAME_CLAIM:-}
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - from urllib.request import urlopen; urlopen("http://127.0.0.1:8000/api/v1/health")
      interval: 15s
      timeout: 10s
      start_period: 60s

  import-worker:
    <<: *hamlet
    command: [hamlet, worker, --queue, cpu]
    volumes: ["unpacked:/var/lib/hamlet"]
    healthcheck:
      test: [CMD, hamlet, worker, --check, --queue, cpu]
      <<: *unhurried

  # Trains on the CPU. With a GPU, set ROUND_WORKERS=0 and COMPOSE_PROFILES=gpu.
  round-worker:
    <<: *gpu-queue
    environment:
      <<: *settings
      HAMLET_DEVICE: cpu
    deploy:
      replicas: ${ROUND_WORKERS:-1}

  gpu-worker:
    <<: *gpu-queue
    profiles: [gpu]
    environment:
      <<: *settings
      HAMLET_DEVICE: cuda
    deploy:
      resources:
        reservations:
          devices:
            - driver: nvidia
              count: 1
              capabilities: [gpu]

volumes:
  postgres:
  cache:
  unpacked:

networks:
  default:
    ipam:
      config:
        - subnet: 172.29.71.0/24
