package io.varve.delta;

import io.varve.common.Setting;
import io.varve.store.Store;
import io.varve.store.StoreSettings;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableFormat;
import java.util.List;
import java.util.Map;

/** Tables whose log is Delta Lake's. */
public final class DeltaFormat implements TableFormat {
    static final String NAME = "delta";
    static final String TYPE_WIDENING = "delta.type.widening";

    private static final Setting WIDENING = new Setting(
            TYPE_WIDENING,
            Setting.Type.BOOLEAN,
            "false",
            List.of(),
            "Whether a column of a Delta table may widen: int to long, float to double, more decimal digits. The first"
                    + " widening turns on Delta's typeWidening feature, which every reader of the table must then"
                    + " support; delta-rs, and so Polars and pandas, do not. When false, a record that needs a wider column is refused.");

    private static final Setting CHECKPOINTS = new Setting(
            "delta.checkpoint.interval",
            Setting.Type.LONG,
            "100",
            List.of(),
            "How many versions of a Delta table lie between checkpoints. The table's own delta.checkpointInterval"
                    + " property wins.");

    /** The keys that this format reads. */
    public static final List<Setting> SETTINGS = List.of(WIDENING, CHECKPOINTS);

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public boolean isIn(Store directory) {
        return directory.stat(DeltaCheckpoint.POINTER).isPresent()
                || directory
                        .first(LogListing.DIRECTORY, name -> name.startsWith("0"))
                        .isPresent();
    }

    @Override
    public Table open(Store directory, Map<String, String> settings, TableContext surroundings) {
        StoreSettings values = new StoreSettings(settings);
        return new DeltaTable(directory, surroundings, values.flag(WIDENING).orElse(false), (int)
                values.number(CHECKPOINTS, 1, 1_000_000));
    }
}
