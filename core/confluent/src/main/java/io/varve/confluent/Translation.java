package io.varve.confluent;

import java.util.List;
import java.util.Map;

/**
 * A config in Varve's own keys.
 *
 * @param settings the config with Confluent's keys replaced; all others are as they were
 * @param origins for each setting that was worked out, the key that it came from
 * @param faults the keys that are refused, each with the cause and the remedy
 */
public record Translation(
        Map<String, String> settings, Map<String, String> origins, Map<String, String> faults, List<String> warnings) {}
