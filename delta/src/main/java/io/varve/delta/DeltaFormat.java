package io.varve.delta;

import io.varve.table.Setting;
import java.util.List;

/** Tables whose log is Delta Lake's. */
public final class DeltaFormat {
    static final String TYPE_WIDENING = "delta.type.widening";

    /** The keys that this format reads. */
    public static final List<Setting> SETTINGS = List.of(new Setting(
            TYPE_WIDENING,
            Setting.Type.BOOLEAN,
            "false",
            List.of(),
            "Whether a column of a Delta table may widen: int to long, float to double, more decimal digits. The first"
                    + " widening turns on Delta's typeWidening feature, which every reader of the table must then"
                    + " support. When false, a record that needs a wider column is refused."));
}
