package io.varve.upsert.files;

import io.varve.cdc.fold.RowKey;
import io.varve.cdc.row.KeyEncoder;
import io.varve.cdc.row.RowFields;
import io.varve.row.binary.Bytes;
import io.varve.upsert.index.Hashes;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.avro.Schema;

/**
 * Turns the columns that tell rows apart into 128 bits of their SHA-256, which stand for the key from then on. A hash
 * that could be made to collide would let one user's key delete another's row. It is for one thread.
 */
public final class KeyHasher {
    private final RowFields fields;
    private final KeyEncoder encoder;
    private final MessageDigest digest;

    public KeyHasher(Schema identity) {
        fields = new RowFields(identity);
        encoder = new KeyEncoder(identity, IntStream.range(0, fields.count()).toArray());
        try {
            digest = MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JVM has SHA-256", e);
        }
    }

    public RowKey hash(byte[] identity, int length) {
        Bytes encoded = encoder.encode(fields.of(identity, 0, length));
        digest.update(encoded.array(), 0, encoded.size());
        return new RowKey(Arrays.copyOf(digest.digest(), Hashes.HASH_BYTES));
    }

    /** The values that were last hashed. */
    public RowFields values() {
        return fields;
    }
}
