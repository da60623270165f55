# The thresholds suit the default commit.interval.ms of five minutes.
groups:
  - name: varve
    rules:
      # This covers every connector of the workers. To narrow it, add a matcher such as connector=~"lake-.*".
      - alert: VarveTaskFailed
        expr: max by (connector, task) (kafka_connect_connector_task_status{status="failed"}) == 1
        for: 1m
        labels:
          severity: page
        annotations:
          summary: "Task {{ $labels.task }} of {{ $labels.connector }} has failed. The connector's status has the cause."
      - alert: VarveTablePaused
        expr: max by (connector, table) (varve_sink_table_paused_by_error) == 1
        for: 2m
        labels:
          severity: page
        annotations:
          summary: "An error has paused {{ $labels.table }}. `varve status` and the worker's log have the cause."
      - alert: VarveRecordsNotLanding
        expr: varve_sink_task_oldest_unpublished_age_ms > 15 * 60 * 1000
        for: 1m
        labels:
          severity: page
        annotations:
          summary: "{{ $labels.connector }} has held a record for 15 minutes. Its log names the store and the cause."
      - alert: VarveRecordsRefused
        # increase() misses what a new task counted before its first scrape.
        expr: >-
          increase(varve_sink_task_records_refused_total[10m]) > 0
          or (varve_sink_task_records_refused_total > 0 unless varve_sink_task_records_refused_total offset 10m)
        labels:
          severity: ticket
        annotations:
          summary: "{{ $labels.connector }} could not write some records. See its dead letter queue."
      - alert: VarveTableMayDiffer
        expr: >-
          increase(varve_sink_upsert_doubtful_rows_total[1h]) > 0
          or (varve_sink_upsert_doubtful_rows_total > 0 unless varve_sink_upsert_doubtful_rows_total offset 1h)
        labels:
          severity: page
        annotations:
          summary: "{{ $labels.table }} may differ from its source. The worker's log has the cause."
      - alert: VarveOffsetsPassedOver
        expr: >-
          increase(varve_sink_table_gap_offsets_total[1h]) > 1000
          or (varve_sink_table_gap_offsets_total > 1000 unless varve_sink_table_gap_offsets_total offset 1h)
        labels:
          severity: ticket
        annotations:
          summary: "{{ $labels.table }} went on past a gap. Unless its topic is filtered or compacted, check retention."
      - alert: VarveWatermarkStuck
        expr: time() - max by (connector, table) (varve_sink_table_watermark_ms > 0) / 1000 > 2 * 3600
        for: 10m
        labels:
          severity: ticket
        annotations:
          summary: "The watermark of {{ $labels.table }} is two hours behind. `varve status` names the partition."
      - alert: VarveBatchesKeepGettingLost
        expr: increase(varve_sink_task_lost_batches_total[1h]) > 10
        labels:
          severity: ticket
        annotations:
          summary: "Tasks of {{ $labels.connector }} keep doing one another's work. Look for rebalances."
      - alert: VarveCatalogBehind
        expr: increase(varve_sink_task_catalog_failures_total[5m]) > 0
        for: 30m
        labels:
          severity: ticket
        annotations:
          summary: "{{ $labels.connector }} cannot reach its catalog. Data lands, but new directories are not registered."
