package io.varve.registry;

import io.varve.registry.config.RegistryConfig;
import io.varve.registry.config.RegistryOption;
import java.util.Locale;
import org.slf4j.LoggerFactory;

/** How a subject is named. */
enum SubjectStrategy {
    TOPIC,
    RECORD,
    TOPIC_RECORD;

    /** Takes Confluent's class names, with or without their package. */
    static SubjectStrategy of(RegistryConfig config, RegistryOption option) {
        String name = config.required(option);
        return switch (name.substring(name.lastIndexOf('.') + 1).toLowerCase(Locale.ROOT)) {
            case "topicnamestrategy" -> TOPIC;
            case "recordnamestrategy" -> RECORD;
            case "topicrecordnamestrategy" -> TOPIC_RECORD;
            case "associatednamestrategy" -> {
                LoggerFactory.getLogger(SubjectStrategy.class)
                        .warn("{}: associations are not looked up; subjects are named after the topic", option.key());
                yield TOPIC;
            }
            default ->
                throw RegistryConfig.invalid(
                        option,
                        "'" + name + "' is not one of TopicNameStrategy, RecordNameStrategy, TopicRecordNameStrategy");
        };
    }
}
