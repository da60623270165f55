package io.varve.delta;

import io.varve.common.Setting;
import io.varve.delta.log.DeltaCheckpoint;
import io.varve.delta.log.LogListing;
import io.varve.delta.schema.DeltaSchema;
import io.varve.store.Store;
import io.varve.store.StoreSettings;
import io.varve.table.Capability;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableFormat;
import io.varve.table.TableLocation;
import java.util.List;
import java.util.Map;

/** Tables whose log is Delta Lake's. */
public final class DeltaFormat implements TableFormat {

    private static final Setting WIDENING = new Setting(
            DeltaSchema.WIDENING_KEY,
            Setting.Type.BOOLEAN,
            "false",
            List.of(),
            "Whether a column of an append table may widen, as from int to long. If not, a record that needs"
                    + " a wider column is a schema conflict. The first widening turns on Delta's `typeWidening` feature,"
                    + " which [some engines cannot read](delta.md#columns).");

    private static final Setting CHECKPOINTS = new Setting(
            "delta.checkpoint.interval",
            Setting.Type.LONG,
            "100",
            List.of(),
            "The number of commits between checkpoints of the Delta log. The table property"
                    + " `delta.checkpointInterval` takes precedence.");

    @Override
    public String name() {
        return "delta";
    }

    @Override
    public String displayName() {
        return "Delta";
    }

    @Override
    public String title() {
        return "Delta Lake";
    }

    @Override
    public List<Setting> settings() {
        return List.of(WIDENING, CHECKPOINTS);
    }

    @Override
    public boolean supports(Capability capability) {
        return capability == Capability.SNAPSHOTS || capability == Capability.ROW_DELETES;
    }

    @Override
    public String logDirectory() {
        return LogListing.DIRECTORY;
    }

    @Override
    public boolean isIn(Store directory) {
        return directory.stat(DeltaCheckpoint.POINTER).isPresent()
                || directory
                        .first(LogListing.DIRECTORY, name -> name.startsWith("0"))
                        .isPresent();
    }

    @Override
    public Table open(TableLocation location, Map<String, String> settings, TableContext context) {
        StoreSettings values = new StoreSettings(settings);
        return new DeltaTable(
                this, location.directory(), context, values.flag(WIDENING).orElse(false), (int)
                        values.number(CHECKPOINTS, 1, 1_000_000));
    }
}
