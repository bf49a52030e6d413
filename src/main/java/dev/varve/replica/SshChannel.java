package dev.varve.replica;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Encoder;
import dev.varve.storage.Tasks;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Runs {@code varve receive} on another host, through the user's own {@code ssh}. */
final class SshChannel implements Channel {
    /** Without these messages, a host that has vanished would keep a nightly job waiting for hours. */
    private static final String SSH = "ssh -o ServerAliveInterval=60";

    private static final int MAX_ERRORS = 1000;
    private static final long EXIT_SECONDS = 30;

    private final TargetAddress.Ssh address;
    private final Process process;
    private final DataOutputStream out;
    private final DataInputStream in;
    private final FutureTask<String> errors;
    private boolean greeted;

    /** It returns at once, so that the other end starts while this one opens the volume. */
    SshChannel(TargetAddress.Ssh address) throws IOException {
        this.address = address;
        String program = address.rsh().isEmpty() ? SSH : address.rsh();
        // A shell splits the user's command, and never sees what follows it as anything but arguments.
        List<String> command = new ArrayList<>(List.of("/bin/sh", "-c", program + " \"$@\"", "rsh"));
        if (address.port() > 0) {
            command.addAll(List.of("-p", Integer.toString(address.port())));
        }
        command.addAll(List.of(address.login(), address.program(), "receive"));
        process = new ProcessBuilder(command).start();
        out = new DataOutputStream(process.getOutputStream());
        in = new DataInputStream(process.getInputStream());
        errors = new FutureTask<>(() -> lastOf(process.getErrorStream()));
        Tasks.daemon("varve-ssh", errors).start();
    }

    @Override
    public void send(byte[] message, int length) throws IOException {
        if (!greeted) {
            greet();
        }
        try {
            Receiver.write(out, message, length);
        } catch (IOException e) {
            throw lost();
        }
    }

    @Override
    public byte[] receive() throws IOException {
        try {
            out.flush();
        } catch (IOException e) {
            throw lost();
        }
        byte[] answer = Receiver.read(in);
        if (answer == null) {
            throw lost();
        }
        return answer;
    }

    @Override
    public void close() {
        try {
            out.close();
        } catch (IOException ignored) {
            // The other end has gone already.
        }
        if (!greeted || !hasEnded()) {
            process.descendants().forEach(ProcessHandle::destroy);
            process.destroy();
        }
    }

    private void greet() throws IOException {
        byte[] expected = TargetProtocol.GREETING.getBytes(UTF_8);
        for (byte wanted : expected) {
            int next = in.read();
            if (next < 0) {
                throw lost();
            }
            if (next != wanted) {
                throw new VarveException(
                        Reason.UNAVAILABLE,
                        address.login() + " does not answer as `varve receive` does; its shell must print nothing when"
                                + " it runs a command, and its Varve must be of a matching release");
            }
        }
        greeted = true;
        byte[] path = address.path().getBytes(UTF_8);
        send(path, path.length);
    }

    private VarveException lost() {
        String said = "";
        try {
            said = errors.get(2, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } catch (ExecutionException | TimeoutException ignored) {
            // A process that ssh has left behind may keep the stream open.
        }
        String advice = !greeted && said.contains(address.program() + ": ") && said.matches(".*(not found|No such).*")
                ? "; install Varve there, or name it with --remote-path"
                : "";
        return new VarveException(
                Reason.UNAVAILABLE,
                (greeted
                                ? "the connection to " + address.login() + " has ended"
                                : "cannot run Varve on " + address.login())
                        + (said.isEmpty() ? "" : ": " + said)
                        + advice);
    }

    private boolean hasEnded() {
        try {
            return process.waitFor(EXIT_SECONDS, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    /** The end of what a stream says, as one safe line. */
    private static String lastOf(InputStream stream) throws IOException {
        byte[] last = {};
        for (byte[] more = stream.readNBytes(MAX_ERRORS); more.length > 0; more = stream.readNBytes(MAX_ERRORS)) {
            byte[] both = new Encoder().raw(last).raw(more).toBytes();
            last = Arrays.copyOfRange(both, Math.max(0, both.length - MAX_ERRORS), both.length);
        }
        String lines = new String(last, UTF_8).strip().replaceAll("\\s*\\R\\s*", "; ");
        return Name.display(lines.getBytes(UTF_8));
    }
}
