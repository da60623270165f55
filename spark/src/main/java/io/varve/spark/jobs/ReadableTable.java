package io.varve.spark.jobs;

import io.varve.common.UserException;
import io.varve.formats.FileFormat;
import io.varve.spark.data.FileSchemas;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableShape;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import java.util.List;
import java.util.Optional;

/** The first step of each job that looks into rows. */
public final class ReadableTable {
    private ReadableTable() {}

    /**
     * How to read these value files; empty if the table has no rows yet.
     *
     * @throws UserException for a table of raw bytes
     */
    public static Optional<TableShape> shape(
            JobContext context, TableAddress address, TableState state, List<DataFile> files) {
        if (FileFormat.parse(state.layout().fileFormat()) == FileFormat.BYTES) {
            throw new UserException(address
                    + " has file.format=bytes. Such files do not mark where a row ends, so only compact takes them.");
        }
        return FileSchemas.covering(context.spark(), address, state, files)
                .map(schema -> TableShape.of(address, state, schema));
    }
}
