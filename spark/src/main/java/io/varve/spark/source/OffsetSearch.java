package io.varve.spark.source;

import io.varve.cdc.KafkaColumns;
import io.varve.cdc.fold.PeekingIterator;
import io.varve.spark.data.TableShape;
import java.io.Serializable;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.InternalRow;

/**
 * Finds the rows of some commits by their Kafka offsets, in files where their positions are unknown. The log says how
 * many there must be, which shows both rows that were erased and rows that only look alike.
 *
 * @param what names the commits and their directory
 */
record OffsetSearch(SliceRows.Scan scan, List<FileSlice> files, List<Records> records, long expected, String what)
        implements LazyScanRdd.Read {

    /** The offsets of one Kafka partition from {@code first} up to, but not including, {@code next}. */
    record Records(String topic, int partition, long first, long next) implements Serializable {}

    private record Partition(String topic, int number) {}

    static boolean isPossible(TableShape shape) {
        return shape.column(KafkaColumns.PARTITION).isPresent()
                && shape.column(KafkaColumns.OFFSET).isPresent();
    }

    @Override
    public Iterator<InternalRow> rows() {
        boolean hasTopic = scan.shape().column(KafkaColumns.TOPIC).isPresent();
        Map<Partition, NavigableMap<Long, Long>> ranges = new HashMap<>();
        for (Records some : records) {
            ranges.computeIfAbsent(
                            new Partition(hasTopic ? some.topic() : "", some.partition()), key -> new TreeMap<>())
                    .merge(some.first(), some.next(), Math::max);
        }
        List<String> names = Stream.concat(
                        scan.names().stream(),
                        Stream.of(KafkaColumns.TOPIC, KafkaColumns.PARTITION, KafkaColumns.OFFSET))
                .distinct()
                .toList();
        int topic = names.indexOf(KafkaColumns.TOPIC);
        int partition = names.indexOf(KafkaColumns.PARTITION);
        int offset = names.indexOf(KafkaColumns.OFFSET);
        Predicate<InternalRow> matches = row -> {
            if (row.isNullAt(partition) || row.isNullAt(offset)) {
                return false;
            }
            NavigableMap<Long, Long> known = ranges.get(
                    new Partition(hasTopic ? String.valueOf(row.getUTF8String(topic)) : "", row.getInt(partition)));
            Map.Entry<Long, Long> range = known == null ? null : known.floorEntry(row.getLong(offset));
            return range != null && row.getLong(offset) < range.getValue();
        };
        SliceRows rows = new SliceRows(
                new SliceRows.Scan(scan.shape(), names, scan.groups(), scan.version(), scan.loss()), files);
        AtomicLong found = new AtomicLong();
        return new PeekingIterator<>(() -> {
            for (InternalRow row = rows.next(); row != null; row = rows.next()) {
                if (matches.test(row)) {
                    found.incrementAndGet();
                    return row;
                }
            }
            check(found.get());
            return null;
        });
    }

    private void check(long found) {
        if (found != expected) {
            String cause = found < expected
                    ? "a rewrite has left only " + found
                    : "after a rewrite they cannot be told apart from " + (found - expected)
                            + " others with the same offsets";
            scan.loss().report(scan.shape().address(), "of the " + expected + " rows of " + what + ", " + cause);
        }
    }
}
