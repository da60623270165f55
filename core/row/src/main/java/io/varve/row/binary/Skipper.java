package io.varve.row.binary;

import io.varve.row.BadDataException;
import org.apache.avro.Schema;

/**
 * Steps over the values of one Avro type, and makes no object of them. It is one class with a {@link Kind}, so that the
 * loop over a record's fields makes no virtual calls. {@link Skippers} compiles it, and it does not change afterwards.
 */
public final class Skipper {
    /** The starting depth for rows in files, which may nest far deeper than a Kafka record may. */
    static final int FILE_DEPTH = AvroInput.MAX_DEPTH - 2000;

    private static final Skipper[] NONE = {};

    enum Kind {
        /** So many bytes, whatever they are. */
        FIXED,
        BOOLEAN,
        LONG,
        /** An int that must lie in a range. */
        INT,
        ENUM,
        /** Bytes that must be UTF-8. */
        TEXT,
        BYTES,
        /** An array or a map, of which each item is all of the parts. */
        ITEMS,
        /** The same, with a limit on the count of items that take no bytes. */
        CHECKED_ITEMS,
        UNION,
        RECORD
    }

    final Kind kind;

    /** A fixed's size, an enum's number of symbols, the least length of bytes, or an int's lowest value. */
    int least;

    int most;

    /** What a value out of those bounds is said to be unfit for. */
    String typeName = "";

    Skipper[] parts = NONE;
    String[] fieldNames = {};
    int quickStep = QuickCheck.OTHER;
    boolean takesNoBytes;

    Skipper(Kind kind) {
        this.kind = kind;
    }

    /** For rows that Varve wrote or read from a file. It checks no more than it needs to find a value's end. */
    public static Skipper of(Schema type) {
        return new Skippers().of(type);
    }

    /** The same for each field of a record. */
    public static Skipper[] ofFields(Schema record) {
        return of(record).parts.clone();
    }

    /** An int that must lie in a range, as the values of a narrower type do. */
    public static Skipper intWithin(int least, int most, String typeName) {
        Skipper skipper = new Skipper(Kind.INT);
        skipper.least = least;
        skipper.most = most;
        skipper.typeName = typeName;
        return skipper;
    }

    /** Bytes, of which there must be at least one. */
    public static Skipper someBytes(String typeName) {
        Skipper skipper = new Skipper(Kind.BYTES);
        skipper.least = 1;
        skipper.quickStep = QuickCheck.SOME_BYTES;
        skipper.typeName = typeName;
        return skipper;
    }

    public boolean takesNoBytes() {
        return takesNoBytes;
    }

    /** What {@link QuickCheck#end} needs to know of this type. */
    public int quickStep() {
        return quickStep;
    }

    /** Steps over a value in a row of a file. */
    public void skip(AvroInput in) {
        skip(in, FILE_DEPTH);
    }

    /** Steps over a value that lies so deep in a Kafka record. */
    public void skip(AvroInput in, int depth) {
        switch (kind) {
            case FIXED -> in.skip(least);
            case BOOLEAN -> in.readBoolean();
            case LONG -> in.skipLong();
            case INT -> {
                int value = in.readInt();
                if (value < least || value > most) {
                    throw new BadDataException(value + " is out of range for " + typeName);
                }
            }
            case ENUM -> in.readIndex(least);
            case TEXT -> in.skipString();
            case BYTES -> {
                int length = in.readLength();
                if (length < least) {
                    throw new BadDataException(typeName + " has no bytes");
                }
                in.skip(length);
            }
            case ITEMS, CHECKED_ITEMS -> skipItems(in, AvroInput.deeper(depth));
            case UNION -> parts[in.readIndex(parts.length)].skip(in, depth);
            case RECORD -> skipFields(in, AvroInput.deeper(depth));
        }
    }

    private void skipItems(AvroInput in, int depth) {
        boolean empty = parts.length == 1 && parts[0].takesNoBytes;
        long seen = 0;
        while (true) {
            long count = kind == Kind.ITEMS ? in.readBlockCount() : in.readBlock(empty, (int) seen);
            if (count == 0) {
                return;
            }
            for (long i = 0; i < count && !empty; i++) {
                for (Skipper part : parts) {
                    part.skipQuickly(in, depth);
                }
            }
            seen += count;
        }
    }

    private void skipFields(AvroInput in, int depth) {
        for (int i = 0; i < parts.length; i++) {
            try {
                parts[i].skipQuickly(in, depth);
            } catch (BadDataException e) {
                throw e.in(fieldNames[i]);
            }
        }
    }

    private void skipQuickly(AvroInput in, int depth) {
        int end = QuickCheck.end(quickStep, in.bytes(), in.position());
        if (end == QuickCheck.UNSURE) {
            skip(in, depth);
        } else {
            in.skip(end - in.position());
        }
    }
}
