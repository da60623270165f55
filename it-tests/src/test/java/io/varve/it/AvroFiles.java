package io.varve.it;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;

/** Reads Avro files with Apache Avro's own reader. */
final class AvroFiles {
    private AvroFiles() {}

    /** The events below a directory, in the form and order of {@link Events#printed}. */
    static List<String> events(Path directory) throws IOException {
        List<String> events = new ArrayList<>();
        try (Stream<Path> paths = Files.walk(directory)) {
            for (Path file :
                    paths.filter(path -> path.toString().endsWith(".avro")).toList()) {
                try (DataFileReader<GenericRecord> reader =
                        new DataFileReader<>(file.toFile(), new GenericDatumReader<>())) {
                    reader.forEach(record -> events.add(Events.print(record)));
                }
            }
        }
        return events.stream().sorted().toList();
    }
}
