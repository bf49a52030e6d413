package dev.varve.namespace.draft;

/**
 * What the last writer's close will do to a file. The state starts as {@link #UNTOUCHED}, and returns there after that
 * close. Only a file that is closed as {@link #WRITTEN} starts its grace; any other stays a draft.
 */
enum DraftState {
    UNTOUCHED,
    /** Bytes were written, or the file was opened again during its grace. */
    WRITTEN,
    /** A write, flush or sync failed before anything was written. */
    FAILED,
    /** A failure may have left a gap in what was written. */
    INCOMPLETE;

    DraftState afterWrite() {
        return this == UNTOUCHED || this == WRITTEN ? WRITTEN : INCOMPLETE;
    }

    DraftState afterFailure() {
        return this == UNTOUCHED || this == FAILED ? FAILED : INCOMPLETE;
    }

    /** Emptying the file starts the copy afresh, so earlier failures no longer count. */
    DraftState afterEmptying() {
        return this == UNTOUCHED || this == FAILED ? UNTOUCHED : WRITTEN;
    }
}
