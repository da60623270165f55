package io.varve.spark.materialize;

import static io.varve.spark.jobs.Summary.count;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.spark.data.CommittedFiles;
import io.varve.spark.data.RunTag;
import io.varve.spark.jobs.Summary;
import io.varve.table.DataFile;
import io.varve.table.Snapshot;
import io.varve.table.StagedFile;
import io.varve.table.Table;
import io.varve.table.TableException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One try at bringing the target to one version of the source. It gives no summary if another run got in first. */
final class Run {
    private final Shuffle shuffle;
    private final ChangeTable table;
    private final Snapshot source;
    private final Target target;
    private final String schema;
    private final List<String> notes;

    Run(Shuffle shuffle, ChangeTable table, Snapshot source, Target target) {
        this.shuffle = shuffle;
        this.table = table;
        this.source = source;
        this.target = target;
        schema = UUID.nameUUIDFromBytes(target.shape().schema().toString().getBytes(UTF_8))
                .toString();
        notes = new ArrayList<>(table.cautions());
    }

    /** @param reason why the last run cannot be gone on from; null if the user does not expect that */
    Optional<Summary> full(@Nullable String reason) {
        List<Input> inputs = Input.ofSource(source.files());
        Batch batch = Batch.scan(shuffle, table, inputs, Map.of(), Map.of());
        long lost = table.asOf() == null ? source.state().rows() - batch.size() : 0;
        if (lost > 0) {
            String lack = "files lack " + count(lost, "event") + " that its log counts";
            if (reason != null) {
                throw new TableException(table.shape().address() + " must be read whole, because " + reason
                        + ". But its " + lack + ", so the target would lose rows. Restore the files, or have Debezium"
                        + " send a new snapshot and then give --full.");
            }
            notes.add("The source's " + lack + ". Rows that only those held are missing.");
        }
        if (reason != null) {
            notes.add("The whole source was read, because " + reason + ".");
        }
        return write(inputs, batch, KeyChanges.find(shuffle, batch, inputs), null);
    }

    Optional<Summary> incremental(Table log) throws StartOver {
        Checkpoint last = target.checkpoint();
        List<Input> inputs = Input.ofSource(last.source()
                .filesSince(
                        log,
                        source,
                        table.kafkaOrder(),
                        CommittedFiles.areChecked(table.shape().address())));
        if (inputs.isEmpty() && last.schema().equals(schema)) {
            return unchanged(last);
        } else if (last.provisional()) {
            throw new StartOver("the last run had only part of a change that spans partitions");
        }
        Map<Integer, Long> firstOffsets = table.kafkaOrder() ? last.source().offsets() : Map.of();
        Batch batch = Batch.scan(shuffle, table, inputs, firstOffsets, last.tracks());
        Optional<String> conflict = batch.conflict();
        if (conflict.isPresent()) {
            throw new StartOver(conflict.get());
        }
        KeyChanges keyChanges = KeyChanges.find(shuffle, batch, inputs);
        if (batch.startsAfresh()) {
            return write(inputs, batch, keyChanges, null);
        } else if (keyChanges.needsHistory()) {
            throw new StartOver("a key change was landed in two parts, and its row has large values");
        }
        return write(inputs, batch, keyChanges, last);
    }

    /** The bookmark still moves, so that the source's log may be pruned. */
    private Optional<Summary> unchanged(Checkpoint last) {
        Bookmark now = Bookmark.of(source.state());
        Checkpoint next = new Checkpoint(last.recipe(), schema, now, last.tracks(), last.provisional(), last.ranges());
        return now.equals(last.source()) || target.commit(List.of(), List.of(), next)
                ? Optional.of(new Summary("no new events; " + holds(next), List.of(), List.of()))
                : Optional.empty();
    }

    /** @param base null if none of the target's rows stay */
    private Optional<Summary> write(List<Input> inputs, Batch batch, KeyChanges keyChanges, @Nullable Checkpoint base) {
        RunTag tag = RunTag.create();
        List<RangeWriter.Result> results;
        try {
            // Plain readers take all files to have one schema, so a new one touches them all.
            results = base == null
                    ? Merge.afresh(target, shuffle, inputs, batch, keyChanges).run(shuffle, inputs, false, tag)
                    : Merge.into(target, base.ranges(), batch, keyChanges)
                            .run(shuffle, inputs, !base.schema().equals(schema), tag);
        } catch (Exception e) {
            tag.sweep(target.shape().address().store());
            throw e;
        }
        Set<String> replaced = base == null
                ? target.files().stream().map(DataFile::path).collect(Collectors.toSet())
                : results.stream().flatMap(result -> result.replaced().stream()).collect(Collectors.toSet());
        List<StagedFile> files = new ArrayList<>();
        List<Range> ranges = new ArrayList<>(base == null ? List.of() : base.ranges());
        ranges.removeIf(range -> replaced.contains(range.path()));
        for (RangeWriter.Result result : results) {
            files.addAll(result.files());
            ranges.addAll(result.ranges());
        }
        if (ranges.isEmpty()) {
            files.add(target.stageEmptyFile(tag));
            ranges.add(new Range(files.get(0).path(), Key.EMPTY, 0));
        }
        ranges.sort(Comparator.comparing(Range::first));
        boolean provisional = note(results, keyChanges);
        Checkpoint next = new Checkpoint(
                table.recipe(), schema, Bookmark.of(source.state()), batch.tracks(), provisional, ranges);
        boolean landed = target.commit(replaced.stream().sorted().toList(), files, next);
        tag.sweep(target.shape().address().store());
        String text = "read " + count(batch.size(), "event") + " from "
                + count(inputs.stream().mapToLong(input -> input.files().size()).sum(), "file") + " and wrote "
                + count(files.size(), "file") + "; " + holds(next);
        return landed ? Optional.of(new Summary(text, notes, List.of())) : Optional.empty();
    }

    /** Tells what the events left open, and returns whether a partition that lags may still settle it. */
    private boolean note(List<RangeWriter.Result> results, KeyChanges keyChanges) {
        long incomplete =
                results.stream().mapToLong(RangeWriter.Result::incomplete).sum();
        long unmatched =
                results.stream().mapToLong(RangeWriter.Result::unmatched).sum();
        if (incomplete > 0) {
            notes.add("No event so far holds a large (TOAST) value of " + count(incomplete, "row")
                    + ". A new snapshot would.");
        }
        if (unmatched > 0) {
            notes.add("No equal row was found for " + count(unmatched, "change")
                    + ". If the table has a key that its log" + " does not know, give --key.");
        }
        if (keyChanges.isProvisional()) {
            notes.add("Only half of a key change has been landed. The next run will read the whole source.");
        }
        return keyChanges.isProvisional() || (unmatched > 0 && table.mayReorder());
    }

    private String holds(Checkpoint checkpoint) {
        return target.shape().address() + " holds " + count(checkpoint.rows(), "row") + " in "
                + count(checkpoint.ranges().size(), "file");
    }
}
