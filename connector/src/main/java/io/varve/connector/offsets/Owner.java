package io.varve.connector.offsets;

/**
 * The connector under whose name a task claims partitions.
 *
 * @param startedAt when this task started, in epoch milliseconds
 */
public record Owner(String name, long startedAt) {}
