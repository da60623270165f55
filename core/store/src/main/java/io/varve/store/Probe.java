package io.varve.store;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Optional;

/** Tries, in a scratch directory, each operation that a writer needs. */
public final class Probe {
    /** How a scratch directory's name starts; readers skip it. */
    public static final String PREFIX = "_varve-probe-";

    private static final byte[] CONTENT = {'v'};

    private Probe() {}

    /** Leaves no file in {@code scratch}, unless it throws. */
    public static void run(Store scratch) {
        // The answer to the first put does not count: a client's own retry can find the name taken.
        scratch.create("entry", CONTENT);
        boolean overwrote = scratch.create("entry", new byte[] {'x'});
        byte[] found = scratch.read("entry").orElse(new byte[0]);
        Optional<String> first = scratch.first("", "entry"::equals);
        scratch.delete("entry");
        require(scratch, !overwrote, "let a second put overwrite the first (it ignores If-None-Match)");
        require(scratch, Arrays.equals(found, CONTENT), "did not return what was just written");
        require(scratch, first.isPresent(), "did not list what was just written");

        scratch.abort("dropped", stage(scratch, "dropped"));
        String handle = stage(scratch, "kept");
        boolean hidden = scratch.stat("kept").isEmpty();
        scratch.staged();
        boolean completed = scratch.complete("kept", handle);
        scratch.delete("kept");
        require(scratch, hidden, "showed an upload before it was completed");
        require(scratch, completed, "lost an upload before it was completed");
    }

    private static String stage(Store scratch, String path) {
        try (Store.Upload upload = scratch.upload(path)) {
            upload.out().write(CONTENT);
            return upload.finish();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static void require(Store scratch, boolean held, String otherwise) {
        if (!held) {
            throw new StoreException(
                    "The store at " + scratch.url() + " " + otherwise + ", so Varve cannot write to it exactly once."
                            + " Use a store that docs/reference/storage.md lists.",
                    false,
                    null);
        }
    }
}
