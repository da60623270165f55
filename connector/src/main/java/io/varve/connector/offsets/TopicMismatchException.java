package io.varve.connector.offsets;

import org.apache.kafka.connect.errors.ConnectException;

/** A table's offsets are not proven to stand for the records that Kafka has at those offsets. */
public final class TopicMismatchException extends ConnectException {
    private static final long serialVersionUID = 1L;

    TopicMismatchException(String message) {
        super(message);
    }
}
