/** The journal: numbered, compressed records, each stored in two files. What a record means is the business of the layers above. */
@NullMarked
package dev.varve.journal;

import org.jspecify.annotations.NullMarked;
