package dev.varve.estimate;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Estimates what sources would take up: in one go, or in three phases that pass files between them. */
public final class Estimator {
    private Estimator() {}

    public static Estimate estimate(Sources sources, Settings settings) throws IOException {
        Sample sample = Sampler.run(sources, settings);
        Counts counts = new Scan(sources, sample, Shard.ALL).run(Spans.LENGTH);
        return new Merge(sample).add(counts, "the scan").estimate();
    }

    /** Writes a sample, and returns the number of different blocks or files in it. */
    public static int sample(Sources sources, Settings settings, Path output) throws IOException {
        PhaseFile.SAMPLE.checkTarget(output);
        Sample sample = Sampler.run(sources, settings);
        sample.write(output);
        return sample.keys().length;
    }

    /**
     * Writes one shard's counts, and returns its logical size. Every shard is given all the sources, though they may
     * be mounted elsewhere than where they were sampled.
     */
    public static long scan(Sources sources, Path sampleFile, Shard shard, Path output) throws IOException {
        PhaseFile.COUNTS.checkTarget(output);
        Sample sample = Sample.read(sampleFile);
        Counts counts = new Scan(sources, sample, shard).run(Spans.LENGTH);
        if (counts.listing() == 0 && sample.census().listing() != 0) {
            throw new VarveException(Reason.NOT_FOUND, "the sources hold none of the files that were sampled");
        }
        counts.write(output);
        return counts.tally().logicalBytes;
    }

    /** Refuses unless the files hold every shard of one scan of this sample, each once. */
    public static Estimate merge(Path sampleFile, List<Path> countFiles) throws IOException {
        Merge merge = new Merge(Sample.read(sampleFile));
        for (Path file : countFiles) {
            merge.add(Counts.read(file), PhaseFile.display(file));
        }
        return merge.estimate();
    }
}
