package io.varve.cli.adopt;

import io.varve.command.CommandException;
import io.varve.command.Exit;
import io.varve.connector.config.SinkConfig;
import io.varve.store.Store;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;

/**
 * Carries out a table's plan: sets the group back if need be, moves files aside, and sets the table's offsets.
 *
 * <p>In that order, a record that leaves the readers' sight is always one that the group has yet to read. So after a
 * crash at any point, the old sink can be started again, or the command run again, and nothing is lost.
 */
final class Adoption {
    static final String ASIDE_DIRECTORY = "_varve/adopted/";

    /** A reader's pattern, such as one for all Parquet files below the table, must not match. */
    static final String ASIDE_SUFFIX = ".aside";

    private Adoption() {}

    static void apply(TablePlan plan, SinkConfig config, OldGroup group, Instant now) {
        List<PartitionStart> setBack =
                plan.starts().stream().filter(PartitionStart::needsGroupSetBack).toList();
        if (!setBack.isEmpty()) {
            group.moveTo(setBack);
        }
        plan.aside().forEach(file -> moveAside(plan.table().store(), file));
        plan.table().create(config.table(plan.name()).layout());
        plan.table().update(state -> offsets(plan, config.sourceId(), state, now));
    }

    /** Every offset is marked, since the next connector may have another group, which may start anywhere. */
    private static Update offsets(TablePlan plan, String sourceId, TableState state, Instant now) {
        Map<SourcePartition, Progress> sources = new HashMap<>();
        for (PartitionStart start : plan.starts()) {
            TopicPartition partition = start.position().partition();
            SourcePartition source = new SourcePartition(sourceId, partition.topic(), partition.partition());
            Progress progress = state.progress(source);
            if (!progress.owner().isEmpty()) {
                throw new CommandException(
                        Exit.FAILED,
                        "The connector " + progress.owner() + " began to write " + plan.name() + " meanwhile."
                                + " Its offsets are left as they are.");
            }
            start.offset()
                    .ifPresent(offset ->
                            sources.put(source, progress.movedTo(offset).withPendingSeek(now.toEpochMilli())));
        }
        return new Update(null, null, sources, Map.of(TableState.ADOPTED_AT, now.toString()));
    }

    /** S3 cannot rename, so the file is copied, and deleted only once its copy is whole. */
    private static void moveAside(Store table, OldFile file) {
        String target = ASIDE_DIRECTORY + file.path() + ASIDE_SUFFIX;
        try (InputStream in = Channels.newInputStream(table.open(file.path()));
                Store.Upload copy = table.upload(target)) {
            in.transferTo(copy.out());
            table.complete(target, copy.finish());
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot copy " + table.url() + "/" + file.path(), e);
        }
        if (table.stat(target).filter(copy -> copy.bytes() == file.bytes()).isEmpty()) {
            throw new CommandException(
                    Exit.FAILED,
                    table.url() + "/" + file.path() + " changed while it was copied. Check that the old sink is"
                            + " stopped, and run the command again.");
        }
        table.delete(file.path());
    }
}
