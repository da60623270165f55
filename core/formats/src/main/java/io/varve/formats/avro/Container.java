package io.varve.formats.avro;

import io.varve.formats.Compression;
import io.varve.row.binary.Bytes;
import java.util.zip.CRC32;

/** What writer and reader share of Avro's container format. */
final class Container {
    /** "Obj" and 1, read as a little-endian number. */
    static final int MAGIC = 0x016A624F;

    static final int SYNC_BYTES = 16;
    static final String SCHEMA = "avro.schema";
    static final String CODEC = "avro.codec";

    private Container() {}

    static String name(Compression codec) {
        return switch (codec) {
            case NONE -> "null";
            case ZSTD -> "zstandard";
            default -> codec.toString();
        };
    }

    /** What follows a snappy block, read as a little-endian number. */
    static int checksum(Bytes raw) {
        CRC32 crc = new CRC32();
        crc.update(raw.array(), 0, raw.size());
        return Integer.reverseBytes((int) crc.getValue());
    }
}
