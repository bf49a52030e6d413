package dev.varve.dedup.unpack;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.deflate.Describer;
import dev.varve.deflate.OddStream;
import dev.varve.deflate.Span;
import dev.varve.deflate.SpanReader;
import dev.varve.fingerprint.Merkle;
import dev.varve.vector.Kernel;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Whatever goes wrong in describing a stream, its bytes are kept. */
class ProofTest {
    private static final byte[] STREAM = new OddStream(3, 30_000, 5000).packed();

    @Test
    void aRightDescriptionIsUsed() {
        assertThat(prove(Kernel.best()).stretch()).isNotNull();
    }

    @Test
    void wrongCorrectionsLeaveTheStreamAsItIs() {
        assertKept((kernel, method, arguments) -> {
            Object size = method.invoke(Kernel.best(), arguments);
            byte[] code = (byte[]) arguments[2];
            if (code.length > 9) {
                code[9] ^= 1;
            }
            return size;
        });
    }

    @Test
    void soDoesAFaultInTheKernel() {
        assertKept((kernel, method, arguments) -> {
            throw new IllegalStateException("a fault");
        });
    }

    private static void assertKept(InvocationHandler faulty) {
        Proof.Outcome outcome = prove(
                (Kernel) Proxy.newProxyInstance(Kernel.class.getClassLoader(), new Class<?>[] {Kernel.class}, faulty));
        assertThat(outcome.stretch()).isNull();
        assertThat(outcome.left()).hasSize(1);
    }

    private static Proof.Outcome prove(Kernel kernel) {
        byte[] input = Arrays.copyOf(STREAM, STREAM.length + SpanReader.SLACK);
        Span span = requireNonNull(new SpanReader().next(input, 0, STREAM.length));
        Proof.Member member = new Proof.Member(new Proof.Stream(), span, 0, List.of());
        return new Proof(new Merkle(Kernel.best()), new Describer(kernel), STREAM, List.of(member)).run();
    }
}
