package io.varve.row.binary;

import io.varve.row.BadDataException;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.function.Supplier;

/** A growing buffer whose array can be used in place. Fixed-width numbers are little-endian (LE). */
public sealed class Bytes extends OutputStream permits AvroOutput {
    private static final VarHandle INT = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
    private static final VarHandle LONG = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final int LARGEST_ARRAY = Integer.MAX_VALUE - 8;
    private static final byte[] EMPTY = {};

    static final int MAX_VARINT_BYTES = 10;

    /** Room after a large write, so that the few bytes that follow it do not cost another copy. */
    private static final int MAX_SLACK = 512;

    byte[] array = EMPTY;
    int size;
    private final int maxBytes;
    private final Supplier<RuntimeException> tooLarge;

    public Bytes() {
        this(LARGEST_ARRAY, () -> new BadDataException("it takes more than the 2 GiB that a buffer holds"));
    }

    Bytes(int maxBytes, Supplier<RuntimeException> tooLarge) {
        this.maxBytes = maxBytes;
        this.tooLarge = tooLarge;
    }

    public static int intAt(byte[] bytes, int at) {
        return (int) INT.get(bytes, at);
    }

    public static long longAt(byte[] bytes, int at) {
        return (long) LONG.get(bytes, at);
    }

    public static void setLong(byte[] bytes, int at, long value) {
        LONG.set(bytes, at, value);
    }

    public static void setInt(byte[] bytes, int at, int value) {
        INT.set(bytes, at, value);
    }

    public byte[] array() {
        return array;
    }

    public int size() {
        return size;
    }

    /** Cuts the buffer, or takes in bytes that were put straight into the {@link #reserve}d array. */
    public void resize(int newSize) {
        size = newSize;
    }

    public void clear() {
        size = 0;
    }

    /** Clears, and gives the memory back if there is more than {@code keep} bytes of it. */
    public void trim(int keep) {
        size = 0;
        if (array.length > keep) {
            array = EMPTY;
        }
    }

    /** The array, with room for this many more bytes. */
    public byte[] reserve(int more) {
        if (more > array.length - size) {
            grow(more);
        }
        return array;
    }

    private void grow(int more) {
        requireRoom(more);
        long needed = (long) size + more + Math.min(more / 8, MAX_SLACK);
        array = Arrays.copyOf(array, (int) Math.min(maxBytes, Math.max(needed, array.length * 3L / 2 + 64)));
    }

    final void requireRoom(int more) {
        if (more > maxBytes - size) {
            throw tooLarge.get();
        }
    }

    @Override
    public void write(int b) {
        reserve(1)[size++] = (byte) b;
    }

    @Override
    public void write(byte[] bytes) {
        write(bytes, 0, bytes.length);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        System.arraycopy(bytes, offset, reserve(length), size, length);
        size += length;
    }

    public void write(Bytes other) {
        write(other.array, 0, other.size);
    }

    public void writeIntLE(int value) {
        INT.set(reserve(4), size, value);
        size += 4;
    }

    public void writeLongLE(long value) {
        LONG.set(reserve(8), size, value);
        size += 8;
    }

    public void writeVarint(long value) {
        byte[] to = reserve(MAX_VARINT_BYTES);
        int at = size;
        long rest = value;
        while ((rest & ~0x7FL) != 0) {
            to[at++] = (byte) (rest | 0x80);
            rest >>>= 7;
        }
        to[at] = (byte) rest;
        size = at + 1;
    }

    public void writeZigZag(long value) {
        writeVarint((value << 1) ^ (value >> 63));
    }

    public void writeTo(OutputStream out) throws IOException {
        out.write(array, 0, size);
    }

    public byte[] toArray() {
        return Arrays.copyOf(array, size);
    }
}
