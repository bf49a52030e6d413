package dev.varve.namespace.draft;

import java.nio.file.Path;

/** Where drafts keep what is written out of order, and whether they encrypt it. */
public record Spools(Path folder, boolean encrypted) {}
