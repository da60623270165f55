package io.varve.connector.task;

import io.varve.connector.background.JobQueue;
import io.varve.connector.buffer.RowBuffer;
import io.varve.connector.commit.AppendMode;
import io.varve.connector.commit.BatchQueue;
import io.varve.connector.commit.DeadLetterQueue;
import io.varve.connector.commit.EncodingMemory;
import io.varve.connector.config.SinkConfig;
import io.varve.connector.config.TableConfig;
import io.varve.connector.maintenance.TableMaintenance;
import io.varve.connector.maintenance.TableRefresher;
import io.varve.connector.metrics.TableMetrics;
import io.varve.connector.metrics.TaskMetrics;
import io.varve.connector.offsets.Assignment;
import io.varve.connector.offsets.Owner;
import io.varve.connector.offsets.TableOffsets;
import io.varve.connector.upsert.UpsertMode;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Puts together the writer of each table, from the parts that a task's tables have in common. */
final class TableWriterFactory {
    private final SinkConfig config;
    private final TaskResources resources;
    private final Assignment assignment;
    private final Supplier<RowBuffer> buffers;
    private final Consumer<RowBuffer> beforeSealing;
    private final DeadLetterQueue deadLetters;
    private final TaskMetrics metrics;
    private final Owner owner;
    private final EncodingMemory encoding = new EncodingMemory();

    TableWriterFactory(
            SinkConfig config,
            TaskResources resources,
            Assignment assignment,
            Supplier<RowBuffer> buffers,
            Consumer<RowBuffer> beforeSealing,
            DeadLetterQueue deadLetters,
            TaskMetrics metrics) {
        this.config = config;
        this.resources = resources;
        this.assignment = assignment;
        this.buffers = buffers;
        this.beforeSealing = beforeSealing;
        this.deadLetters = deadLetters;
        this.metrics = metrics;
        owner = new Owner(
                config.connectorName(), resources.tableContext().clock().millis());
    }

    PausableTable create(String name) {
        TableContext tableContext = resources.tableContext();
        TableMetrics tableMetrics = metrics.addTable(name);
        String url = resources.lake().url() + "/" + name;
        var notes = new PauseNotes(
                url,
                () -> open(name),
                new JobQueue(url, resources.background(), tableContext, tableMetrics),
                owner.name(),
                config.routingDigest());
        return new PausableTable(
                url,
                config.pausesOnError(name),
                listener -> newWriter(name, listener, tableMetrics),
                assignment,
                notes,
                tableContext,
                tableMetrics);
    }

    private Table open(String name) {
        return Tables.format(config.tableFormat())
                .open(new TableLocation(resources.lake(), name), config.settings(), resources.tableContext());
    }

    private TableWriter newWriter(String name, TableWriter.Listener listener, TableMetrics tableMetrics) {
        TableContext tableContext = resources.tableContext();
        TableConfig tableConfig = config.table(name);
        Table table = open(name);
        return new TableWriter(
                table.store().url(),
                listener,
                new TableOffsets(table, tableConfig, owner, assignment, tableContext.clock(), tableMetrics),
                new BatchQueue(config, tableConfig, buffers, beforeSealing, tableContext),
                tableConfig.upsert().isPresent()
                        ? new UpsertMode(
                                table,
                                tableConfig,
                                owner.name(),
                                tableContext,
                                resources.background(),
                                encoding,
                                config,
                                tableMetrics)
                        : new AppendMode(
                                table,
                                tableConfig,
                                owner.name(),
                                tableContext,
                                resources.background().uploads(),
                                encoding,
                                deadLetters,
                                tableMetrics),
                new JobQueue(table.store().url(), resources.background(), tableContext, tableMetrics, listener::failed),
                new TableRefresher(table, tableConfig, config.commitIntervalMs(), tableContext),
                new TableMaintenance(
                        name, table, resources.catalog(), resources.background(), tableContext, tableMetrics),
                tableMetrics);
    }
}
