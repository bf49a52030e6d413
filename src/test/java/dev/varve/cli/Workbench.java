package dev.varve.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assumptions.assumeThat;

import dev.varve.cli.command.Console;
import dev.varve.volume.Volume;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** A scratch folder in which tests run commands, in this process or by a shell. */
final class Workbench implements AutoCloseable {
    /** Makes {@code src}: every type of entry and of metadata, and names that trip up tools. */
    static final String ODD_TREE = """
            mkdir -p src/sub/empty src/closed && cd src
            echo plain > plain; : > nothing; seq 300000 > sub/large
            for name in $'caf\\xe9' $'caf\\xc3\\xa9' $'cafe\\xcc\\x81' $'two\\nlines' 'back\\slash' @plain -r \\
                $'\\e[31m' "$(printf 'x%.0s' {1..255})"; do echo "$name" > "./$name"; done
            ln plain sub/linked; ln plain linked-too; ln sub/large large-too
            ln -s $'../\\xff' dangling; ln -s / root; ln -P root root-too; mkfifo fifo
            truncate -s 30M sparse; echo island | dd of=sparse bs=1M seek=9 conv=notrunc status=none
            setfattr -n user.note -v 0x00ff plain; setfattr -n $'user.\\xe9' sub
            if ((EUID == 0)); then
              mknod disk b 259 70000; mknod null c 1 3; chown -h 4000000000:12 plain dangling sub
              setfattr -h -n trusted.mark -v link dangling
            fi
            echo inside > closed/file; chmod 500 closed; chmod 6751 plain; chmod 1777 sub/empty
            touch -d '1960-01-02 03:04:05.123456789Z' plain; touch -h -d '2100-01-01 00:00:00.5Z' dangling sub .
            """;

    private static final String DESCRIBE = """
            cd %s
            find . ! -type d -printf '%%p %%y %%m %%U:%%G %%s %%T@ %%n %%l\\n' -o -printf '%%p %%m %%U:%%G %%T@\\n' | sort
            find . \\( -type b -o -type c \\) -exec stat -c '%%n %%t:%%T' {} + | sort
            find . -type f -print0 | sort -z | xargs -0 md5sum
            find . -print0 | sort -z | xargs -0 getfattr -h -d -m - -e hex
            """;

    final Path folder;
    private Volume owner;

    Workbench(Path folder) {
        this.folder = folder;
    }

    /** Makes the volume {@code ./v}; if {@code served}, an application has it open, so commands use the socket. */
    void init(boolean served, String... options) throws IOException {
        varve(Stream.concat(Stream.of("init", "./v"), Stream.of(options)).toArray(String[]::new))
                .succeeded();
        if (served) {
            serve();
        }
    }

    /** Skips a test of {@code --parent} where every file is read in any case. */
    void assumeOnDisk() throws IOException {
        assumeThat(Files.getFileStore(folder).type()).isNotEqualTo("tmpfs");
    }

    void serve() throws IOException {
        owner = Volume.open(folder.resolve("v"));
    }

    /** Runs a command in this process; arguments that start with {@code ./} are in the scratch folder. */
    Outcome varve(String... arguments) {
        return varve(InputStream.nullInputStream(), arguments);
    }

    Outcome varve(InputStream in, String... arguments) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        Outcome outcome = varve(in, out, arguments);
        return new Outcome(outcome.code(), out.toByteArray(), outcome.err());
    }

    Outcome varve(InputStream in, OutputStream out, String... arguments) {
        ByteArrayOutputStream err = new ByteArrayOutputStream();
        List<String> line = Stream.of(arguments)
                .map(word -> word.startsWith("./") ? folder + word.substring(1) : word)
                .toList();
        int code = Main.run(line, new Console(in, out, err, false));
        return new Outcome(code, new byte[0], err.toString(UTF_8));
    }

    void put(String path, byte[] content) {
        varve(new ByteArrayInputStream(content), "import", "./v", "-", path).succeeded();
    }

    /** Runs a script in the scratch folder under {@code LC_ALL=C}, with bin/varve on its path. */
    Outcome shell(String script) throws IOException, InterruptedException {
        Path out = folder.resolve(".out");
        Path err = folder.resolve(".err");
        ProcessBuilder builder = new ProcessBuilder("timeout", "100", "bash", "-euo", "pipefail", "-c", script)
                .directory(folder.toFile())
                .redirectOutput(out.toFile())
                .redirectError(err.toFile());
        builder.environment().put("LC_ALL", "C");
        builder.environment().put("PATH", System.getProperty("varve.home") + "/bin:" + System.getenv("PATH"));
        Process process = builder.start();
        process.getOutputStream().close();
        return new Outcome(process.waitFor(), Files.readAllBytes(out), new String(Files.readAllBytes(err), UTF_8));
    }

    /** Names, content and metadata of a host tree, as the system's own tools see them. */
    String describe(String tree) throws IOException, InterruptedException {
        return new String(shell(DESCRIBE.formatted(tree)).succeeded().bytes(), ISO_8859_1);
    }

    void stopServing() throws IOException {
        if (owner != null) {
            owner.close();
        }
    }

    /** Empties the folder too: JUnit cannot delete paths longer than the host's limit. */
    @Override
    public void close() throws IOException, InterruptedException {
        stopServing();
        shell("chmod -Rf u+rwX -- * || true; rm -rf -- *");
    }
}
