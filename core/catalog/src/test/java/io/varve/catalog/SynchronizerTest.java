package io.varve.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.common.SettingException;
import io.varve.delta.Feeder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The contract on a catalog in memory, and what happens when that catalog fails. */
class SynchronizerTest extends CatalogContract {
    private final Fake fake = new Fake();

    @Override
    Metastore.Service service() {
        return fake;
    }

    @Override
    List<String> partitions(String table) {
        return List.copyOf(fake.partitions.getOrDefault(table, Set.of()));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
    void whicheverRequestFailsALaterCallCatchesUp(int failing) {
        Feeder feeder = feeder("t", "directory");
        fake.failing = failing;
        int failures = 0;
        for (String directory : List.of("k=a", "k=b")) {
            feeder.feed(directory, IDS, "{'id':1}");
            try {
                sync("t", feeder);
            } catch (CatalogException outage) {
                failures++;
            }
        }
        sync("t", feeder);

        assertThat(failures).isEqualTo(1);
        assertThat(partitions("t")).containsExactlyInAnyOrder("[a] k=a", "[b] k=b");
    }

    @Test
    void aRefusedDirectoryHoldsUpNoColumn() {
        Feeder feeder = feeder("t", "directory");
        feeder.feed("k=a", IDS, "{'id':1}");
        sync("t", feeder);
        feeder.feed("k=b", Feeder.schema(Feeder.field("note", "string")), "{'note':'new'}");
        fake.requests.clear();
        fake.failing = 2;

        assertThatThrownBy(() -> sync("t", feeder)).isInstanceOf(CatalogException.class);
        assertThat(fake.requests).containsExactly("find", "add", "update");
        assertThat(fake.tables.get("t").columns())
                .extracting(HiveDefinition.HiveColumn::name)
                .contains("note");
        sync("t", feeder);
        assertThat(partitions("t")).contains("[b] k=b");
    }

    @Test
    void aCallWithNothingNewOnlyReads() {
        Feeder feeder = feeder("t", "directory");
        feeder.feed("k=a", IDS, "{'id':1}");
        sync("t", feeder);
        fake.requests.clear();
        sync("t", feeder);

        assertThat(fake.requests).containsExactly("find");
    }

    @Test
    void aTableThatWasMadeAgainIsListed() {
        Feeder old = feeder("t", "directory");
        old.feed("k=a", IDS, "{'id':1}");
        old.feed("k=a", IDS, "{'id':2}");
        sync("t", old);
        lake.list("t").forEach(file -> lake.delete(file.path()));
        Feeder again = feeder("t", "directory");
        again.feed("k=b", IDS, "{'id':1}");
        sync("t", again);

        assertThat(partitions("t")).contains("[b] k=b");
    }

    @ParameterizedTest
    @CsvSource({
        "hive, '', default, catalog.url",
        "hive, jdbc:hive2://host, default, catalog.url",
        "hive, host:9083, my-lake, catalog.database",
        "glue, thrift://host, default, catalog.url",
        "unity, '', default, catalog"
    })
    void aWrongSettingIsNamed(String kind, String url, String database, String key) {
        assertThatThrownBy(
                        () -> Catalogs.open(Map.of("catalog", kind, "catalog.url", url, "catalog.database", database)))
                .isInstanceOfSatisfying(
                        SettingException.class, e -> assertThat(e.key()).isEqualTo(key));
    }

    private static final class Fake implements Metastore, Metastore.Service {
        final Map<String, Registration> tables = new HashMap<>();
        final Map<String, Set<String>> partitions = new HashMap<>();
        final List<String> requests = new ArrayList<>();
        int failing;

        @Override
        public Optional<Registration> find(String table) {
            request("find");
            return Optional.ofNullable(tables.get(table));
        }

        @Override
        public void create(String table, HiveDefinition definition) {
            request("create");
            tables.putIfAbsent(
                    table,
                    new Registration(definition.location(), definition.columns(), Map.copyOf(definition.parameters())));
        }

        @Override
        public void addPartitions(String table, HiveDefinition definition, List<Partition> added) {
            request("add");
            assertThat(added).hasSizeLessThanOrEqualTo(Synchronizer.BATCH);
            added.forEach(partition -> partitions
                    .computeIfAbsent(table, name -> new LinkedHashSet<>())
                    .add(partition.values() + " " + partition.location().replaceFirst(".*/", "")));
        }

        @Override
        public void dropPartition(String table, List<String> values) {
            request("drop");
            partitions.get(table).removeIf(partition -> partition.startsWith(values + " "));
        }

        @Override
        public void update(String table, UnaryOperator<Registration> change) {
            request("update");
            tables.put(table, change.apply(tables.get(table)));
        }

        @Override
        public Metastore connect() {
            return this;
        }

        @Override
        public boolean isOnAws() {
            return false;
        }

        @Override
        public void close() {}

        private void request(String kind) {
            requests.add(kind);
            if (requests.size() == failing) {
                throw new CatalogException("down", null);
            }
        }
    }
}
