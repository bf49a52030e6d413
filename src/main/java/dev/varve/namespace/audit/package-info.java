/** The audit log. It is a hash chain of deletions, retentions and holds. */
@NullMarked
package dev.varve.namespace.audit;

import org.jspecify.annotations.NullMarked;
