package io.varve.spark.materialize;

import io.varve.spark.data.FileOrder;
import io.varve.spark.data.TableFrames;
import io.varve.spark.data.TableRowReader;
import io.varve.table.file.DataFile;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * The files that one task reads.
 *
 * @param index of the first of them, among the source's files of this run or among the target's
 */
record InputSplit(boolean ofTarget, int index, List<DataFile> files) implements Serializable {
    private static final long BYTES_PER_TASK = 32 << 20;

    static List<InputSplit> ofSource(List<DataFile> files) {
        List<InputSplit> inputs = new ArrayList<>();
        int index = 0;
        for (List<DataFile> group :
                TableFrames.group(files.stream().sorted(FileOrder.WRITTEN).toList(), BYTES_PER_TASK)) {
            inputs.add(new InputSplit(false, index, List.copyOf(group)));
            index += group.size();
        }
        return inputs;
    }

    /** Gives the reader once at each of its rows, and closes it with the stream. */
    static Stream<TableRowReader> stream(TableRowReader rows) {
        return Stream.generate(() -> rows).takeWhile(TableRowReader::next).onClose(rows::close);
    }

    long bytes() {
        return files.stream().mapToLong(DataFile::bytes).sum();
    }
}
