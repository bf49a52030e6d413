package dev.varve.storage.s3;

import java.io.IOException;
import java.net.Socket;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;

/** A server's self-signed certificate, made at first use. {@code bundle} is the file by which a client trusts it. */
record Tls(SSLContext context, Path bundle) {
    /** The one that pom.xml names in {@code AWS_CA_BUNDLE}. */
    static final Tls LOOPBACK = named("loopback", "-ext", "san=ip:127.0.0.1");

    private static final String PASSWORD = "password";

    /** Takes further options for keytool. */
    static Tls named(String name, String... options) {
        Path folder = Path.of(System.getProperty("varve.home"), "target", "test-servers");
        Path keys = folder.resolve(name + ".p12");
        Path bundle = folder.resolve(name + ".pem");
        // The tests' JVMs share the files.
        try (FileChannel lock =
                FileChannel.open(folder.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            lock.lock();
            if (Files.notExists(keys)) {
                List<String> command = new ArrayList<>(List.of(
                        Path.of(System.getProperty("java.home"), "bin", "keytool")
                                .toString(),
                        "-keystore",
                        keys.toString()));
                command.addAll(List.of(("-genkeypair -alias key -keyalg EC -validity 3650 -dname CN=" + name
                                + " -storepass " + PASSWORD)
                        .split(" ")));
                command.addAll(List.of(options));
                new ProcessBuilder(command).start().waitFor();
            }
            KeyStore store = KeyStore.getInstance(keys.toFile(), PASSWORD.toCharArray());
            if (Files.notExists(bundle)) {
                String text = Base64.getMimeEncoder()
                        .encodeToString(store.getCertificate("key").getEncoded());
                Files.writeString(bundle, "-----BEGIN CERTIFICATE-----\n" + text + "\n-----END CERTIFICATE-----\n");
            }
            KeyManagerFactory factory = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
            factory.init(store, PASSWORD.toCharArray());
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(factory.getKeyManagers(), null, null);
            return new Tls(context, bundle);
        } catch (IOException | GeneralSecurityException | InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    /** The server's end of a connection that it has accepted. */
    Socket serve(Socket accepted) throws IOException {
        accepted.setTcpNoDelay(true);
        return context.getSocketFactory().createSocket(accepted, null, true);
    }
}
