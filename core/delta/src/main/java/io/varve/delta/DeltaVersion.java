package io.varve.delta;

import io.varve.delta.log.DeltaSnapshot;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.layout.Partitioning;
import org.jspecify.annotations.Nullable;

/** A version of a Delta table, with Varve's state read from it. */
record DeltaVersion(DeltaSnapshot head, TableState state, Partitioning partitioning) {

    /** What {@code earlier} has already parsed is used again. */
    static DeltaVersion of(DeltaSnapshot head, String url, @Nullable DeltaVersion earlier) {
        if (earlier != null && earlier.head.version() == head.version()) {
            return earlier;
        }
        String domain = head.domain();
        if (domain == null) {
            throw new TableException(url + " is a Delta table that Varve did not create, or that has lost the metadata"
                    + " domain " + DeltaSnapshot.DOMAIN_NAME + " with Varve's offsets. Write to another table.");
        }
        String place = "The domain " + DeltaSnapshot.DOMAIN_NAME + " in version " + head.version() + " of " + url;
        TableState state = VarveJson.readState(place, domain, earlier == null ? null : earlier.state)
                .carriedTo(head.version(), head.lastRemoval());
        return new DeltaVersion(
                head,
                state,
                earlier != null && earlier.state.layout().equals(state.layout())
                        ? earlier.partitioning
                        : Partitioning.of(state.layout()));
    }
}
