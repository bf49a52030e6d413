/** Packs: append-only files of frames that hold recipes and new bytes, each closed by a table of its segments. This package knows their layout, and nothing about finding duplicates. */
@NullMarked
package dev.varve.pack;

import org.jspecify.annotations.NullMarked;
