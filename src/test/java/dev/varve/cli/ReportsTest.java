package dev.varve.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.varve.cli.command.Arguments;
import dev.varve.namespace.inode.Caller;
import java.io.IOException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** The commands that list, delete and lock, each with the command owning the volume and through the socket. */
@ParameterizedClass(name = "served: {0}")
@ValueSource(booleans = {false, true})
class ReportsTest extends OnWorkbench {
    @Parameter
    private boolean served;

    @BeforeEach
    void makeVolume() throws IOException {
        bench.init(served);
        bench.put("/d/a", "same".getBytes(UTF_8));
        bench.put("/d/b", "same".getBytes(UTF_8));
    }

    @Test
    void lsShowsNamesPathsOrDetails() throws Exception {
        bench.shell("echo x > f; chmod 4744 f; touch -d '1960-01-02 03:04:05.5Z' f")
                .succeeded();
        bench.varve("import", "./v", "./f", "/f").succeeded();
        assertThat(bench.varve("ls", "./v").out()).isEqualTo("d\nf\n");
        assertThat(bench.varve("ls", "./v", "-R").out()).isEqualTo("/d\n/d/a\n/d/b\n/f\n");
        assertThat(bench.varve("ls", "./v", "-l", "/f").out())
                .matches("-rwsr--r-- +1 +\\d+ +\\d+ +2 1960-01-02T03:04:05Z sealed - +- +[0-9a-f]{64} /f\n");
        assertThat(entry("/f").get("mtime").asText()).isEqualTo("1960-01-02T03:04:05.500Z");
        assertThat(entry("/f").get("mode").asText()).isEqualTo("4744");
        assertThat(bench.varve("ls", "./v", "/nothing", "--json")
                        .failed(1, "no such file")
                        .out())
                .isEmpty();
    }

    @Test
    void anyNameIsSafeAsTextAndExactAsJson() throws IOException {
        byte[] path = {'/', 'n', '/', (byte) 0xe9, '\n', 0x1b};
        bench.put(Arguments.decode(path), new byte[1]);
        assertThat(bench.varve("ls", "./v", "/n").out()).isEqualTo("\\xe9\\x0a\\x1b\n");
        assertThat(entry("/n").get("path_base64").binaryValue()).isEqualTo(path);
        bench.put("/u/\uD83D\uDCA9\n\"", new byte[1]);
        assertThat(entry("/u").get("name").asText()).isEqualTo("\uD83D\uDCA9\n\"");
        assertThat(entry("/u").has("name_base64")).isFalse();
    }

    @Test
    void statsCountsFilesAndSavings() throws IOException {
        JsonNode stats = bench.varve("stats", "./v", "--json").succeeded().json();
        assertThat(stats.get("files").asLong()).isEqualTo(2);
        assertThat(stats.get("logical_bytes").asLong()).isEqualTo(8);
        assertThat(stats.at("/saved_bytes/object").asLong()).isEqualTo(4);
        assertThat(bench.varve("stats", "./v").out()).containsPattern("objects +4 B");
    }

    @Test
    void rmGoesOnAfterARefusalAndLeavesWhatIsLocked() throws IOException {
        bench.varve("rm", "./v", "/d").failed(1, "is a folder", "-r");
        bench.varve("hold", "./v", "/d/a").succeeded();
        Outcome outcome = bench.varve("rm", "./v", "-r", "/d", "--json").failed(1, "/d/a", "legal hold");
        assertThat(outcome.json().get("deleted").asLong()).isEqualTo(1);
        bench.varve("hold", "./v", "/d", "--release").succeeded();
        bench.varve("rm", "./v", "/missing", "/d/a").failed(1, "/missing");
        assertThat(bench.varve("ls", "./v", "-R").out()).isEqualTo("/d\n");
    }

    @Test
    void retentionLastsThroughItsLastDayAndCanOnlyBeLengthened() throws IOException {
        assertThat(bench.varve("retain", "./v", "/d", "--until", "2131-12-31")
                        .succeeded()
                        .out())
                .isEqualTo("retained 3 entries until 2132-01-01T00:00:00Z\n");
        bench.varve("retain", "./v", "/d/a", "--for", "30d").failed(1, "only be lengthened");
        bench.varve("retain", "./v", "/d/a", "--until", "2140-01-01T02:00+02:00")
                .succeeded();
        assertThat(entry("/d/a").get("retain_until").asText()).isEqualTo("2140-01-01T00:00:00Z");
        assertThat(entry("/d/a").get("state").asText()).isEqualTo("locked");
    }

    @Test
    void theLogTellsWhoDidWhatAndCanBeFiltered() throws IOException {
        String fingerprint = entry("/d/b").get("fingerprint").asText();
        bench.varve("hold", "./v", "/d/a").succeeded();
        bench.varve("rm", "./v", "/d/b").succeeded();
        JsonNode log = bench.varve("log", "./v", "/d/b", "--json").succeeded().json();
        assertThat(log.get("entries")).hasSize(1);
        assertThat(log.at("/entries/0/action").asText()).isEqualTo("delete");
        assertThat(log.at("/entries/0/uid").asInt()).isEqualTo(Caller.self().uid());
        assertThat(log.at("/entries/0/fingerprint").asText()).isEqualTo(fingerprint);
        assertThat(bench.varve("log", "./v").out())
                .hasLineCount(3)
                .containsPattern("hold +" + fingerprint + " /d/a")
                .endsWith("head " + log.at("/head/hash").asText() + " after 2 entries\n");
    }

    private JsonNode entry(String path) throws IOException {
        return bench.varve("ls", "./v", path, "--json").succeeded().json().get(0);
    }
}
