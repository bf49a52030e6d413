package dev.varve.estimate;

/** Hears how the work goes, from any thread. */
public interface Observer {
    /** An entry could not be read and is left out. The message is one line that names it. */
    void problem(String message);

    /** Both amounts are in bytes; {@code total} is negative if it is unknown. */
    void progress(String phase, long done, long total);
}
