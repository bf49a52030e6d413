package dev.varve.control;

import dev.varve.transfer.Problem;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The client of a session's request. It hands the items on, and keeps the first problem to be thrown at the end. */
public class SessionClient<I> implements Client<I> {
    private final Consumer<? super I> items;
    private final AtomicReference<@Nullable Problem> first = new AtomicReference<>();

    public SessionClient(Consumer<? super I> items) {
        this.items = items;
    }

    @Override
    public final void item(I item) {
        items.accept(item);
    }

    @Override
    public final void problem(Problem problem) {
        first.compareAndSet(null, problem);
    }

    @Override
    public final void progress(long done, long total) {}

    final void throwProblem() throws IOException {
        Problem problem = first.get();
        if (problem != null) {
            throw new Protocol.Failure(problem.reason(), problem.message()).toException();
        }
    }
}
