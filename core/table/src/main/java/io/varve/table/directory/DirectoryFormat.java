package io.varve.table.directory;

import io.varve.store.Store;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableFormat;
import java.util.Map;

/** Plain files in Hive-style directories, under Varve's own log. */
public final class DirectoryFormat implements TableFormat {

    @Override
    public String name() {
        return "directory";
    }

    @Override
    public boolean isIn(Store directory) {
        return DirectoryLog.isIn(directory);
    }

    @Override
    public Table open(Store directory, Map<String, String> settings, TableContext surroundings) {
        return new DirectoryTable(new DirectoryLog(directory, surroundings));
    }
}
