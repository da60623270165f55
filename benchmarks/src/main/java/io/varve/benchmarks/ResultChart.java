package io.varve.benchmarks;

import java.util.List;
import java.util.Locale;
import java.util.Map;

/** A bar for each sink's median CPU, with a whisker over its rounds, as SVG. Each workload has its own scale. */
final class ResultChart {
    private static final int WIDTH = 720;
    private static final int LEFT = 150;
    private static final int LONGEST = 500;
    private static final int LINE = 22;

    private final StringBuilder shapes = new StringBuilder();
    private int y = LINE;

    private ResultChart() {}

    static String of(Map<String, List<Series>> workloads) {
        ResultChart chart = new ResultChart();
        chart.heading("Worker CPU seconds for a million records (less is better; each workload has its own scale)");
        workloads.forEach((workload, all) -> {
            chart.y += LINE / 2;
            chart.heading(workload);
            double scale =
                    LONGEST / all.stream().mapToDouble(Series::mostCost).max().orElseThrow();
            all.forEach(series -> chart.bar(series, scale));
        });
        return """
                <svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="13">
                <rect width="100%%" height="100%%" fill="white"/>
                %s</svg>
                """.formatted(WIDTH, chart.y, chart.shapes);
    }

    private void heading(String text) {
        shapes.append("<text x=\"10\" y=\"" + y + "\" font-weight=\"bold\">" + text + "</text>\n");
        y += LINE;
    }

    private static String colour(String sink) {
        return sink.equals(Contender.FLOOR) ? "#9aa0a6" : Contender.isVarve(sink) ? "#1a73b8" : "#e08a2e";
    }

    private void bar(Series series, double scale) {
        double most = LEFT + series.mostCost() * scale;
        shapes.append(String.format(
                Locale.ROOT,
                """
                <text x="%d" y="%d" text-anchor="end">%s</text>
                <rect x="%d" y="%d" width="%.1f" height="16" fill="%s"/>
                <path d="M%.1f %dH%.1f" stroke="black"/>
                <text x="%.1f" y="%d">%.2f</text>
                """,
                LEFT - 8,
                y,
                series.sink(),
                LEFT,
                y - 13,
                series.cost() * scale,
                colour(series.sink()),
                LEFT + series.leastCost() * scale,
                y - 5,
                most,
                most + 6,
                y,
                series.cost()));
        y += LINE;
    }
}
