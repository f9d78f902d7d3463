# Run with `promtool test rules`.
rule_files: [alerts.yml]
evaluation_interval: 1m
tests:
  - name: a well install with a few lost visitors raises nothing
    interval: 1m
    input_series:
      - { series: 'up{job="tablo"}', values: 1x30 }
      - { series: tablo_database_up, values: 1x30 }
      - { series: 'tablo_trouble{kind="mail_failing"}', values: 0+0x30 }
      - { series: 'tablo_requests_total{status="200"}', values: 0+100x30 }
      - { series: 'tablo_requests_total{status="503"}', values: 0+1x30 }
      - { series: tablo_tenant_slug_missing_total, values: 0+1x30 }
      - { series: tablo_tenant_slug_collision_total, values: 0+0x30 }
    promql_expr_test:
      - { expr: count(ALERTS), eval_time: 30m, exp_samples: [] }

  - name: every rule can fire
    interval: 1m
    input_series:
      - { series: 'up{job="tablo"}', values: 0+0x30 }
      - { series: tablo_database_up, values: 0+0x30 }
      - { series: 'tablo_trouble{kind="mail_failing"}', values: 1x30 }
      - { series: 'tablo_trouble{kind="mailbox_failing"}', values: 1x30 }
      - { series: 'tablo_trouble{kind="backup_overdue"}', values: 1x30 }
      - { series: 'tablo_trouble{kind="storage_nearly_full"}', values: 1x30 }
      - { series: 'tablo_trouble{kind="disk_full"}', values: 1x30 }
      - { series: 'tablo_requests_total{status="503"}', values: 0+10x30 }
      - { series: tablo_wrong_passwords_total, values: 0+10x30 }
      - { series: tablo_wrong_codes_total, values: 0+0x30 }
      - { series: tablo_tenant_slug_collision_total, values: 0+0x10 1x19 }
      - { series: tablo_tenant_slug_missing_total, values: 0+10x30 }
      - { series: tablo_tenant_unknown_total, values: 0+10x30 }
      - { series: tablo_tenant_mismatch_total, values: 0+10x30 }
      - { series: tablo_recovery_mail_sent_total, values: 0+10x30 }
      - { series: tablo_recovery_mail_throttled_total, values: 0+10x30 }
    promql_expr_test:
      - expr: count(ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples: [{ labels: "{}", value: 15 }]
