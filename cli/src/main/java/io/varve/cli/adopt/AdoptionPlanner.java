package io.varve.cli.adopt;

import io.varve.cli.Lake;
import io.varve.common.UserException;
import io.varve.confluent.OldSink;
import io.varve.connector.config.SinkConfig;
import io.varve.formats.FileFormat;
import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.table.Layout;
import io.varve.table.Table;
import io.varve.table.TableLocation;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.file.FileNames;
import io.varve.table.offsets.SourcePartition;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;

/** Looks at Kafka and the store, and works out what adopting would do. It changes nothing. */
final class AdoptionPlanner {
    private final SinkConfig config;
    private final OldSink sink;
    private final OldGroup group;
    private final Lake lake;
    private final AdoptionMessages messages;
    private final Map<TopicPartition, OffsetAndMetadata> offsets;

    AdoptionPlanner(SinkConfig config, OldSink sink, OldGroup group, Lake lake, AdoptionMessages messages) {
        this.config = config;
        this.sink = sink;
        this.group = group;
        this.lake = lake;
        this.messages = messages;
        this.offsets = group.offsets();
    }

    List<TablePlan> plans() {
        Set<String> existing = group.allTopics();
        Set<String> topics = new TreeSet<>(config.topics(existing));
        topics.stream()
                .filter(topic -> !existing.contains(topic))
                .forEach(topic -> messages.notes().add(topic + ": Kafka has no such topic."));
        topics.retainAll(existing);
        if (topics.isEmpty()) {
            messages.errors()
                    .add("Kafka has none of the config's topics. Check topics, topics.regex and --bootstrap-servers.");
        }
        if (config.tableNames().readsRecords()) {
            messages.errors()
                    .add(
                            "table.name reads each record, so no directory is a topic's own. Adopt with a table.name that is made of the topic.");
            return List.of();
        }
        if (config.mayRenameTopics()) {
            messages.notes().add("An SMT may rename topics. Only the directories of the original names are adopted.");
        }
        return topics.stream().flatMap(topic -> plan(topic).stream()).toList();
    }

    private Optional<TablePlan> plan(String topic) {
        String name = config.tableName(topic);
        Table table = Tables.open(
                new TableLocation(lake.store(), name), config.tableFormat(), config.settings(), lake.tableContext());
        if (isTakenOver(table, name, topic)) {
            return Optional.empty();
        }
        Map<Integer, List<OldFile>> files = files(table.store(), topic);
        if (sink.resumesFromFiles()) {
            checkLastCommit(name, topic);
        } else if (offsets.isEmpty() && !files.isEmpty()) {
            messages.errors()
                    .add(topic + ": it has files, but the group " + group.id() + " has no offsets. Name the old sink's"
                            + " group with --group. If its offsets have expired, set each to the first offset of its"
                            + " partition's last file, with kafka-consumer-groups --reset-offsets.");
            return Optional.empty();
        }
        if (files.isEmpty()
                && config.mayRenameTopics()
                && offsets.entrySet().stream()
                        .anyMatch(offset -> offset.getKey().topic().equals(topic)
                                && offset.getValue().offset() > 0)) {
            messages.errors()
                    .add(topic + ": the old sink has read it, but "
                            + table.store().url() + " has no file, so an SMT may"
                            + " have renamed it. Find its directory, move aside the files whose first offset is at or"
                            + " past the group's, and switch without adopt: Varve starts where the group is.");
            return Optional.empty();
        } else if (files.isEmpty()) {
            messages.notes().add(topic + ": " + table.store().url() + " has no file of the old sink.");
        }
        checkDirectories(name, files);
        // Raw files may have any suffix, that of JSON among them.
        boolean raw = config.table(name).fileOptions().format() == FileFormat.BYTES;
        Function<OldFile, OptionalLong> rowCounts =
                file -> raw ? OptionalLong.empty() : RowCounts.of(table.store(), file.path());
        List<PartitionStart> starts = new ArrayList<>();
        for (GroupPosition position : group.positions(topic, offsets)) {
            List<OldFile> own = files.getOrDefault(position.partition().partition(), List.of());
            starts.add(new StartFinder(sink, position, own, rowCounts, messages).find());
        }
        return Optional.of(new TablePlan(name, table, starts));
    }

    /** Once a connector of Varve's has run, the table's offsets are the truth, and the group's only trail them. */
    private boolean isTakenOver(Table table, String name, String topic) {
        Optional<TableState> state = table.state();
        if (state.isEmpty()) {
            return false;
        }
        for (SourcePartition source : state.get().sources().keySet()) {
            String owner = state.get().progress(source).owner();
            if (source.topic().equals(topic) && source.sourceId().equals(config.sourceId()) && !owner.isEmpty()) {
                messages.notes()
                        .add(topic + ": Varve's connector " + owner + " already writes it, so it is left as it is.");
                return true;
            }
        }
        Layout layout = config.table(name).layout();
        if (!state.get().layout().equals(layout)) {
            messages.errors()
                    .add(name + ": it is already a table of Varve's, with "
                            + state.get().layout().describe(table.format()) + ", but the config has "
                            + layout.describe(table.format())
                            + ". Use the config that it was made with.");
        }
        return false;
    }

    private Map<Integer, List<OldFile>> files(Store table, String topic) {
        var names = sink.fileNames(topic);
        Map<Integer, List<OldFile>> files = new TreeMap<>();
        for (Store.Entry entry : table.list("")) {
            String path = entry.path();
            // A topic's name may start with an underscore, so only the directory says whether readers see the file.
            String directory = path.substring(0, path.lastIndexOf('/') + 1);
            if (FileNames.isData(directory + "file")) {
                names.apply(path.substring(directory.length()))
                        .ifPresent(name -> files.computeIfAbsent(name.partition(), partition -> new ArrayList<>())
                                .add(new OldFile(path, entry.bytes(), name)));
            }
        }
        return files;
    }

    private void checkDirectories(String name, Map<Integer, List<OldFile>> files) {
        Optional<OldFile> newest =
                files.values().stream().flatMap(List::stream).max(Comparator.comparingLong(OldFile::firstOffset));
        try {
            newest.ifPresent(file -> config.table(name).partitioning().texts(file.directory()));
        } catch (UserException e) {
            messages.notes().add(name + ": " + e.getMessage() + ", so readers will meet two layouts.");
        }
    }

    private void checkLastCommit(String name, String topic) {
        List<String> temporary = lake.store().list(sink.temporaryDirectory(name)).stream()
                .map(Store.Entry::path)
                .toList();
        if (temporary.isEmpty()) {
            return;
        }
        try (Store logs = Stores.open(sink.logsUrl(topic), config.settings())) {
            WriteAheadLogs.unfinished(logs, temporary)
                    .ifPresent(path -> messages.errors()
                            .add(topic + ": the old sink died while committing " + path + ". Run it until it has"
                                    + " recovered, and stop it again."));
        }
    }
}
