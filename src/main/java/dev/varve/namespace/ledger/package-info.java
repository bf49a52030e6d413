/** The capacity ledger. It keeps each folder's totals, and which folders hold each sampled object. */
@NullMarked
package dev.varve.namespace.ledger;

import org.jspecify.annotations.NullMarked;
