package io.varve.row.binary;

import java.io.IOException;
import java.io.OutputStream;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/** A growing buffer whose array can be used in place. Fixed-width numbers are little-endian. */
public final class Bytes extends OutputStream {
    private static final VarHandle INT = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
    private static final VarHandle LONG = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final int LARGEST_ARRAY = Integer.MAX_VALUE - 8;
    private static final byte[] EMPTY = {};

    /** The largest count that Avro writes in one byte, 63. */
    private static final byte FULL_BLOCK = 126;

    private byte[] array = EMPTY;
    private int size;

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
        long roomy = Math.min(LARGEST_ARRAY, array.length * 3L / 2 + 64);
        array = Arrays.copyOf(array, Math.max(Math.addExact(size, more), (int) roomy));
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

    public void writeInt(int value) {
        INT.set(reserve(4), size, value);
        size += 4;
    }

    public void writeLong(long value) {
        LONG.set(reserve(8), size, value);
        size += 8;
    }

    public void writeVarint(long value) {
        byte[] to = reserve(10);
        int at = size;
        long rest = value;
        while ((rest & ~0x7FL) != 0) {
            to[at++] = (byte) (rest | 0x80);
            rest >>>= 7;
        }
        to[at] = (byte) rest;
        size = at + 1;
    }

    /** Avro's int and long. */
    public void writeZigZag(long value) {
        writeVarint((value << 1) ^ (value >> 63));
    }

    /** Avro's bytes and string. */
    public void writeSized(byte[] bytes, int offset, int length) {
        writeZigZag(length);
        write(bytes, offset, length);
    }

    public void writeSized(byte[] bytes) {
        writeSized(bytes, 0, bytes.length);
    }

    /** Starts an Avro array or map whose length is not known yet. Returns the place of its block's one-byte count. */
    public int startBlock() {
        write(0);
        return size - 1;
    }

    /** Counts the item that is written next, in a new block if this one is full, and returns the count's place. */
    public int countItem(int block) {
        int open = array[block] == FULL_BLOCK ? startBlock() : block;
        array[open] = (byte) (array[open] + 2);
        return open;
    }

    public void endBlocks(int block) {
        if (array[block] != 0) {
            write(0);
        }
    }

    public void writeTo(OutputStream out) throws IOException {
        out.write(array, 0, size);
    }

    public byte[] toArray() {
        return Arrays.copyOf(array, size);
    }
}
