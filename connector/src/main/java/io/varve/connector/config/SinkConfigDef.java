package io.varve.connector.config;

import io.varve.common.Setting;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.config.ConfigDef;

/** The keys as Connect's {@link ConfigDef}, which describes them to tools. {@link SettingValues} does the parsing. */
final class SinkConfigDef {
    private SinkConfigDef() {}

    static ConfigDef build() {
        ConfigDef definition = new ConfigDef();
        Keys.groups().forEach((group, settings) -> {
            int order = 0;
            for (Setting setting : settings) {
                definition.define(
                        setting.key(),
                        ConfigDef.Type.valueOf(setting.type().name()),
                        setting.defaultValue(),
                        importance(setting),
                        setting.doc(),
                        group,
                        ++order,
                        ConfigDef.Width.NONE,
                        setting.key(),
                        new Choices(setting.choices()));
            }
        });
        return definition;
    }

    private static ConfigDef.Importance importance(Setting setting) {
        return List.of(Keys.LAKE_URL, Keys.FILE_FORMAT, Keys.PARTITION_BY, Keys.COMMIT_INTERVAL)
                        .contains(setting)
                ? ConfigDef.Importance.HIGH
                : ConfigDef.Importance.MEDIUM;
    }

    private record Choices(List<String> choices) implements ConfigDef.Recommender {
        @Override
        public List<Object> validValues(String name, Map<String, Object> config) {
            return List.copyOf(choices);
        }

        @Override
        public boolean visible(String name, Map<String, Object> config) {
            return true;
        }
    }
}
