# A cluster on one host: docker compose up --build --scale worker=8
# Only the API is published, and only on loopback. Make a key before you publish it further:
#   docker compose exec coordinator sfcdecomp keys create --role admin
name: sfcdecomp

x-role: &role
  build:
    context: .
    dockerfile: deploy/Dockerfile
  environment:
    SFCDECOMP_DATABASE_URL: postgres://sfcdecomp:${POSTGRES_PASSWORD:-sfcdecomp}@postgres/sfcdecomp
    SFCDECOMP_AMQP_URL: amqp://sfcdecomp:${RABBITMQ_PASSWORD:-sfcdecomp}@rabbitmq:5672/%2f
  depends_on:
    postgres:
      condition: service_healthy
    rabbitmq:
      condition: service_healthy
  restart: unless-stopped
  stop_grace_period: 20s

services:
  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: sfcdecomp
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-sfcdecomp}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, sfcdecomp]
      interval: 2s
      retries: 30
    restart: unless-stopped

  rabbitmq:
    image: rabbitmq:4
    # Its data is filed under the host's name.
    hostname: rabbitmq
    environment:
      RABBITMQ_DEFAULT_USER: sfcdecomp
      RABBITMQ_DEFAULT_PASS: ${RABBITMQ_PASSWORD:-sfcdecomp}
    volumes:
      - rabbitmq:/var/lib/rabbitmq
    healthcheck:
      # Not RabbitMQ's own tools: run early as root, they leave a cookie that the server cannot read.
      test: [CMD, bash, -c, "</dev/tcp/127.0.0.1/5672"]
      interval: 5s
      retries: 30
    restart: unless-stopped

  coordinator:
    <<: *role
    command: [serve, --listen, "0.0.0.0:8080", --allow-anonymous, --allowed-host, coordinator]
    ports:
      - 127.0.0.1:8080:8080

  worker:
    <<: *role
    command: [worker, --jobs, "1"]
    deploy:
      # They do most of a job: one for each core.
      replicas: 4

volumes:
  postgres:
  rabbitmq:
