/**
 * What commands ask of a volume, and the socket by which they ask it when another process owns the volume. Each request
 * is written once, and runs in whichever process has the volume open.
 */
@NullMarked
package dev.varve.control;

import org.jspecify.annotations.NullMarked;
