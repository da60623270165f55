package io.varve.formats.read;

import io.varve.formats.RowReader;
import java.io.IOException;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One format's part of a FileDecoder. Any exception that does not come from the source is taken to mean damage. */
public interface FormatDecoder {
    /** How many schemas, or choices of columns, a decoder keeps a plan for. */
    int MAX_PLANS = 256;

    RowReader open(InputFile source, @Nullable Set<String> columns) throws IOException;

    long count(InputFile source) throws IOException;
}
