package io.varve.table.layout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.common.UserException;
import java.time.LocalDate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HiddenLevelsTest {
    private static Partitioning hidden(String partitionBy) {
        return Partitioning.parse(partitionBy, "UTC").hidden();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            dt=date($timestamp)           | dt=date($timestamp)
            day(at), country              | at_day=date(at), country
            year(at), month(at)           | at_month=format('yyyy-MM', at)
            dt=date(at), zip, hour(at)    | at_hour=format('yyyy-MM-dd-HH', at), zip
            y=year(a.b), truncate(2, zip) | y=year(a.b), truncate(2, zip)
            __kafka_partition=$partition  | __kafka_partition=$partition
            """)
    void eachTransformIsOneLevel(String typed, String expected) {
        assertThat(hidden(typed)).hasToString(expected);
        assertThat(hidden(expected)).hasToString(expected);
        assertThat(hidden(hidden(typed).describe())).hasToString(expected);
        assertThat(hidden(typed).describe()).doesNotContain("format");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            minute(at)         | no transform for minute(at)
            raw(a)             | no transform for raw(a)
            date($now)         | $now is not a column
            $header.tenant     | $header.tenant is not a column
            tombstones('gone') | tombstones
            """)
    void whatNoTransformSaysIsRefused(String typed, String cause) {
        assertThatThrownBy(() -> hidden(typed))
                .isInstanceOf(UserException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void onlyNullIsInTheNullPartition() {
        assertThat(hidden("a").directory(source -> "")).isEqualTo("a=");
        assertThat(hidden("a").texts("a=")).containsEntry("a", "");
        assertThatThrownBy(() -> hidden("day(a)").directory(source -> LocalDate.MAX.withYear(10_000)))
                .hasMessageContaining("outside the years 1 to 9999");
        assertThatThrownBy(Partitioning.parse("day(a)", "Europe/Berlin")::hidden)
                .hasMessageContaining("timezone=UTC");
    }

    @Test
    void truncatesAsIcebergDoes() {
        assertThat(hidden("t=truncate(10, a)").directory(source -> -1)).isEqualTo("t=-10");
        assertThat(hidden("t=truncate(10, a)").directory(source -> 19L)).isEqualTo("t=10");
        assertThat(hidden("t=truncate(2, a)").directory(source -> "😀é!")).isEqualTo("t=😀é");
    }
}
