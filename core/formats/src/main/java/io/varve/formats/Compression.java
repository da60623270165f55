package io.varve.formats;

import io.varve.common.UserException;
import java.util.Arrays;
import java.util.Locale;

/** The codecs. {@link FileFormat#compressions} says which of them a format has. */
public enum Compression {
    NONE("", 0, -1),
    SNAPPY(".snappy", 0, -1),
    GZIP(".gz", 0, 9),
    DEFLATE(".deflate", 0, 9),
    ZSTD(".zst", -7, 22),
    LZ4(".lz4", 1, 17),
    BZIP2(".bz2", 1, 9),
    XZ(".xz", 0, 9);

    private final String suffix;
    private final int minLevel;
    private final int maxLevel;

    Compression(String suffix, int minLevel, int maxLevel) {
        this.suffix = suffix;
        this.minLevel = minLevel;
        this.maxLevel = maxLevel;
    }

    /** The codec of a file that is compressed as a whole, by the end of its name. */
    public static Compression ofFile(String name) {
        return Arrays.stream(values())
                .filter(codec -> codec != NONE && name.endsWith(codec.suffix))
                .findFirst()
                .orElse(NONE);
    }

    /** What the name of a file that is compressed as a whole ends in. */
    public String suffix() {
        return suffix;
    }

    void checkLevel(int level) {
        if (minLevel > maxLevel) {
            throw new UserException("Compression " + this + " has no levels; leave the level unset");
        }
        if (level < minLevel || level > maxLevel) {
            throw new UserException(
                    "The level of " + this + " must be from " + minLevel + " to " + maxLevel + ", not " + level);
        }
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
