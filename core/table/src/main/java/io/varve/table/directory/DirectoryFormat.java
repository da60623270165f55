package io.varve.table.directory;

import io.varve.store.Store;
import io.varve.table.Capability;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableFormat;
import io.varve.table.TableLocation;
import java.util.Map;
import java.util.Set;

/** Plain files in Hive-style directories, under Varve's own log. */
public final class DirectoryFormat implements TableFormat {
    private static final Set<Capability> CAPABILITIES = Set.of(
            Capability.DIRECTORY_LISTING,
            Capability.ALL_FILE_FORMATS,
            Capability.SIDE_FILES,
            Capability.UNNAMED_DIRECTORIES,
            Capability.UNTYPED_LISTS);

    @Override
    public String name() {
        return "directory";
    }

    @Override
    public boolean supports(Capability capability) {
        return CAPABILITIES.contains(capability);
    }

    @Override
    public String logDirectory() {
        return DirectoryLog.ENTRIES;
    }

    @Override
    public boolean isIn(Store directory) {
        return DirectoryLog.isIn(directory);
    }

    @Override
    public Table open(TableLocation location, Map<String, String> settings, TableContext context) {
        return new DirectoryTable(this, new DirectoryLog(location.directory(), context));
    }
}
