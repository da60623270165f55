package io.varve.engines.conformance;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.TextNode;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.util.List;
import java.util.function.Function;

/** The engine's side of a {@link Shell}. Make it first, since it sends whatever else is printed to the log. */
public final class ShellLoop {
    private final ObjectMapper json = new ObjectMapper();
    private final PrintStream answers = new PrintStream(System.out, true, UTF_8);

    public ShellLoop() {
        System.setOut(System.err);
    }

    /** Ends the process once its input ends, so that none outlives the tests. */
    public void serve(Function<List<String>, JsonNode> engine) throws IOException {
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = requests.readLine(); line != null; line = requests.readLine()) {
            JsonNode answer;
            try {
                answer = engine.apply(List.of(json.readValue(line, String[].class)));
            } catch (Exception e) {
                e.printStackTrace();
                answer = TextNode.valueOf(e.toString());
            }
            answers.println(json.writeValueAsString(answer));
        }
        System.exit(0);
    }
}
