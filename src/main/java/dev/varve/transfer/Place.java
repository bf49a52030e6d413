package dev.varve.transfer;

import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** A path on the host, as a name and a link to its folder's path. It may be longer than any that the host takes. */
final class Place {
    final @Nullable Place parent;
    /** For the top of a tree, the path as the user gave it. */
    final byte[] name;

    Place(@Nullable Place parent, byte[] name) {
        this.parent = parent;
        this.name = name;
    }

    /** The names from below the top down to here. */
    Deque<byte[]> steps() {
        Deque<byte[]> steps = new ArrayDeque<>();
        for (Place place = this; place.parent != null; place = place.parent) {
            steps.push(place.name);
        }
        return steps;
    }

    /** A line about a failed call. */
    String failed(String action, IOException cause) {
        return this + ": cannot " + action + ": " + cause.getMessage();
    }

    @Override
    public String toString() {
        Place top = this;
        while (top.parent != null) {
            top = top.parent;
        }
        StringBuilder text = new StringBuilder(Name.display(top.name));
        for (byte[] step : steps()) {
            text.append(text.charAt(text.length() - 1) == '/' ? "" : "/").append(Name.display(step));
        }
        return text.toString();
    }
}
