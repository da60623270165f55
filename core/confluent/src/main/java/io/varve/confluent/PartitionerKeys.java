package io.varve.confluent;

import io.varve.common.UserException;
import io.varve.table.layout.LevelSource;
import io.varve.table.layout.Partitioning;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Spells Confluent's five partitioners, and what it wraps them in, as {@code partition.by}. */
final class PartitionerKeys {
    private static final String CLASS = "partitioner.class";
    private static final String DAILY = "'year'=YYYY/'month'=MM/'day'=dd";

    private final TranslationBuilder builder;
    private final List<String> items = new ArrayList<>();

    /** The key that a fault in the result is put down to. */
    private String origin = CLASS;

    private PartitionerKeys(TranslationBuilder builder) {
        this.builder = builder;
    }

    static void translate(TranslationBuilder builder, boolean writesTombstones) {
        if (!builder.isOverridden("partition.by")) {
            new PartitionerKeys(builder).spell(writesTombstones);
        }
    }

    private void spell(boolean writesTombstones) {
        partitioner();
        String affix = builder.choice("s3.schema.partition.affix.type", "NONE", "PREFIX", "SUFFIX");
        if (!affix.equals("NONE")) {
            items.add(affix.equals("PREFIX") ? 0 : items.size(), "schema_name=raw($schema)");
        }
        if (writesTombstones) {
            String key = "tombstone.encoded.partition";
            String item =
                    "tombstones(" + Partitioning.quoteText(builder.text(key).orElse("tombstone")) + ")";
            items.add(item);
            origin = isValid(item) ? origin : key;
        }
        builder.set("partition.by", canonical(String.join(", ", items)), origin);
    }

    private void partitioner() {
        String name = builder.text(CLASS).orElse("DefaultPartitioner");
        switch (TranslationBuilder.isStock(name)
                ? TranslationBuilder.simpleName(name).toLowerCase(Locale.ROOT)
                : "") {
            case "defaultpartitioner" -> items.add("$partition");
            case "fieldpartitioner" -> fields();
            case "dailypartitioner" -> time(DAILY, "");
            case "hourlypartitioner" -> time(DAILY + "/'hour'=HH", "");
            case "timebasedpartitioner" -> timeBased();
            default ->
                builder.refuse(
                        CLASS,
                        "is '" + name + "', and Varve runs no custom partitioner. Describe its"
                                + " directories with partition.by, which can mix fields and times, as in"
                                + " partition.by=country, dt=date(created_at).");
        }
    }

    private void fields() {
        origin = "partition.field.name";
        for (String field : builder.list(origin)) {
            items.add(Partitioning.quoteName(field) + "=raw(" + path(field) + ")");
        }
        if (items.isEmpty()) {
            builder.refuse(origin, "is missing. Name the fields that FieldPartitioner is to use.");
        }
    }

    private void timeBased() {
        origin = "path.format";
        Optional<String> pattern = builder.text(origin);
        if (pattern.isEmpty()) {
            builder.refuse(origin, "is missing. Give TimeBasedPartitioner a pattern such as " + DAILY + ".");
            return;
        }
        StringBuilder options = new StringBuilder();
        builder.positive("partition.duration.ms")
                .ifPresent(millis -> options.append(millis).append("ms, "));
        time(pattern.get(), options.toString());
    }

    private void time(String pattern, String duration) {
        String locale = Partitioning.quoteText(builder.text("locale").orElse("en"));
        items.add("format(" + Partitioning.quoteText(pattern) + ", " + duration + locale + ", " + timeSource() + ")");
    }

    private String timeSource() {
        String key = "timestamp.extractor";
        String name = builder.text(key).orElse("Wallclock");
        String kind = TranslationBuilder.isStock(name) ? name.replaceAll(".*[.$]|TimestampExtractor$", "") : "";
        return switch (kind.toLowerCase(Locale.ROOT)) {
            case "wallclock" -> "$now";
            case "record" -> "$timestamp";
            // Confluent's sink takes every number for UTC, also those of Debezium's zoneless types.
            case "recordfield" -> "utc(" + path(builder.text("timestamp.field").orElse("timestamp")) + ")";
            default -> {
                builder.refuse(
                        key,
                        "is '" + name + "', and Varve runs no custom extractor. Use Wallclock, Record or"
                                + " RecordField, or set partition.by, which also reads keys and headers.");
                yield "$now";
            }
        };
    }

    private static LevelSource path(String dotted) {
        return LevelSource.field(List.of(dotted.split("\\.", -1)));
    }

    /** Text that does not parse stays as it is, to be refused like any other {@code partition.by}. */
    private String canonical(String text) {
        try {
            return Partitioning.parse(text, builder.text("timezone").orElse("UTC"))
                    .toString();
        } catch (UserException e) {
            return text;
        }
    }

    private static boolean isValid(String item) {
        try {
            return Partitioning.parse(item, "UTC").tombstoneDirectory().isPresent();
        } catch (UserException e) {
            return false;
        }
    }
}
