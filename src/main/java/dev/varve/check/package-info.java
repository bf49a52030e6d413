/** Reads a whole volume and says what is damaged, and which files that affects. Repair withdraws damaged frames and restores the journal's redundancy; it never deletes a file's data. */
@NullMarked
package dev.varve.check;

import org.jspecify.annotations.NullMarked;
