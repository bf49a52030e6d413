package dev.varve.nio;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileSystems;
import java.nio.file.ProviderMismatchException;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.UserPrincipal;
import java.nio.file.attribute.UserPrincipalLookupService;

/** Converts between the numbers that a volume stores and the host's principals, which are equal if their numbers are. */
final class Principals {
    private Principals() {}

    static UserPrincipal user(int uid) {
        try {
            return host().lookupPrincipalByName(Integer.toString(uid));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static GroupPrincipal group(int gid) {
        try {
            return host().lookupPrincipalByGroupName(Integer.toString(gid));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The JDK gives the number away only as the hash code, so the way back confirms it. */
    static int number(UserPrincipal principal, boolean group) {
        int number = principal.hashCode();
        if (!principal.equals(group ? group(number) : user(number))) {
            throw new ProviderMismatchException(
                    principal + " is not a " + (group ? "group" : "user") + " of this host");
        }
        return number;
    }

    private static UserPrincipalLookupService host() {
        return FileSystems.getDefault().getUserPrincipalLookupService();
    }
}
