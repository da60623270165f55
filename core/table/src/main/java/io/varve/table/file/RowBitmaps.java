package io.varve.table.file;

import io.varve.table.TableException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/**
 * The stored form of a set of row positions, which is both an entry of a Delta deletion vector file and Iceberg's
 * {@code deletion-vector-v1} blob: a length, a magic number, a portable 64-bit Roaring bitmap, and a CRC-32. The length
 * and the checksum are big-endian, and cover the magic number and the bitmap.
 */
public final class RowBitmaps {
    /** The bytes that the length and the checksum take. */
    public static final int FRAME_BYTES = 2 * Integer.BYTES;

    private static final int MAGIC = 0xD1D33964;

    private RowBitmaps() {}

    public static byte[] encode(Roaring64NavigableMap positions) {
        positions.runOptimize();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (DataOutputStream out = new DataOutputStream(bytes)) {
            out.writeInt(MAGIC);
            positions.serializePortable(out);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return frame(bytes.toByteArray());
    }

    /** Puts the length and the checksum around a magic number and a bitmap. */
    public static byte[] frame(byte[] content) {
        CRC32 checksum = new CRC32();
        checksum.update(content);
        return ByteBuffer.allocate(content.length + FRAME_BYTES)
                .putInt(content.length)
                .put(content)
                .putInt((int) checksum.getValue())
                .array();
    }

    /**
     * Reads what {@link #encode} or another engine wrote.
     *
     * @param place where the bytes come from, for the error
     * @throws TableException if they are damaged
     */
    public static Roaring64NavigableMap decode(byte[] blob, String place) {
        if (blob.length < FRAME_BYTES + Integer.BYTES
                || !Arrays.equals(blob, frame(Arrays.copyOfRange(blob, Integer.BYTES, blob.length - Integer.BYTES)))) {
            throw damaged(place, "its length or checksum is wrong");
        }
        try (DataInputStream in =
                new DataInputStream(new ByteArrayInputStream(blob, Integer.BYTES, blob.length - FRAME_BYTES))) {
            if (in.readInt() != MAGIC) {
                throw damaged(place, "it is not a portable Roaring bitmap");
            }
            Roaring64NavigableMap positions = new Roaring64NavigableMap();
            positions.deserializePortable(in);
            return positions;
        } catch (IOException e) {
            throw damaged(place, e.toString());
        }
    }

    private static TableException damaged(String place, String problem) {
        return new TableException("The deletion vector in " + place + " is damaged: " + problem
                + ". Restore it from a copy or from the bucket's older versions.");
    }
}
