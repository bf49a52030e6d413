package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.engine.Settings;
import dev.varve.folder.Feature;
import dev.varve.namespace.inode.Caller;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Gives the volume's settings, after changing one if there is an {@code assignment}. */
public record SetRequest(@Nullable Assignment assignment) implements Request<Request.None, SetRequest.Result> {
    public record Assignment(String key, String value) {}

    public record Result(Map<String, String> settings, List<String> features, Settings.@Nullable Outcome outcome) {}

    @Override
    public boolean changes() {
        return assignment != null;
    }

    @Override
    public Result run(Engine engine, Caller caller, Client<None> client) throws IOException {
        Settings settings = engine.settings();
        Settings.Outcome outcome =
                assignment == null ? null : settings.set(assignment.key(), assignment.value(), caller);
        List<String> features = settings.config().features().stream()
                .map(Feature::label)
                .sorted()
                .toList();
        return new Result(settings.all(), features, outcome);
    }
}
