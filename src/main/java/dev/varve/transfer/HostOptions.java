package dev.varve.transfer;

import dev.varve.namespace.path.Excludes;

/**
 * How a tree of the host is read.
 *
 * @param decompress whether compressed files give what is inside them
 * @param withParent whether the sink is asked which files are unchanged
 * @param withContent false for a dry run, which gives every file as if it were empty
 */
public record HostOptions(Excludes excludes, boolean decompress, boolean withParent, boolean withContent) {}
