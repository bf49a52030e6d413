package dev.varve.fuse;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.Errno;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.NoSuchFileException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ErrorsTest {
    @ParameterizedTest
    @EnumSource(Reason.class)
    void noNamedFailureIsTakenForSuccess(Reason reason) {
        assertThat(Errors.status(() -> {
                    throw new VarveException(reason, "a test's failure");
                }))
                .isNegative();
    }

    @Test
    void whateverElseIsThrownBecomesAnErrno() {
        assertThat(errnoOf(new IllegalStateException("a test's failure"))).isEqualTo(Errno.EIO);
        assertThat(errnoOf(new StackOverflowError("a test's failure"))).isEqualTo(Errno.EIO);
        assertThat(errnoOf(new OutOfMemoryError("a test's failure"))).isEqualTo(12);
        assertThat(errnoOf(new UncheckedIOException(new VarveException(Reason.REFUSED, "a test's failure"))))
                .isEqualTo(Errno.EPERM);
    }

    @Test
    void ofTheHostsErrorsOnlyAFullDiskIsPassedOn() {
        assertThat(errnoOf(new IOException("No space left on device"))).isEqualTo(Errno.ENOSPC);
        assertThat(errnoOf(new NoSuchFileException("packs/1"))).isEqualTo(Errno.EIO);
    }

    private static int errnoOf(Throwable failure) {
        return -Errors.result(() -> {
            if (failure instanceof IOException checked) {
                throw checked;
            }
            if (failure instanceof Error error) {
                throw error;
            }
            throw (RuntimeException) failure;
        });
    }
}
