package io.varve.peers;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.util.Utf8;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.serialization.AbstractDeserializationSchema;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.connector.kafka.source.KafkaSource;
import org.apache.flink.connector.kafka.source.enumerator.initializer.OffsetsInitializer;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.data.StringData;
import org.apache.flink.table.runtime.typeutils.InternalTypeInfo;
import org.apache.flink.types.RowKind;
import org.apache.iceberg.flink.FlinkSchemaUtil;
import org.apache.iceberg.flink.TableLoader;
import org.apache.iceberg.flink.sink.FlinkSink;
import org.apache.kafka.common.TopicPartition;

/**
 * Upserts a topic of Debezium's envelopes into an Iceberg table, with a parallelism of one. Each line of its input has
 * the partitions' first offsets, and starts a job that runs to the topic's end.
 *
 * <p>The arguments are the brokers, the topic, the envelopes' schema, the table's folder and the checkpoint interval.
 */
public final class FlinkUpserts {
    private static final String LOOPBACK = "127.0.0.1";

    private FlinkUpserts() {}

    public static void main(String[] args) throws Exception {
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String request = requests.readLine(); request != null; request = requests.readLine()) {
            Map<TopicPartition, Long> offsets = new HashMap<>();
            for (String offset : request.split(",", -1)) {
                offsets.put(new TopicPartition(args[1], offsets.size()), Long.parseLong(offset));
            }
            runJob(args[0], offsets, args[2], TableLoader.fromHadoopTable(args[3]), Long.parseLong(args[4]));
            System.out.println("done");
        }
    }

    private static void runJob(
            String brokers, Map<TopicPartition, Long> offsets, String schema, TableLoader table, long intervalMs)
            throws Exception {
        Configuration config = new Configuration();
        for (String host : List.of(
                "jobmanager.bind-host",
                "jobmanager.rpc.address",
                "rest.address",
                "rest.bind-address",
                "taskmanager.bind-host",
                "taskmanager.host")) {
            config.setString(host, LOOPBACK);
        }
        config.setString("rest.bind-port", "0");
        config.setString("restart-strategy.type", "none");
        config.setString("pipeline.object-reuse", "true");
        StreamExecutionEnvironment flink = StreamExecutionEnvironment.createLocalEnvironment(1, config);
        flink.enableCheckpointing(intervalMs);

        table.open();
        TypeInformation<RowData> type =
                InternalTypeInfo.of(FlinkSchemaUtil.convert(table.loadTable().schema()));
        KafkaSource<RowData> source = KafkaSource.<RowData>builder()
                .setBootstrapServers(brokers)
                .setPartitions(Set.copyOf(offsets.keySet()))
                .setStartingOffsets(OffsetsInitializer.offsets(offsets))
                .setBounded(OffsetsInitializer.latest())
                .setValueOnlyDeserializer(new AfterImages(schema, type))
                .build();
        FlinkSink.forRowData(flink.fromSource(source, WatermarkStrategy.noWatermarks(), "changes"))
                .tableLoader(table)
                .equalityFieldColumns(List.of("id"))
                .upsert(true)
                .append();
        flink.execute("upserts");
    }

    /** Decodes only an envelope's new row, and skips the rest, which is the least work that the job could do. */
    private static final class AfterImages extends AbstractDeserializationSchema<RowData> {
        private static final long serialVersionUID = 1;

        /** A zero, and the schema's id. */
        private static final int HEADER_BYTES = 5;

        private final String schema;
        private transient GenericDatumReader<GenericRecord> reader;
        private transient BinaryDecoder decoder;

        AfterImages(String schema, TypeInformation<RowData> type) {
            super(type);
            this.schema = schema;
        }

        @Override
        public void open(InitializationContext context) {
            Schema envelope = new Schema.Parser().parse(schema);
            Schema.Field after =
                    new Schema.Field("after", envelope.getField("after").schema());
            reader = new GenericDatumReader<>(
                    envelope, Schema.createRecord(envelope.getFullName(), null, null, false, List.of(after)));
        }

        @Override
        public RowData deserialize(byte[] message) throws IOException {
            decoder = DecoderFactory.get().binaryDecoder(message, HEADER_BYTES, message.length - HEADER_BYTES, decoder);
            GenericRecord after = (GenericRecord) reader.read(null, decoder).get(0);
            GenericRowData row = new GenericRowData(
                    RowKind.UPDATE_AFTER, after.getSchema().getFields().size());
            for (int i = 0; i < row.getArity(); i++) {
                Object value = after.get(i);
                row.setField(
                        i,
                        value instanceof Utf8 text
                                ? StringData.fromBytes(text.getBytes(), 0, text.getByteLength())
                                : value);
            }
            return row;
        }
    }
}
