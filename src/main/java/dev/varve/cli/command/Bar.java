package dev.varve.cli.command;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.PrintStream;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarConsumer;
import me.tongfei.progressbar.ProgressBarStyle;

/** A progress bar in bytes, on one line of a terminal. A class of its own, so that most runs never load the library. */
final class Bar implements ProgressBarConsumer {
    private static final int WIDTH = 79;

    private final PrintStream terminal;
    private final ProgressBar bar;

    @GuardedBy("terminal")
    private boolean finished;

    Bar(PrintStream terminal, String activity, long total) {
        this.terminal = terminal;
        this.bar = new ProgressBarBuilder()
                .setTaskName(activity)
                .setInitialMax(total)
                .setStyle(ProgressBarStyle.ASCII)
                .setUnit(" MiB", 1 << 20)
                .setUpdateIntervalMillis(250)
                // Otherwise a step that falls within a redraw is not shown until there is another.
                .continuousUpdate()
                .setConsumer(this)
                .build();
    }

    void show(long done, long total) {
        bar.maxHint(total).stepTo(done);
    }

    void finish() {
        synchronized (terminal) {
            finished = true;
            clear();
        }
        bar.close();
    }

    @Override
    public int getMaxRenderedLength() {
        return WIDTH;
    }

    @Override
    public void accept(String rendered) {
        synchronized (terminal) {
            if (!finished) {
                terminal.print("\r" + rendered);
            }
        }
    }

    @Override
    public void clear() {
        terminal.print("\r" + " ".repeat(WIDTH) + "\r");
    }

    @Override
    public void close() {}
}
