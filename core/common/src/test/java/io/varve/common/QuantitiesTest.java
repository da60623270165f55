package io.varve.common;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class QuantitiesTest {
    @ParameterizedTest
    @CsvSource({
        "a.bytes, 128MiB, 134217728",
        "a.bytes, ' 1.5 gb ', 1610612736",
        "a.bytes, 10b, 10",
        "a.bytes, 1t, 1099511627776",
        "a.ms, 5m, 300000",
        "a.ms, 2 Hours, 7200000",
        "a.ms, 250, 250",
        "a.records, 1_000_000, 1000000",
        "a.level, -1, -1"
    })
    void readsASettingWithTheUnitsOfItsKey(String key, String text, long expected) {
        assertThat(Quantities.number(key, text, -1, Long.MAX_VALUE)).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({
        "a.bytes, 5min",
        "a.bytes, 0.5",
        "a.ms, 1GiB",
        "a.records, 5k",
        "a.ms, -2",
        "a.bytes, 9999999999t",
        "a.ms, ''"
    })
    void namesTheKeyOfAWrongNumber(String key, String text) {
        assertThatThrownBy(() -> Quantities.number(key, text, -1, Long.MAX_VALUE))
                .isInstanceOf(SettingException.class)
                .hasMessageStartingWith(key + " is '" + text + "'. Use a whole number of at least -1.");
    }

    @Test
    void readsOptions() {
        assertThat(Stream.of("120m", "2 Hours", "7200s", "2h").map(Quantities::duration))
                .containsOnly(Duration.ofHours(2));
        assertThat(Quantities.duration("0")).isZero();
        assertThat(Stream.of("2097152", "2M", "2 MiB", "2048kb").map(Quantities::size))
                .containsOnly(2L << 20);
        assertThat(Quantities.flag("a", " TRUE ")).isTrue();
    }

    @Test
    void refusesADurationWithoutAUnitAndAnEmptySize() {
        assertThatThrownBy(() -> Quantities.duration("15")).isInstanceOf(UserException.class);
        assertThatThrownBy(() -> Quantities.duration("-1s")).isInstanceOf(UserException.class);
        assertThatThrownBy(() -> Quantities.size("0")).isInstanceOf(UserException.class);
        assertThatThrownBy(() -> Quantities.flag("a", "yes")).hasMessage("a is 'yes'. Use true or false.");
    }
}
