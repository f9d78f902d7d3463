# Prometheus rules. They expect the scrape job to be named tablo.
groups:
  - name: tablo
    rules:
      - alert: TabloDown
        expr: up{job="tablo"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer."
      - alert: TabloDatabaseDown
        expr: tablo_database_up == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot reach Postgres."
      - alert: TabloRequestsFailing
        expr: sum(rate(tablo_requests_total{status=~"5.."}[5m])) / sum(rate(tablo_requests_total[5m])) > 0.05
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: More than one request in twenty fails. The log says why.
      - alert: TabloMailFailing
        expr: max(tablo_trouble{kind="mail_failing"}) == 1
        labels: { severity: critical }
        annotations:
          summary: Mail has been failing for over an hour. Run `tablo doctor`.
      - alert: TabloMailboxFailing
        expr: max(tablo_trouble{kind="mailbox_failing"}) == 1
        labels: { severity: critical }
        annotations:
          summary: Replies by mail have not been read for over an hour. Run `tablo doctor`.
      - alert: TabloBackupOverdue
        expr: min(tablo_trouble{kind="backup_overdue"}) == 1
        for: 15m
        labels: { severity: critical }
        annotations:
          summary: There is no whole backup from the last 26 hours. Run `tablo doctor`.
      - alert: TabloStorageNearlyFull
        expr: max(tablo_trouble{kind="storage_nearly_full"}) == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A disk, or an organization's share, is nearly full. Run `tablo doctor`.
      - alert: TabloDiskFull
        expr: max(tablo_trouble{kind="disk_full"}) == 1
        labels: { severity: critical }
        annotations:
          summary: A disk is down to its reserve, so uploads, imports or backups are refused. Run `tablo doctor`.
      - alert: TabloPasswordGuessing
        expr: sum(increase(tablo_wrong_passwords_total[15m])) + sum(increase(tablo_wrong_codes_total[15m])) > 50
        labels: { severity: warning }
        annotations:
          summary: Many wrong passwords or codes were given. The log has their network addresses.

  # The runbook in docs/portals.md says what to do about each.
  - name: tablo-portals
    rules:
      - alert: TabloTenantSlugCollision
        expr: sum(increase(tablo_tenant_slug_collision_total[1h])) > 0
        labels: { severity: critical }
        annotations:
          summary: Two organizations have one slug, so the clients of neither can sign in.
      - alert: TabloTenantSlugMissing
        expr: sum(increase(tablo_tenant_slug_missing_total[1h])) > 50
        labels: { severity: warning }
        annotations:
          summary: Many visitors reach the portal with no slug.
      - alert: TabloTenantUnknown
        expr: sum(increase(tablo_tenant_unknown_total[1h])) > 20
        labels: { severity: warning }
        annotations:
          summary: Many visitors bring a slug that no organization has.
      - alert: TabloTenantMismatch
        expr: sum(increase(tablo_tenant_mismatch_total[1h])) > 10
        labels: { severity: warning }
        annotations:
          summary: Clients keep trying the portal of another organization.
      - alert: TabloRecoveryMailSurge
        expr: sum(increase(tablo_recovery_mail_sent_total[1h])) > 30
        labels: { severity: warning }
        annotations:
          summary: Many clients ask for their sign-in links.
      - alert: TabloRecoveryMailThrottled
        expr: sum(increase(tablo_recovery_mail_throttled_total[1h])) > 5
        labels: { severity: warning }
        annotations:
          summary: Requests for sign-in links keep meeting their limit.
