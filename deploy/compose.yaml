# Put the five variables that are marked with ? in a file called .env beside this one, then: docker compose up -d
name: tablo

services:
  tablo:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    environment:
      DATABASE_URL: postgres://tablo:${POSTGRES_PASSWORD:?letters and digits}@postgres/tablo
      TABLO_APP_URL: https://${TABLO_APP_HOST:?such as app.example.com}
      TABLO_PORTAL_URL: https://${TABLO_PORTAL_HOST:?such as clients.example.com}
      TABLO_SMTP_URL: ${TABLO_SMTP_URL:?such as smtps://user:password@mail.example.com}
      TABLO_MAIL_FROM: ${TABLO_MAIL_FROM:?such as portal@example.com}
      TABLO_TRUSTED_PROXIES: 172.30.0.2
      TABLO_BACKUP_DIR: /var/backups/tablo
    volumes: [files:/var/lib/tablo, backups:/var/backups/tablo]
    networks:
      default:
        ipv4_address: 172.30.0.3
    depends_on:
      postgres:
        condition: service_healthy
    stop_grace_period: 30s
    restart: unless-stopped

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: tablo
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=tablo]
      interval: 2s
      retries: 30
    restart: unless-stopped

  caddy:
    image: caddy:2
    environment:
      TABLO_APP_HOST: ${TABLO_APP_HOST}
      TABLO_PORTAL_HOST: ${TABLO_PORTAL_HOST}
      # By IPv4, because that is the address of Caddy's that Tablo listens on and trusts.
      TABLO_UPSTREAM: 172.30.0.3:3000
    ports: ["80:80", "443:443"]
    volumes: [./Caddyfile:/etc/caddy/Caddyfile:ro, certificates:/data]
    networks:
      default:
        ipv4_address: 172.30.0.2
    restart: unless-stopped

networks:
  default:
    # Without it, Docker relays IPv6 visitors through its gateway, and they all get that one address.
    enable_ipv6: true
    ipam:
      config:
        - subnet: 172.30.0.0/24
          ip_range: 172.30.0.128/25
        - subnet: fd7a:b10:30::/64

volumes:
  backups:
  certificates:
  database:
  files:
