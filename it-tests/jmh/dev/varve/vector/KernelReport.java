package dev.varve.vector;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs the benchmarks for each variant that this CPU supports, and prints speeds and ratios to the baseline. */
public final class KernelReport {
    private KernelReport() {}

    public static void main(String[] args) throws IOException, RunnerException {
        if (!NativeLibrary.load()) {
            System.err.println("There are no C kernels for this platform.");
            System.exit(1);
        }
        Cpu cpu = NativeKernel.cpu();
        List<String> cuts = new ArrayList<>(List.of("JAVA"));
        Arrays.stream(CutsVariant.values()).filter(v -> cpu.has(v.needs)).forEach(v -> cuts.add(v.name()));
        List<String> shas = Arrays.stream(ShaVariant.values())
                .filter(v -> cpu.has(v.needs))
                .map(Enum::name)
                .toList();

        System.out.println("In use: " + Kernel.best().name());
        System.out.println("GB per second of CPU time on one core, median of the iterations");
        report(CutsBenchmark.class, cuts, CutsVariant.SCALAR.name());
        report(FingerprintBenchmark.class, shas, ShaVariant.JDK.name());
    }

    private static void report(Class<?> benchmark, List<String> variants, String baseline) throws RunnerException {
        Options options = new OptionsBuilder()
                .include(benchmark.getName())
                .param("variant", variants.toArray(String[]::new))
                .forks(1)
                .warmupIterations(3)
                .warmupTime(TimeValue.milliseconds(300))
                .measurementIterations(7)
                .measurementTime(TimeValue.milliseconds(150))
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT)
                .build();
        Map<String, Map<String, Double>> speeds = new LinkedHashMap<>();
        for (RunResult result : new Runner(options).run()) {
            speeds.computeIfAbsent(result.getPrimaryResult().getLabel(), load -> new LinkedHashMap<>())
                    .put(result.getParams().getParam("variant"), medianSpeed(result));
        }
        speeds.forEach((load, byVariant) -> {
            System.out.println();
            byVariant.forEach((variant, speed) -> System.out.printf(
                    Locale.ROOT,
                    "%-10s %-14s %6.2f GB/s %6.2f x %s%n",
                    load,
                    variant,
                    speed,
                    speed / byVariant.get(baseline),
                    baseline));
        });
    }

    private static double medianSpeed(RunResult result) {
        double[] speeds = result.getAggregatedResult().getIterationResults().stream()
                .mapToDouble(iteration -> counter(iteration, "bytes") / counter(iteration, "cpuNanos"))
                .sorted()
                .toArray();
        return speeds[speeds.length / 2];
    }

    private static double counter(IterationResult iteration, String name) {
        return iteration.getSecondaryResults().get(name).getScore();
    }
}
