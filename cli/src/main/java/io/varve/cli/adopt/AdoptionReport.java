package io.varve.cli.adopt;

import io.varve.cli.TextTable;
import io.varve.common.Quantities;
import java.io.PrintWriter;
import java.util.List;
import java.util.OptionalLong;

/** What the command prints. */
final class AdoptionReport {
    private final PrintWriter out;

    AdoptionReport(PrintWriter out) {
        this.out = out;
    }

    void plan(TablePlan plan) {
        out.println(plan.table().store().url());
        TextTable text = new TextTable("Partition", ">Group", ">Start", ">Log end", ">Files aside");
        for (PartitionStart start : plan.starts()) {
            GroupPosition position = start.position();
            text.add(
                    position.partition(),
                    offset(position.committed()),
                    offset(start.offset()),
                    position.logEnd(),
                    start.aside().size());
        }
        text.print(out);
        if (!plan.aside().isEmpty()) {
            out.println("  These would be loaded again, so they go to " + Adoption.ASIDE_DIRECTORY + ":");
            plan.aside().forEach(file -> out.println("    " + TextTable.printable(file.path())));
        }
        out.println();
    }

    void notes(List<String> notes) {
        notes.forEach(note -> out.println("Note: " + TextTable.printable(note)));
        if (!notes.isEmpty()) {
            out.println();
        }
    }

    void nativeConfig(String json) {
        out.println("Changing connector.class in the old config is enough. In Varve's own keys, it reads:");
        out.println(json);
        if (json.contains(NativeConfig.HIDDEN)) {
            out.println("Copy each " + NativeConfig.HIDDEN + " value from the old config.");
        }
        out.println();
    }

    void wayBack(boolean resumesFromFiles) {
        out.println("To go back:");
        out.println("  1. Stop Varve's connector, if it runs, and check that `varve status` shows nothing pending.");
        out.println(
                resumesFromFiles
                        ? "  2. Remove the files that Varve wrote, whose names have no '+'. The HDFS sink resumes from"
                                + " its own file names, and loads their records again while Kafka has them."
                        : "  2. Check that the old group has the offsets that `varve status` shows. It does if Varve"
                                + " ran under the old name and stopped cleanly; if not, set them.");
        out.println("  3. Move each table's _varve directory out of the lake, and start the old connector.");
        out.println("A file that was moved aside is kept as " + Adoption.ASIDE_DIRECTORY + "PATH"
                + Adoption.ASIDE_SUFFIX + ". Either sink loads its records again, so it need not be put back.");
        out.println();
    }

    void end(List<TablePlan> plans, boolean applied) {
        String tables = Quantities.count(plans.size(), "table");
        String files = Quantities.count(
                plans.stream().mapToLong(plan -> plan.aside().size()).sum(), "file");
        out.println(
                applied
                        ? "Adopted " + tables + " and moved " + files
                                + " aside. Start Varve under the old connector's name."
                        : "Dry run: nothing was changed. Add --apply to adopt " + tables + " and move " + files
                                + " aside.");
    }

    private static String offset(OptionalLong offset) {
        return offset.isPresent() ? Long.toString(offset.getAsLong()) : "none";
    }
}
