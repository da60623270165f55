package io.varve.command;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OptionValuesTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "2026-12-25",
                " 2026-12-25 00:00 ",
                "2026-12-25t00:00:00z",
                "2026-12-25 01:00+01:00",
                "2026-12-25 00:00:00 UTC",
                "1798156800000"
            })
    void timesAreReadAsPeopleTypeThem(String text) {
        assertThat(OptionValues.instant(text)).isEqualTo(Instant.parse("2026-12-25T00:00:00Z"));
    }
}
