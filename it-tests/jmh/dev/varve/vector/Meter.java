package dev.varve.vector;

import java.lang.management.ManagementFactory;
import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Counts an iteration's bytes and CPU time. JMH's own score uses the wall clock, which other processes disturb. */
@State(Scope.Thread)
@AuxCounters(AuxCounters.Type.EVENTS)
public class Meter {
    public long bytes;
    private long start;

    @Setup(Level.Iteration)
    public void reset() {
        bytes = 0;
        start = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    }

    public long cpuNanos() {
        return ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - start;
    }
}
