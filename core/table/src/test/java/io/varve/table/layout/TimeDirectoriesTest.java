package io.varve.table.layout;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.table.offsets.Progress;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TimeDirectoriesTest {
    private static final long MINUTE = 60_000;
    private static final Partitioning HOURLY = Partitioning.parse("dt=date(t), hour(t), country", "UTC");
    private static final Function<String, List<String>> NO_LISTING = directory -> {
        throw new AssertionError("listed " + directory);
    };

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            date(t), hour(t)               | Europe/Berlin       | 2026-10-25T01:00:00Z
            date(t), hour(t)               | Europe/Berlin       | 2026-03-29T01:00:00Z
            date(t), hour(t), minute(t)    | America/New_York    | 2026-11-01T06:00:00Z
            date(t), hour(t), minute(t)    | America/New_York    | 2026-03-08T07:00:00Z
            date(t), hour(t)               | Australia/Lord_Howe | 2026-04-04T15:00:00Z
            date(t), hour(t)               | Australia/Lord_Howe | 2026-10-03T15:30:00Z
            date(t)                        | America/Sao_Paulo   | 2018-02-18T02:00:00Z
            date(t)                        | Pacific/Apia        | 2011-12-30T10:00:00Z
            year(t), month(t)              | Asia/Kathmandu      | 2026-12-31T18:00:00Z
            format('yyyy/MM/dd/HHmm', 10m, t) | Europe/Berlin    | 2026-10-25T01:00:00Z
            format('yyyy/MM/dd/HH', 5h, t) | Asia/Kolkata        | 2026-12-31T18:00:00Z
            """)
    void aDirectoryEndsWhenTheClockLeavesItForTheLastTime(String partitionBy, String zone, Instant around) {
        Partitioning partitioning = Partitioning.parse(partitionBy, zone);
        long middle = around.toEpochMilli();
        Map<String, Long> ends = new HashMap<>();
        for (long time = middle - 600 * MINUTE; time < middle + 600 * MINUTE; time += MINUTE) {
            Instant instant = Instant.ofEpochMilli(time);
            ends.put(partitioning.directory(source -> instant), time + MINUTE);
        }
        List<String> oldestFirst = new ArrayList<>(ends.keySet());
        oldestFirst.sort(Comparator.comparing(ends::get));
        Function<String, List<String>> lake = lake(oldestFirst.toArray(String[]::new));

        Random random = new Random(middle);
        for (int i = 0; i < 12; i++) {
            long from = middle + random.nextInt(-180, 90) * MINUTE + random.nextInt(-1, 2);
            long to = from + random.nextInt(240) * MINUTE;
            List<String> expected = oldestFirst.stream()
                    .filter(directory -> ends.get(directory) > from && ends.get(directory) <= to)
                    .toList();
            assertThat(partitioning.completeBetween(from, to, to, NO_LISTING)).isEqualTo(expected);
            assertThat(partitioning.completeBetween(from, to, to + 99_999 * MINUTE, lake))
                    .isEqualTo(expected);
            long end = ends.get(partitioning.directory(source -> Instant.ofEpochMilli(from)));
            assertThat(Math.min(partitioning.directoryEnd(from), middle + 600 * MINUTE))
                    .isEqualTo(end);
        }
    }

    @Test
    void marksEmptyDirectoriesOnlyWithinAWeek() {
        List<String> complete = HOURLY.completeBetween(
                0,
                at("2026-12-18T02:30"),
                at("2026-12-25T00:00"),
                lake(
                        "dt=2001-05-05/hour=07",
                        "dt=2001-13-05/hour=07",
                        "dt=" + DirectoryNames.NULL + "/hour=07",
                        "_varve/log"));
        assertThat(complete).containsExactly("dt=2001-05-05/hour=07", "dt=2026-12-18/hour=00", "dt=2026-12-18/hour=01");
    }

    @Test
    void aNewTableStartsAtItsFirstDirectory() {
        long now = at("2026-12-25T11:30");
        assertThat(HOURLY.completeBetween(
                        Progress.NONE, now, now, lake("dt=2026-12-25/hour=09", "dt=2026-12-25/hour=11")))
                .containsExactly("dt=2026-12-25/hour=09", "dt=2026-12-25/hour=10");
        assertThat(HOURLY.completeBetween(Progress.NONE, now, now, lake())).isEmpty();
        assertThat(HOURLY.completeBetween(Progress.NONE, Progress.NONE, now, NO_LISTING))
                .isEmpty();
    }

    @Test
    void listsNothingInsideOneDirectory() {
        assertThat(HOURLY.completeBetween(
                        at("2001-01-01T09:00"), at("2001-01-01T09:59"), at("2026-12-25T00:00"), NO_LISTING))
                .isEmpty();
    }

    @Test
    void needsLeadingLevelsThatCountDownFromTheYear() {
        assertThat(List.of("", "country, date(t)", "hour(t)", "format('xxxx/ww', t)"))
                .noneMatch(text -> Partitioning.parse(text, "UTC").hasTimeDirectories());
        assertThat(Partitioning.parse("year(t), day(t)", "UTC").directoryEnd(at("2026-05-05T00:00")))
                .isEqualTo(at("2027-01-01T00:00"));
        assertThat(Partitioning.parse("date(t), hour(u)", "UTC").directoryEnd(at("2026-05-05T00:00")))
                .isEqualTo(at("2026-05-06T00:00"));
    }

    private static long at(String time) {
        return Instant.parse(time + ":00Z").toEpochMilli();
    }

    private static Function<String, List<String>> lake(String... directories) {
        return parent -> {
            String prefix = parent.isEmpty() ? "" : parent + "/";
            return Arrays.stream(directories)
                    .filter(path -> path.startsWith(prefix))
                    .map(path -> path.substring(prefix.length()).split("/")[0])
                    .distinct()
                    .toList();
        };
    }
}
