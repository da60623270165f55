package io.varve.cli.adopt;

import io.varve.table.Table;
import java.util.List;

/** What adopting one topic's table comes to. */
record TablePlan(String name, Table table, List<PartitionStart> starts) {

    List<OldFile> aside() {
        return starts.stream().flatMap(start -> start.aside().stream()).toList();
    }
}
