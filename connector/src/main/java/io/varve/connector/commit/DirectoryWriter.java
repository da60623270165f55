package io.varve.connector.commit;

import io.varve.connector.buffer.RowVisitor;
import io.varve.formats.FileEncoder;
import io.varve.formats.RowWriter;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.file.FileNames;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Writes one directory's rows to files of the target size. Side files are cut at the same rows as their value file. */
final class DirectoryWriter implements RowVisitor, AutoCloseable {

    /** One kind of file. */
    record Part(FileEncoder encoder, String suffix) {}

    /** What is the same for all directories of a batch. */
    record Target(
            Table table,
            TableContext tableContext,
            TableBatch batch,
            Map<Integer, Part> parts,
            long fileBytes,
            Uploads uploads) {}

    private record OpenFile(int part, Staging staging, RowWriter writer) {}

    private final Target target;
    private final PartitionValues partition;
    private final Consumer<CompletableFuture<StagedFile>> files;
    private final List<OpenFile> open = new ArrayList<>(3);
    private String name = "";

    DirectoryWriter(Target target, PartitionValues partition, Consumer<CompletableFuture<StagedFile>> files) {
        this.target = target;
        this.partition = partition;
        this.files = files;
    }

    @Override
    public void visit(int tag, byte[] bytes, int offset, int length) throws IOException {
        int part = TableBatch.partOf(tag);
        // A record begins with the part that was opened first.
        if (!open.isEmpty()
                && open.get(0).part() == part
                && open.get(0).writer().size() >= target.fileBytes()) {
            finish();
        }
        writerOf(part).write(target.batch().schemaOf(tag), bytes, offset, length);
    }

    private RowWriter writerOf(int number) throws IOException {
        for (int i = 0; i < open.size(); i++) {
            if (open.get(i).part() == number) {
                return open.get(i).writer();
            }
        }
        if (open.isEmpty()) {
            name = FileNames.next(target.tableContext());
        }
        Part part = Objects.requireNonNull(target.parts().get(number));
        Staging staging = target.table().stage(partition, name + part.suffix());
        try {
            RowWriter writer = part.encoder().open(staging.out());
            open.add(new OpenFile(number, staging, writer));
            return writer;
        } catch (IOException | RuntimeException e) {
            staging.close();
            throw e;
        }
    }

    /** Ends the open files and hands them to the uploads. */
    void finish() throws IOException {
        while (!open.isEmpty()) {
            OpenFile file = open.get(0);
            long bytes = file.writer().size();
            files.accept(target.uploads().finish(file.staging(), file.writer().finish(), bytes));
            open.remove(0);
            file.writer().close();
        }
    }

    /** Discards what is not finished. */
    @Override
    public void close() {
        for (OpenFile file : open) {
            file.writer().close();
            file.staging().close();
        }
    }
}
