package dev.varve.control;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.replica.Channel;
import java.io.IOException;

/** The owner's way to the command's target, so that only the command's process, with its user's rights, touches that. */
final class TargetChannel implements Channel {
    private final Wire wire;

    TargetChannel(Wire wire) {
        this.wire = wire;
    }

    @Override
    public void send(byte[] message, int length) throws IOException {
        try {
            wire.send(Protocol.Kind.TARGET, message, 0, length);
        } catch (Wire.LostException e) {
            throw gone(e);
        }
    }

    @Override
    public byte[] receive() throws IOException {
        try {
            wire.flush();
            if (wire.next() != Protocol.Kind.TARGET) {
                throw Protocol.violation();
            }
            return wire.bytes();
        } catch (Wire.LostException e) {
            throw gone(e);
        }
    }

    /** The command closes its target itself. */
    @Override
    public void close() {}

    /** A reader of files would take any other failure for damage. */
    private static VarveException gone(Wire.LostException cause) {
        return new VarveException(Reason.UNAVAILABLE, String.valueOf(cause.getMessage()), cause);
    }
}
