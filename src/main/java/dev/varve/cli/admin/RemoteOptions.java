package dev.varve.cli.admin;

import dev.varve.VarveException;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.mirror.RemoteSettings;
import dev.varve.storage.BucketAddress;
import java.util.List;

/** The options that say where a bucket is, which {@code init} and {@code remote} share. */
final class RemoteOptions {
    static final String CREDENTIALS =
            "Credentials come from AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, a profile (AWS_PROFILE) or the host's role.";

    static final List<String> NAMES = List.of("--endpoint", "--region", "--cache");

    private RemoteOptions() {}

    static Syntax describe(Syntax syntax) {
        return describeServer(syntax)
                .option("--cache", "SIZE", "The most that packs may take on the local disk (default: 10G).");
    }

    static Syntax describeServer(Syntax syntax) {
        return syntax.option(
                        "--endpoint",
                        "URL",
                        "The S3 server, such as https://s3.example.org (default: AWS_ENDPOINT_URL, or Amazon's).")
                .option(
                        "--region",
                        "REGION",
                        "The bucket's region (default: AWS_REGION, the profile's, or us-east-1).");
    }

    /** {@code url} is the key of the option or parameter that names the bucket. */
    static RemoteSettings read(Input input, String url) throws VarveException {
        return RemoteSettings.of(
                address(input, url), input.value("--cache", RemoteSettings::parseCache, RemoteSettings.DEFAULT_CACHE));
    }

    static BucketAddress address(Input input, String url) {
        return new BucketAddress(
                input.value(url, BucketAddress::parseUrl, ""),
                input.value("--endpoint", BucketAddress::parseEndpoint, ""),
                input.value("--region", BucketAddress::parseRegion, ""));
    }
}
