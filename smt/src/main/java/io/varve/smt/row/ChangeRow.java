package io.varve.smt.row;

import io.varve.converter.struct.AvroFields;
import io.varve.converter.struct.LazyStruct;
import io.varve.converter.struct.TrailingFields;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** A flat row as a view: the columns of the event's own struct, neither copied nor decoded, and then the added ones. */
final class ChangeRow extends LazyStruct {
    private final FlatSchema layout;
    private final Struct columns;
    private final AddedValues added;

    ChangeRow(FlatSchema layout, Struct columns, AddedValues added) {
        this.layout = layout;
        this.columns = columns;
        this.added = added;
    }

    @Override
    public Schema schema() {
        return layout.schema();
    }

    @Override
    protected @Nullable Object read(int index) {
        int count = layout.columnCount();
        return index < count ? layout.column(columns, index) : added.get(index - count);
    }

    /** The event's struct holds what it hands out. */
    @Override
    protected boolean readsMutableCopy(int index) {
        return index >= layout.columnCount() && added.makesMutableCopy(index - layout.columnCount());
    }

    @Override
    public @Nullable AvroFields avroFields() {
        return isUnmodified() && columns instanceof LazyStruct lazy ? lazy.avroFields() : null;
    }

    @Override
    public @Nullable TrailingFields trailingFields() {
        return added instanceof OrdinaryChange change && isUnmodified() ? change : null;
    }
}
