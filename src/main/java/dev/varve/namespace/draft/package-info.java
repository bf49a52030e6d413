/** Open files. Writes go to a draft, which is stored when the file is synced or its last writer closes it. */
@NullMarked
package dev.varve.namespace.draft;

import org.jspecify.annotations.NullMarked;
