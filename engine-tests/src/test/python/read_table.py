"""Reads tables with the Python libraries. A request is a library, a path and the columns; Shell.java has the rest."""

import glob
import json
import math
import struct
import sys

import pyarrow as pa

MICROS = {"s": 1_000_000, "ms": 1000, "us": 1}


def with_pyarrow(path, columns):
    import pyarrow.parquet

    return pyarrow.parquet.read_table(path, columns=columns)


def with_polars(path, columns):
    import polars

    return polars.scan_parquet(path + "/dt=*/*.parquet").select(columns).collect().to_arrow()


def with_fastparquet(path, columns):
    import fastparquet

    frame = fastparquet.ParquetFile(glob.glob(path + "/dt=*/*.parquet"), root=path).to_pandas(columns)
    # In a column of floats NaN is a value. Elsewhere pandas has it for NULL.
    return pa.table({name: pa.array(frame[name], from_pandas=frame[name].dtype.kind != "f") for name in columns})


def with_delta_rs(path, columns):
    import deltalake

    query = "SELECT " + ", ".join(f'"{name}"' for name in columns) + " FROM t"
    builder = deltalake.QueryBuilder().register("t", deltalake.DeltaTable(path))
    # With more partitions, delta-rs 1.5 sometimes applies a deletion vector to the wrong rows.
    builder.execute("SET datafusion.execution.target_partitions = 1")
    return pa.table(builder.execute(query).read_all())


def with_pyiceberg(path, columns):
    from pyiceberg.table import StaticTable

    return StaticTable.from_metadata(path).scan().to_arrow()


READERS = {
    "pyarrow": with_pyarrow,
    "polars": with_polars,
    "fastparquet": with_fastparquet,
    "delta-rs": with_delta_rs,
    "pyiceberg": with_pyiceberg,
}


def cell(value):
    """An Arrow scalar in the form of Cells.java."""
    kind = value.type
    if not value.is_valid:
        return None
    if pa.types.is_dictionary(kind):
        return cell(value.value)
    if pa.types.is_struct(kind):
        return [cell(value[i]) for i in range(kind.num_fields)]
    if pa.types.is_map(kind):
        return sorted((cell(pair) for pair in value.values), key=lambda pair: pair[0])
    if pa.types.is_nested(kind):
        return [cell(item) for item in value.values]
    if pa.types.is_date32(kind):
        return f"date {value.value}"
    if pa.types.is_timestamp(kind):
        return f"timestamp {value.value // 1000 if kind.unit == 'ns' else value.value * MICROS[kind.unit]}"
    plain = value.as_py()
    if pa.types.is_floating(kind):
        return f"float {struct.unpack('>q', struct.pack('>d', math.nan if math.isnan(plain) else plain))[0]}"
    if pa.types.is_decimal(kind):
        return f"decimal {plain:f}"
    if pa.types.is_boolean(kind):
        return f"boolean {str(plain).lower()}"
    if pa.types.is_integer(kind):
        return f"integer {plain}"
    return f"bytes {plain.hex()}" if isinstance(plain, bytes) else f"text {plain}"


for line in sys.stdin:
    reader, path, *columns = json.loads(line)
    try:
        table = READERS[reader](path, columns)
        answer = list(zip(*([cell(value) for value in table[name]] for name in columns)))
    except Exception as error:
        answer = repr(error)
    print(json.dumps(answer), flush=True)
