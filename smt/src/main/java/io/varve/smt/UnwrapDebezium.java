package io.varve.smt;

import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.connect.components.Versioned;
import org.apache.kafka.connect.connector.ConnectRecord;
import org.apache.kafka.connect.transforms.Transformation;
import org.jspecify.annotations.Nullable;

/**
 * Turns each of Debezium's change events into one flat row that says what happened to it. With any option of Debezium's
 * own {@code ExtractNewRecordState} set, it gives that transform's output instead. See docs/reference/debezium.md.
 */
public final class UnwrapDebezium<R extends ConnectRecord<R>> implements Transformation<R>, Versioned {
    private @Nullable UnaryOperator<@Nullable R> unwrap;
    private @Nullable UnwrapCounts counts;

    @Override
    public void configure(Map<String, ?> settings) {
        UnwrapConfig config = new UnwrapConfig(settings);
        close();
        UnwrapCounts fresh = new UnwrapCounts();
        unwrap = config.compatible()
                ? new CompatibleUnwrap<R>(config, fresh)::apply
                : new ChangeUnwrap<R>(config, fresh)::apply;
        fresh.register();
        counts = fresh;
    }

    @Override
    public @Nullable R apply(R record) {
        return Objects.requireNonNull(unwrap, "configure must be called first").apply(record);
    }

    @Override
    public ConfigDef config() {
        return UnwrapConfig.definition();
    }

    @Override
    public String version() {
        return Objects.requireNonNullElse(UnwrapDebezium.class.getPackage().getImplementationVersion(), "unknown");
    }

    @Override
    public void close() {
        if (counts != null) {
            counts.unregister();
            counts = null;
        }
    }
}
