package dev.varve.fuse;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RequestThreadsTest {
    private final BlockingQueue<Task> requests = new LinkedBlockingQueue<>();
    private final RequestThreads threads = new RequestThreads(this::startThread, 1 << 30);

    private record Task(int caller, Runnable work) {}

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 20, 200})
    void requestsThatWaitForALaterOneNeverStopTheMount(int callers) throws InterruptedException {
        threads.start();
        for (int round = 0; round < 3; round++) {
            CompletableFuture<Boolean> last = new CompletableFuture<>();
            CountDownLatch served = new CountDownLatch(200);
            for (int number = 0; number < 200; number++) {
                requests.add(new Task(Math.min(number + 1, callers), () -> {
                    last.join();
                    served.countDown();
                }));
            }
            requests.add(new Task(0, () -> last.complete(true)));
            assertThat(served.await(1, TimeUnit.MINUTES)).isTrue();
        }
    }

    private void startThread() {
        Thread thread = new Thread(() -> {
            try {
                while (true) {
                    Task task = requests.take();
                    boolean contended = threads.begin(task.caller());
                    task.work().run();
                    threads.end(contended);
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        });
        thread.setDaemon(true);
        thread.start();
    }
}
