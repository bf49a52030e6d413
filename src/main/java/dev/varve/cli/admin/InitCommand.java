package dev.varve.cli.admin;

import dev.varve.VarveException;
import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.dedup.split.Split;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.Remotes;
import dev.varve.folder.ConfigKey;
import dev.varve.folder.Feature;
import dev.varve.folder.OuterVolume;
import dev.varve.folder.VolumeConfig;
import dev.varve.folder.VolumeFolder;
import dev.varve.namespace.path.Glob;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.rules.Policy;
import dev.varve.namespace.rules.Span;
import java.io.IOException;
import java.util.List;
import java.util.Set;

public final class InitCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .option("--align", "64", "Cut segments only at multiples of 64 bytes. Fixed for the volume's life.")
                .option("--compression", "CODEC", "zstd (level 3, the default), zstd:1 to zstd:19, or none.")
                .flag("--no-deviations", "Share only identical data, not similar data.")
                .option(
                        "--generalized",
                        "CHUNK_BYTES:BITS[:le|be]",
                        "Store the lowest BITS of every chunk apart, so that data that differs only there is shared: 2:4 for 16-bit samples with 4 noisy bits. Little-endian unless :be.")
                .flag("--encrypt", "Encrypt everything, names included. Fixed for the volume's life.")
                .flag(
                        "--unpack",
                        "Deduplicate inside gzip, zip and PDF files and PostgreSQL dumps. They read back bit for bit.")
                .option(
                        "--versions",
                        "SPAN",
                        "Let files be overwritten, and keep what is overwritten, renamed or deleted for this long, or forever.")
                .option(
                        "--parity",
                        "PERCENT",
                        "Keep this much parity, 1% to 50%, so that damaged sectors heal. It does not replace a second copy.")
                .option("--grace", "SPAN", "Seal a file this long after its last writer closes it (default: 5s).")
                .option(
                        "--seal-idle",
                        "SPAN",
                        "Seal a file that is open but has not been written for this long, for servers that keep files open (default: off).")
                .option(
                        "--retain",
                        "SPAN",
                        "Lock every file for this long; with --versions, only that version of it (default: 0, no locking).")
                .option("--lock-after", "SPAN", "With --retain, lock a file this long after sealing (default: 5m).")
                .repeatedOption(
                        "--lock-exclude",
                        "GLOB",
                        "Names that neither lock nor leave versions until renamed; may be repeated, or '' for none"
                                + " (default: the temporary and lock files of rsync, Office, LibreOffice, Explorer"
                                + " and Finder).")
                .option("--remote", "URL", "s3://BUCKET/PREFIX: keep the volume in object storage there.");
        RemoteOptions.describe(syntax)
                .notes("A SPAN is 0, 30s, 5m, 12h, 30d or 7y.", KeyCommand.SOURCES, RemoteOptions.CREDENTIALS);
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        List<String> globs = input.values("--lock-exclude", InitCommand::glob);
        globs.removeIf(String::isEmpty);
        Policy policy = new Policy(
                input.value("--grace", Span::parse, Policy.DEFAULT.grace()),
                input.value("--retain", Span::parse, Policy.DEFAULT.retain()),
                input.value("--lock-after", Span::parse, Policy.DEFAULT.lockAfter()),
                input.has("--lock-exclude") ? globs : Policy.DEFAULT.lockExclude(),
                input.value("--versions", Span::parseOrForever, Span.ZERO),
                input.value("--seal-idle", Span::parseOrOff, Span.ZERO));
        VolumeConfig config = VolumeConfig.of(
                        input.value("--align", VolumeConfig::parseAlignment, 1),
                        input.value("--compression", VolumeConfig::parseCompression, VolumeConfig.DEFAULT_LEVEL),
                        !input.flag("--no-deviations"),
                        policy)
                .withSplit(input.value("--generalized", VolumeConfig::parseSplit, Split.NONE))
                .with(ConfigKey.UNPACK, input.flag("--unpack"))
                .with(ConfigKey.PARITY, input.value("--parity", VolumeConfig::parseParity, 0))
                .withFeatures(input.flag("--encrypt") ? Set.of(Feature.ENCRYPT) : Set.of());
        EngineOptions options = EngineOptions.of(EngineOptions.Access.READ_WRITE);
        if (input.has("--remote")) {
            Remotes.create(input.volume(), config, RemoteOptions.read(input, "--remote"), options);
        } else {
            input.refuse(RemoteOptions.NAMES, "goes only with --remote");
            Engine.create(input.volume(), config, options);
        }
        if (input.flag("--encrypt")) {
            console.warn(KeyCommand.WARNING);
        }
        if (OuterVolume.locksFiles(input.volume())) {
            console.warn(
                    VolumeFolder.shown(input.volume()) + OuterVolume.LOCKING + "; from then on it can only be read");
        }
        if (input.has("--lock-after") && policy.retain().equals(Span.ZERO)) {
            console.warn("without --retain no file locks by itself, so --lock-after has no effect");
        }
    }

    private static String glob(String text) throws VarveException {
        // The configuration file is UTF-8.
        Name.utf8(text);
        return text.isEmpty() ? text : Glob.checked(text);
    }
}
