# Rules for the Prometheus JMX exporter. Add them to those that the worker already has.
rules:
  - pattern: 'io.varve<type=sink-(table|upsert), connector=(.+), task=(.+), table=(.+)><>(\w+_total):'
    attrNameSnakeCase: true
    name: varve_sink_$1_$5
    type: COUNTER
    labels:
      connector: "$2"
      task: "$3"
      table: "$4"
  - pattern: 'io.varve<type=sink-(table|upsert), connector=(.+), task=(.+), table=(.+)><>(\w+):'
    attrNameSnakeCase: true
    name: varve_sink_$1_$5
    type: GAUGE
    labels:
      connector: "$2"
      task: "$3"
      table: "$4"
  - pattern: 'io.varve<type=sink-task, connector=(.+), task=(.+)><>(\w+_total):'
    attrNameSnakeCase: true
    name: varve_sink_task_$3
    type: COUNTER
    labels:
      connector: "$1"
      task: "$2"
  - pattern: 'io.varve<type=sink-task, connector=(.+), task=(.+)><>(\w+):'
    attrNameSnakeCase: true
    name: varve_sink_task_$3
    type: GAUGE
    labels:
      connector: "$1"
      task: "$2"
  # Connect's own state of each task, since a task that has failed shows no metrics of Varve's.
  - pattern: 'kafka.connect<type=connector-task-metrics, connector=(.+), task=(.+)><>status: ([a-z]+)'
    name: kafka_connect_connector_task_status
    value: 1
    type: GAUGE
    labels:
      connector: "$1"
      task: "$2"
      status: "$3"
