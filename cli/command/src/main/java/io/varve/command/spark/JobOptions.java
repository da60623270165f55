package io.varve.command.spark;

import io.varve.command.StoreOptions;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The options of every Spark job. */
public abstract sealed class JobOptions
        permits CompactOptions, EraseOptions, MaterializeOptions, ReplayOptions, ReprocessOptions {
    @Spec
    public CommandSpec spec;

    @Parameters(index = "0", paramLabel = "URL", description = "The table: s3://, hdfs://, file:// or a local path.")
    public String url = "";

    @Mixin
    public StoreOptions store = new StoreOptions();

    @Option(names = "--verbose", description = "Show Spark's log.")
    public boolean verbose;
}
