package dev.varve.cli;

import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Gives each test a {@link Workbench}. */
abstract class OnWorkbench {
    Workbench bench;

    @BeforeEach
    void openBench(@TempDir Path folder) {
        bench = new Workbench(folder);
    }

    @AfterEach
    void closeBench() throws Exception {
        bench.close();
    }
}
