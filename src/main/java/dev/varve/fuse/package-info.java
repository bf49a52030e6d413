/**
 * The mount: the kernel's requests translated into calls on the name space, and the host's side of mounting and
 * unmounting. Requests that libfuse 2 knows arrive in {@code Callbacks}, and all others in {@code Extensions}.
 */
@NullMarked
package dev.varve.fuse;

import org.jspecify.annotations.NullMarked;
