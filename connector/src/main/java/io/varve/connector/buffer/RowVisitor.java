package io.varve.connector.buffer;

import java.io.IOException;

/** Takes buffered rows one by one. The bytes are only good during the call. */
@FunctionalInterface
public interface RowVisitor {
    void visit(int tag, byte[] bytes, int offset, int length) throws IOException;
}
