package io.varve.formats.row;

import io.varve.formats.RowReader;
import java.io.IOException;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One format's part of a FileDecoder. Any exception that does not come from the source is taken to mean damage. */
public interface Decoder {
    RowReader open(Source source, @Nullable Set<String> columns) throws IOException;

    long count(Source source) throws IOException;
}
