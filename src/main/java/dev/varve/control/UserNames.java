package dev.varve.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.path.Name;
import java.util.Map;
import java.util.TreeMap;

/** The names that applications give to attributes. Each is that of an extended attribute, less {@code user.}. */
public final class UserNames {
    private static final String USER = "user.";

    private UserNames() {}

    public static Name of(String name) throws VarveException {
        if (name.isEmpty()) {
            throw new VarveException(Reason.INVALID, "an attribute needs a name");
        }
        return Name.of(USER + name);
    }

    /** Copies of the values that have such a name. */
    static Map<String, byte[]> select(Map<Name, byte[]> xattrs) {
        Map<String, byte[]> attributes = new TreeMap<>();
        xattrs.forEach((name, value) -> {
            String text = new String(name.bytes(), UTF_8);
            if (text.startsWith(USER)) {
                attributes.put(text.substring(USER.length()), value.clone());
            }
        });
        return attributes;
    }
}
