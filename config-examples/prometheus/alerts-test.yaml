# Run with: promtool test rules alerts-test.yaml
rule_files:
  - alerts.yaml
tests:
  - name: a task fails, and is restarted
    interval: 1m
    input_series:
      - series: kafka_connect_connector_task_status{connector="lake", task="0", status="running"}
        values: 1x4 stale _x4 1x10
      - series: kafka_connect_connector_task_status{connector="lake", task="0", status="failed"}
        values: _x5 1x4 stale
    alert_rule_test:
      - {eval_time: 4m, alertname: VarveTaskFailed}
      - eval_time: 7m
        alertname: VarveTaskFailed
        exp_alerts:
          - exp_labels: {severity: page, connector: lake, task: "0"}
            exp_annotations:
              summary: "Task 0 of lake has failed. The connector's status has the cause."
      - {eval_time: 12m, alertname: VarveTaskFailed}

  - name: one table is paused in two tasks, and resumes
    interval: 1m
    input_series:
      - series: varve_sink_table_paused_by_error{connector="lake", task="0", table="orders"}
        values: 0 1x8 0x5
      - series: varve_sink_table_paused_by_error{connector="lake", task="1", table="orders"}
        values: 0 1x8 0x5
      - series: varve_sink_table_paused_by_error{connector="lake", task="0", table="users"}
        values: 0x15
    alert_rule_test:
      - {eval_time: 2m, alertname: VarveTablePaused}
      - eval_time: 5m
        alertname: VarveTablePaused
        exp_alerts:
          - exp_labels: {severity: page, connector: lake, table: orders}
            exp_annotations:
              summary: "An error has paused orders. `varve status` and the worker's log have the cause."
      - {eval_time: 12m, alertname: VarveTablePaused}

  - name: an upsert table counts a doubt
    interval: 1m
    input_series:
      - series: varve_sink_upsert_doubtful_rows_total{connector="lake", task="0", table="orders"}
        values: 0x69 1x80
    alert_rule_test:
      - {eval_time: 69m, alertname: VarveTableMayDiffer}
      - eval_time: 72m
        alertname: VarveTableMayDiffer
        exp_alerts:
          - exp_labels: {severity: page, connector: lake, task: "0", table: orders}
            exp_annotations:
              summary: "orders may differ from its source. The worker's log has the cause."
      - {eval_time: 140m, alertname: VarveTableMayDiffer}

  - name: refused records rise, and then stay level
    interval: 1m
    input_series:
      - series: varve_sink_task_records_refused_total{connector="lake", task="0"}
        values: 0x14 1 2 3x20
    alert_rule_test:
      - {eval_time: 14m, alertname: VarveRecordsRefused}
      - eval_time: 16m
        alertname: VarveRecordsRefused
        exp_alerts: &refused
          - exp_labels: {severity: ticket, connector: lake, task: "0"}
            exp_annotations:
              summary: "lake could not write some records. See its dead letter queue."
      - {eval_time: 30m, alertname: VarveRecordsRefused}

  - name: a new task refuses records before its first scrape
    interval: 1m
    input_series:
      - series: varve_sink_task_records_refused_total{connector="lake", task="0"}
        values: _x15 4x20
    alert_rule_test:
      - {eval_time: 17m, alertname: VarveRecordsRefused, exp_alerts: *refused}
      - {eval_time: 30m, alertname: VarveRecordsRefused}

  - name: an outage holds a record back
    interval: 1m
    input_series:
      - series: varve_sink_task_oldest_unpublished_age_ms{connector="lake", task="0"}
        values: 0+60000x20
    alert_rule_test:
      - {eval_time: 10m, alertname: VarveRecordsNotLanding}
      - eval_time: 18m
        alertname: VarveRecordsNotLanding
        exp_alerts:
          - exp_labels: {severity: page, connector: lake, task: "0"}
            exp_annotations:
              summary: "lake has held a record for 15 minutes. Its log names the store and the cause."
