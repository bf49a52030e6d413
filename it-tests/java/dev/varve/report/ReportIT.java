package dev.varve.report;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.varve.mount.MountedVolume;
import java.io.IOException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The report of a mounted volume, in a real browser. */
class ReportIT {
    /** Shows the report in a frame, clicks through it, and leaves what it saw in its own title. */
    private static final String DRIVER = """
            <!DOCTYPE html><meta charset="utf-8"><title></title>
            <iframe src="report.html" width="1100" height="900" onload="look(this.contentDocument)"></iframe>
            <script>
            function look(page) {
              const all = selector => [...page.querySelectorAll(selector)];
              const texts = selector => all(selector).map(element => element.textContent);
              const area = element => element.offsetWidth * element.offsetHeight;
              const seen = {
                title: page.title,
                levels: texts('#levels li'),
                ranking: texts('#ranking td:first-child'),
                tiles: texts('.tile span:first-child'),
                shares: all('.tile').map(tile => area(tile) / area(page.getElementById('map'))),
                styled: page.defaultView.getComputedStyle(all('.tile')[0]).position,
                requests: page.defaultView.performance.getEntriesByType('resource').length,
              };
              all('.tile')[0].click();
              seen.opened = texts('.tile span:first-child');
              seen.trail = texts('#trail button');
              seen.foreign = all('img, b, [src], [href], [onerror]').length + all('script').length - 2;
              all('#trail button')[0].click();
              seen.back = texts('.tile span:first-child');
              document.title = encodeURIComponent(JSON.stringify(seen));
            }
            </script>
            """;

    @AutoClose
    private final MountedVolume volume = MountedVolume.create();

    ReportIT() throws IOException {}

    @Test
    void showsTheSpaceAndKeepsNamesAsText() throws IOException {
        Files.writeString(volume.sandbox().folder().resolve("driver.html"), DRIVER);
        String encoded = volume.sh("""
                cd m
                for name in '<img src=x onerror="document.title=1">' '<!--<script>' '@DATA@ &amp; $1' $'\\xff\\n<b>'; do
                  mkdir -p "odd/$name"; head -c 500000 /dev/urandom >"odd/$name/f"
                done
                mkdir one two
                head -c 1000000 /dev/urandom >one/twin; cp one/twin two/twin
                sync one/twin two/twin; cd ..
                within 10 eval '[[ $(varve du v / --json) == *logical_bytes\\":4000000,* ]]'
                varve report v -o report.html >/dev/null
                ((EUID != 0)) || as_root=--no-sandbox
                browser=$(command -v chromium || command -v chromium-browser || command -v google-chrome)
                HOME=$PWD "$browser" --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \\
                  --disable-component-update --disable-sync --host-resolver-rules='MAP * ~NOTFOUND' \\
                  --user-data-dir="$PWD/profile" --allow-file-access-from-files ${as_root:-} \\
                  --dump-dom "file://$PWD/driver.html" 2>/dev/null | sed -n 's|.*<title>\\(.*\\)</title>.*|\\1|p'
                """);
        JsonNode seen = new ObjectMapper().readTree(URLDecoder.decode(encoded, StandardCharsets.UTF_8));

        assertThat(seen.path("title").asText()).isEqualTo("Varve volume v");
        assertThat(texts(seen, "levels")).hasSize(7).contains("Objects 976.6 KiB");
        assertThat(texts(seen, "tiles"))
                .startsWith("odd/")
                .contains("one/", "two/")
                .isEqualTo(texts(seen, "back"));
        assertThat(seen.at("/shares/0").asDouble()).isBetween(0.65, 0.68);
        assertThat(texts(seen, "ranking")).startsWith("/odd").contains("/odd/<!--<script>");
        assertThat(texts(seen, "trail")).containsExactly("/", "odd");
        assertThat(texts(seen, "opened"))
                .contains(
                        "<img src=x onerror=\"document.title=1\">/",
                        "<!--<script>/",
                        "@DATA@ &amp; $1/",
                        "\\xff\\x0a<b>/");
        assertThat(seen.get("styled").asText()).isEqualTo("absolute");
        assertThat(seen.get("foreign").asInt()).isZero();
        assertThat(seen.get("requests").asInt()).isZero();
    }

    private static List<String> texts(JsonNode seen, String field) {
        return List.of(new ObjectMapper().convertValue(seen.get(field), String[].class));
    }
}
