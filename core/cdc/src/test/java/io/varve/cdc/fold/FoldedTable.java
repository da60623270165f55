package io.varve.cdc.fold;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Current rows in memory, kept up to date batch by batch in the steps that {@code materialize} takes. */
final class FoldedTable {
    private final FoldOptions options;
    private final List<ChangeEvent> history = new ArrayList<>();
    private final List<ChangeEvent> pending = new ArrayList<>();
    private Map<RowKey, RowFold.Rows> rows = new TreeMap<>();
    private Map<Integer, PartitionState> states = Map.of();
    private boolean provisional;

    /** The events that the last batch skipped. */
    long redelivered;

    FoldedTable(FoldOptions options) {
        this.options = options;
    }

    List<String> rows() {
        return rows.values().stream()
                .filter(equal -> equal.count() > 0)
                .flatMap(equal -> Collections.nCopies((int) equal.count(), TextRows.text(equal.row())).stream())
                .sorted()
                .toList();
    }

    /** If this fails, nothing changes, and the next call takes these events too. */
    FoldedTable add(List<ChangeEvent> events) {
        history.addAll(events);
        pending.addAll(events);
        if (provisional || !fold(pending, states)) {
            fold(history, Map.of());
        }
        pending.clear();
        return this;
    }

    private boolean fold(List<ChangeEvent> events, Map<Integer, PartitionState> before) {
        List<PartitionScan> scans = new ArrayList<>();
        events.stream()
                .sorted(Comparator.comparingLong(event -> event.at().offset()))
                .collect(Collectors.groupingBy(event -> event.at().partition()))
                .forEach((partition, own) -> scans.add(new PartitionScan(
                        options, partition, before.getOrDefault(partition, PartitionState.EMPTY), own.iterator())));
        ChangeBatch batch = new ChangeBatch(options, before, scans);
        if (batch.conflict().isPresent()) {
            return false;
        }
        KeyChanges keyChanges = KeyChanges.find(
                batch, filter -> batch.effective(events.stream()).filter(filter).toList());
        if (!batch.startsAfresh() && keyChanges.needsHistory()) {
            return false;
        }
        Map<RowKey, RowFold.Rows> next = batch.startsAfresh() ? new TreeMap<>() : new TreeMap<>(rows);
        Stream<ChangeEvent> fromStored = next.entrySet().stream()
                .filter(stored -> stored.getValue().count() > 0)
                .flatMap(stored -> keyChanges.carryOversFrom(
                        stored.getKey(), stored.getValue().row()));
        PeekingIterator<ChangeEvent> sorted = PeekingIterator.of(
                Stream.concat(keyChanges.withCarryOvers(batch.effective(events.stream())), fromStored)
                        .sorted(ChangeEvent.order(true))
                        .toList()
                        .iterator());
        RowFold fold = new RowFold(options, new TextRows());
        while (sorted.hasNext()) {
            RowKey key = sorted.peek().key();
            next.put(key, fold.apply(key, next.getOrDefault(key, RowFold.Rows.NONE), sorted));
        }
        rows = next;
        states = batch.states();
        provisional = keyChanges.isProvisional();
        redelivered = batch.redelivered();
        return true;
    }
}
