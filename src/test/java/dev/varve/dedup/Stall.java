package dev.varve.dedup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.storage.Action;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Storage;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;

/** Real files, whose packs can be made to keep every thread but the test's own waiting, as a silent bucket does. */
public final class Stall implements AutoCloseable {
    private final Thread owner = Thread.currentThread();
    private final CountDownLatch reached = new CountDownLatch(1);
    private final CountDownLatch released = new CountDownLatch(1);
    private volatile long readsFrom = Long.MAX_VALUE;
    private volatile boolean appends;

    /** Reopens the volume on this storage, so that no frame is cached. */
    public Stall(TestVolume volume) throws IOException {
        volume.useStorage(folder -> storage(new LocalStorage(folder)));
        volume.reopen();
    }

    /** A read that reaches beyond this offset of a pack gets its bytes, and then waits. */
    public void readsBeyond(long offset) {
        readsFrom = offset;
    }

    public void appends() {
        appends = true;
    }

    /** Starts work on a thread of its own, and returns once the storage has stopped it. */
    public Future<Boolean> start(Action work) throws InterruptedException {
        FutureTask<Boolean> task = new FutureTask<>(() -> {
            work.run();
            return true;
        });
        Thread thread = new Thread(task);
        thread.start();
        reached.await();
        while (thread.isAlive() && thread.getState() == Thread.State.RUNNABLE) {
            Thread.sleep(1);
        }
        assertThat(task).isNotDone();
        return task;
    }

    @Override
    public void close() {
        released.countDown();
    }

    private Storage storage(Storage real) {
        return proxy(Storage.class, (unused, method, arguments) -> {
            Object result = method.invoke(real, arguments);
            boolean pack = arguments != null && arguments[0].toString().startsWith("packs/");
            if (pack
                    && method.getName().equals("read")
                    && (long) arguments[1] + (int) arguments[4] > readsFrom
                    && !Thread.currentThread().equals(owner)) {
                await();
            }
            return pack && result instanceof Storage.Appender file ? appender(file) : result;
        });
    }

    private Storage.Appender appender(Storage.Appender real) {
        return proxy(Storage.Appender.class, (unused, method, arguments) -> {
            if (appends && method.getName().equals("append")) {
                await();
            }
            return method.invoke(real, arguments);
        });
    }

    private void await() throws InterruptedException {
        reached.countDown();
        released.await();
    }

    private static <T> T proxy(Class<T> type, InvocationHandler handler) {
        return type.cast(Proxy.newProxyInstance(
                type.getClassLoader(), new Class<?>[] {type}, (proxy, method, arguments) -> {
                    try {
                        return handler.invoke(proxy, method, arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                }));
    }
}
