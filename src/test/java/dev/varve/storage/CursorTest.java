package dev.varve.storage;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CursorTest {
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 4095, 4096, 4097, 8192, 50_000})
    void fetchingAheadGivesEveryItemOnceAndInOrder(int count) throws IOException {
        List<Integer> seen = new ArrayList<>();
        Cursor.of(numbers(count)).map(number -> -number).ahead().forEach(number -> seen.add(-number));
        assertEquals(numbers(count), seen);
    }

    @Test
    void aFailureWhileFetchingAheadReachesTheCaller() {
        IOException failure = new IOException("unreadable");
        Cursor<Integer> cursor = Cursor.of(numbers(50_000)).map(number -> {
            if (number == 20_000) {
                throw failure;
            }
            return number;
        });
        assertSame(failure, assertThrows(IOException.class, () -> cursor.ahead().forEach(number -> {})));
    }

    private static List<Integer> numbers(int count) {
        return IntStream.range(0, count).boxed().toList();
    }
}
