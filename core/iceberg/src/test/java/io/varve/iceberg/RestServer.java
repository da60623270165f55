package io.varve.iceberg;

import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpServletResponseWrapper;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.Writer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.apache.iceberg.jdbc.JdbcCatalog;
import org.apache.iceberg.rest.RESTCatalogAdapter;
import org.apache.iceberg.rest.RESTCatalogServlet;
import org.eclipse.jetty.ee10.servlet.ServletContextHandler;
import org.eclipse.jetty.ee10.servlet.ServletContextRequest;
import org.eclipse.jetty.ee10.servlet.ServletHolder;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;

/** Iceberg's reference REST catalog on loopback, over a JDBC catalog, with a place to inject faults. */
public final class RestServer implements AutoCloseable {
    /** What happens in the place of a request. */
    interface Fault {
        Fault NONE = exchange -> exchange.serve(UnaryOperator.identity());

        void strike(Exchange exchange) throws IOException;
    }

    /** One request, and the ways to answer it. */
    interface Exchange {
        HttpServletRequest request();

        /** Carries the request out, and answers with the edited body. */
        void serve(UnaryOperator<String> edit) throws IOException;

        /** Answers with an error, in place of anything that was served. */
        void fail(int status);

        /** Closes the connection, so that no answer arrives. */
        default void hangUp() {
            ServletContextRequest.getServletContextRequest(request())
                    .getConnectionMetaData()
                    .getConnection()
                    .getEndPoint()
                    .close();
        }

        default boolean isCommit() {
            return request().getMethod().equals("POST")
                    && request().getRequestURI().contains("/tables/");
        }
    }

    final JdbcCatalog catalog = new JdbcCatalog();
    volatile Fault fault = Fault.NONE;
    private final Server server = new Server(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));

    /** @param storeSettings Varve's keys, with which the server reaches the tables' metadata */
    public RestServer(Path folder, Map<String, String> storeSettings) throws Exception {
        Map<String, String> properties = new HashMap<>(Map.of(
                "uri",
                "jdbc:sqlite:" + folder.resolve("rest.db") + "?synchronous=OFF",
                "clients",
                "1",
                "warehouse",
                "file://" + folder.resolve("warehouse"),
                "io-impl",
                "io.varve.iceberg.catalog.CatalogFileIO"));
        storeSettings.forEach((key, value) -> properties.put("varve." + key, value));
        catalog.initialize("rest", properties);
        ServletContextHandler handler = new ServletContextHandler();
        handler.addServlet(new ServletHolder(new FaultyServlet()), "/*");
        server.setHandler(handler);
        server.start();
    }

    public String url() {
        return "http://127.0.0.1:" + ((ServerConnector) server.getConnectors()[0]).getLocalPort();
    }

    @Override
    public void close() throws Exception {
        server.stop();
        catalog.close();
    }

    private final class FaultyServlet extends RESTCatalogServlet {
        FaultyServlet() {
            super(new RESTCatalogAdapter(catalog));
        }

        @Override
        protected void service(HttpServletRequest request, HttpServletResponse response) throws IOException {
            fault.strike(new Exchange() {
                @Override
                public HttpServletRequest request() {
                    return request;
                }

                @Override
                public void serve(UnaryOperator<String> edit) throws IOException {
                    Writer body = new StringWriter();
                    carryOut(request, new HttpServletResponseWrapper(response) {
                        /** The servlet sets 500 after it has answered with an error, and expects that to come too late. */
                        @Override
                        public void setStatus(int status) {
                            if (body.toString().isEmpty()) {
                                super.setStatus(status);
                            }
                        }

                        @Override
                        public PrintWriter getWriter() {
                            return new PrintWriter(body);
                        }
                    });
                    response.getWriter().write(edit.apply(body.toString()));
                }

                @Override
                public void fail(int status) {
                    response.reset();
                    response.setStatus(status);
                }
            });
        }

        private void carryOut(HttpServletRequest request, HttpServletResponse response) throws IOException {
            try {
                super.service(request, response);
            } catch (ServletException e) {
                throw new IOException(e);
            }
        }
    }
}
