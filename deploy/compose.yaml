# Two replicas on PostgreSQL. Put the tokens in .env, with a line POSTGRES_PASSWORD=…, and then:
#   docker compose --env-file .env -f deploy/compose.yaml up --build --detach
name: freightdesk

x-password: &password ${POSTGRES_PASSWORD:?Add it to .env. Make one with openssl rand -hex 32}

x-desk: &desk
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  env_file: ../.env
  environment:
    DATABASE_URL: postgresql://freightdesk@database/freightdesk
    PGPASSWORD: *password
    FREIGHTDESK_HOST: 0.0.0.0
    FREIGHTDESK_PORT: "8080"
    # Your proxy's requests come from Docker's gateway, which has an address in one of these networks. The desk
    # believes their X-Forwarded-For, so each visitor has a rate limit of their own. Keep the ports on 127.0.0.1.
    FORWARDED_ALLOW_IPS: 127.0.0.1,::1,10.0.0.0/8,172.16.0.0/12,192.168.0.0/16
  depends_on:
    database:
      condition: service_healthy
  restart: unless-stopped
  init: true
  # A clean stop waits up to 10 s for requests, and 30 s for messages that are on their way.
  stop_grace_period: 60s
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: &logging
    driver: local  # it rotates, so the log cannot fill the disk

services:
  # For webhooks and the web pages, point your HTTPS proxy at both ports.
  # It must set X-Forwarded-For, and can ask /readyz which of them is up.
  desk-1:
    <<: *desk
    ports: ["127.0.0.1:8081:8080"]

  desk-2:
    <<: *desk
    ports: ["127.0.0.1:8082:8080"]

  database:
    image: postgres:15
    environment:
      POSTGRES_USER: freightdesk
      POSTGRES_PASSWORD: *password
    volumes: ["records:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP: while it makes a new database, the image's server listens on its socket only.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=freightdesk]
      interval: 5s
      retries: 12
    restart: unless-stopped
    logging: *logging

volumes:
  records:
