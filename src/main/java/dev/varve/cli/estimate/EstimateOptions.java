package dev.varve.cli.estimate;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.estimate.Accuracy;
import dev.varve.estimate.Method;
import dev.varve.estimate.Settings;
import dev.varve.folder.VolumeConfig;
import java.math.BigDecimal;
import java.util.List;

/** The options of {@code varve estimate} that shape its sample. */
final class EstimateOptions {
    static final List<String> NAMES =
            List.of("--method", "--error", "--confidence", "--max-ratio", "--align", "--compression", "--seed");

    private static final String NUMBER = "([0-9]{1,12}|[0-9]{0,12}\\.[0-9]{1,12})";

    private EstimateOptions() {}

    static Syntax describe(Syntax syntax) {
        return syntax.option(
                        "--method",
                        "METHOD",
                        "varve (a volume's segments and blocks, the default), fixed (4 KiB blocks) or files (whole files).")
                .option("--error", "SHARE", "How far off the estimate may be (default: 2%).")
                .option("--confidence", "SHARE", "How sure that is (default: 99.9%).")
                .option("--max-ratio", "RATIO", "The greatest reduction to plan for (default: 5:1).")
                .option("--align", "64", "As for `varve init`.")
                .option("--compression", "CODEC", "As for `varve init`.")
                .option("--seed", "NUMBER", "Draw another sample (default: 0).");
    }

    static Settings settings(Input input) {
        Accuracy accuracy = new Accuracy(
                input.value("--error", EstimateOptions::share, Accuracy.DEFAULT.error()),
                input.value("--confidence", EstimateOptions::share, Accuracy.DEFAULT.confidence()),
                input.value("--max-ratio", EstimateOptions::ratio, Accuracy.DEFAULT.maxRatio()));
        if (accuracy.sampleSize() > Accuracy.MAX_SAMPLE) {
            throw new UsageException("that takes a sample of over " + Accuracy.MAX_SAMPLE
                    + " draws; raise --error or lower --max-ratio");
        }
        Method method = input.value("--method", Method::parse, Method.VARVE);
        if (input.has("--align") && method != Method.VARVE) {
            throw new UsageException("--align goes only with --method varve");
        }
        return new Settings(
                method,
                input.value("--align", VolumeConfig::parseAlignment, 1),
                input.value("--compression", VolumeConfig::parseCompression, VolumeConfig.DEFAULT_LEVEL),
                accuracy,
                input.value("--seed", EstimateOptions::seed, 0L));
    }

    /** A setting as it would be typed, once its decimal point has been moved {@code places} to the right. */
    static String plain(double value, int places) {
        return BigDecimal.valueOf(value)
                .movePointRight(places)
                .stripTrailingZeros()
                .toPlainString();
    }

    /** A bare number is a fraction if it can be one, and otherwise a percentage. */
    private static double share(String text) throws VarveException {
        if (text.matches(NUMBER + "%?")) {
            BigDecimal number = new BigDecimal(text.replace("%", ""));
            boolean percent = text.endsWith("%") || number.compareTo(BigDecimal.ONE) > 0;
            double share = number.movePointLeft(percent ? 2 : 0).doubleValue();
            if (share > 0 && share < 1) {
                return share;
            }
        }
        throw invalid(text, "a share above 0 and below 100%, such as 2% or 0.02");
    }

    private static double ratio(String text) throws VarveException {
        double ratio = text.matches(NUMBER + "(:1)?") ? Double.parseDouble(text.replace(":1", "")) : 0;
        if (ratio < 1) {
            throw invalid(text, "a ratio of at least 1:1, such as 5:1 or 5");
        }
        return ratio;
    }

    private static long seed(String text) throws VarveException {
        try {
            return Long.parseLong(text);
        } catch (NumberFormatException e) {
            throw invalid(text, "a whole number");
        }
    }

    private static VarveException invalid(String text, String expected) {
        return new VarveException(Reason.INVALID, "'" + text + "' is not " + expected);
    }
}
