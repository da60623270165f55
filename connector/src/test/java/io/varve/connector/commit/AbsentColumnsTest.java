package io.varve.connector.commit;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.RunningTask;
import io.varve.store.Stores;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.TableState;
import io.varve.table.Tables;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AbsentColumnsTest {
    @TempDir
    Path lake;

    @Test
    void theTableNamesAColumnForAsLongAsTheEventsLackIt() {
        assertThat(absentAfter(event(0, "id", "email"), event(1, "id"))).isEqualTo("email");
        assertThat(absentAfter(event(2, "id", "EMAIL"))).isEmpty();
    }

    private String absentAfter(SinkRecord... events) {
        assertThat(RunningTask.write(RunningTask.config(lake), List.of(events))).isEmpty();
        TableLocation location =
                TableLocation.of(Stores.open(lake.resolve("users").toString(), Map.of()));
        return Tables.find(location, Map.of(), TableContext.system("test", Runnable::run))
                .flatMap(Table::state)
                .orElseThrow()
                .properties()
                .getOrDefault(TableState.ABSENT_COLUMNS, "");
    }

    private static SinkRecord event(long offset, String... columns) {
        SchemaBuilder builder = SchemaBuilder.struct().field("__op", Schema.STRING_SCHEMA);
        List.of(columns).forEach(column -> builder.field(column, Schema.OPTIONAL_STRING_SCHEMA));
        Schema schema = builder.build();
        return new SinkRecord(
                "users",
                0,
                null,
                null,
                schema,
                new Struct(schema).put("__op", "c"),
                offset,
                1_000L,
                TimestampType.CREATE_TIME);
    }
}
