package io.varve.spark;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import org.apache.spark.sql.SparkSession;

/** A command line that has run on the shared session. */
record Run(int code, String out, String err) {

    static Run of(String... arguments) {
        LazySession shared = new LazySession() {
            @Override
            SparkSession get() {
                return LocalSpark.session();
            }
        };
        return of(new Main(shared), arguments);
    }

    static Run of(Main main, String... arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int code = main.execute(new PrintWriter(out, true), new PrintWriter(err, true), arguments);
        return new Run(code, out.toString(), err.toString());
    }

    /** Returns the summary. */
    String succeeded() {
        assertThat(code).as(toString()).isZero();
        return out;
    }

    /** Returns the error, which must be a message and not a stack trace. */
    String failedWith(int expected) {
        assertThat(code).as(toString()).isEqualTo(expected);
        assertThat(err).doesNotContain("\tat ");
        return err;
    }
}
