package io.varve.cli.adopt;

import io.varve.formats.DamagedFileException;
import io.varve.formats.FileDecoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.store.Store;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.SeekableByteChannel;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Counts the records in a file of the old sink. */
final class RowCounts {
    /** The suffix decides, since key files, and files from an earlier config, have formats of their own. */
    private static final Pattern SUFFIX = Pattern.compile("\\.(parquet|avro|json)(\\.gz)?$");

    private RowCounts() {}

    /** Empty for a damaged file, and for raw bytes, where a value may hold the separator. */
    static OptionalLong of(Store table, String path) {
        Matcher suffix = SUFFIX.matcher(path);
        if (!suffix.find()) {
            return OptionalLong.empty();
        }
        FileDecoder decoder = FileDecoder.of(FileOptions.of(FileFormat.parse(suffix.group(1))), null);
        try (SeekableByteChannel file = table.open(path)) {
            return OptionalLong.of(decoder.count(file, path));
        } catch (DamagedFileException e) {
            return OptionalLong.empty();
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot read " + table.url() + "/" + path, e);
        }
    }
}
