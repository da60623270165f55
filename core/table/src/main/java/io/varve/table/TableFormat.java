package io.varve.table;

import io.varve.common.Setting;
import io.varve.store.Store;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/**
 * The provider of one table format. Providers are found with {@link java.util.ServiceLoader}, so adding one takes only
 * its jar. The defaults suit a format whose tables are known by their directories; one that names its tables in a
 * catalog overrides {@link #exists} and {@link #namesInCatalog}.
 *
 * <p>Every {@code settings} parameter holds all of the sink's keys, of which a format reads its own.
 */
public interface TableFormat {
    /** The value of {@code table.format} that chooses it. */
    String name();

    /** What stands before the word "table" in a message, such as "Delta". */
    default String displayName() {
        return name();
    }

    /** The heading of its settings, such as "Delta Lake". */
    default String title() {
        return displayName();
    }

    /** The keys that it reads. They become part of the sink's config definition. */
    default List<Setting> settings() {
        return List.of();
    }

    /** The starts of keys whose ends the user chooses, such as those that it passes on to a library. */
    default List<String> settingPrefixes() {
        return List.of();
    }

    /** Refuses values of its keys that cannot work together, with a {@code SettingException}. Makes no request. */
    default void check(Map<String, String> settings) {}

    /** Whether its tables commit through the catalog that the settings name, so that nothing else need register them. */
    default boolean usesCatalog(Map<String, String> settings) {
        return false;
    }

    boolean supports(Capability capability);

    /** Where a table keeps its log, relative to the table's directory. */
    String logDirectory();

    /** Whether the directory holds a log of this format. */
    boolean isIn(Store directory);

    /** Whether there is a table of this format at a location. */
    default boolean exists(TableLocation location, Map<String, String> settings) {
        return isIn(location.directory());
    }

    /** The names of a lake's tables that a search of its directories would miss. */
    default Collection<String> namesInCatalog(Store lake, Map<String, String> settings) {
        return List.of();
    }

    /** Opens a table that need not exist yet; {@link Table#create} starts it. Makes no request. */
    Table open(TableLocation location, Map<String, String> settings, TableContext context);
}
