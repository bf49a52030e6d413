package dev.varve.libc;

import com.kenai.jffi.Invoker;
import com.kenai.jffi.MemoryIO;
import dev.varve.jni.Unpacking;
import java.io.IOException;

/** Loads jffi, through which the C library is called. Its first use must come through here. */
final class Jffi {
    /** The only way to tell jffi where to unpack itself. It reads the property once. */
    private static final String FOLDER = "jffi.extract.dir";

    private Jffi() {}

    static Invoker invoker() {
        load();
        return Invoker.getInstance();
    }

    static MemoryIO memory() {
        load();
        return MemoryIO.getInstance();
    }

    private static synchronized void load() {
        if (System.getProperty(FOLDER) == null && !Unpacking.isInstalled("jffi-1.2")) {
            try {
                Unpacking.load("jffi", folder -> {
                    System.setProperty(FOLDER, folder.toString());
                    try {
                        Invoker.getInstance();
                    } finally {
                        System.clearProperty(FOLDER);
                    }
                });
            } catch (IOException e) {
                throw new UnsatisfiedLinkError(e.getMessage());
            }
        }
    }
}
