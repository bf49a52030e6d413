package dev.varve.remote;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.mount.Sandbox;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.s3.FlakyProxy;
import dev.varve.storage.s3.S3Server;
import dev.varve.storage.s3.ScriptedServer;
import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What the commands take from the AWS variables and profiles. */
class RemoteEnvironmentIT {
    @AutoClose
    private final FlakyProxy proxy = new FlakyProxy(S3Server.PORT);

    @AutoClose
    private final Sandbox sandbox = new Sandbox();

    RemoteEnvironmentIT() throws IOException {
        BucketAddress address = S3Server.newAddress(proxy.port());
        sandbox.export("URL", address.url());
        sandbox.export("SERVER", address.endpoint());
        sandbox.export("AWS_CONFIG_FILE", sandbox.folder().resolve("profiles").toString());
        // Whatever goes wrong here, no request leaves this host.
        sandbox.export("https_proxy", "http://127.0.0.1:" + S3Server.PORT);
    }

    @Test
    void aNewFolderSavesTheRegionAndEndpointThatItHasUsed() {
        sandbox.sh("""
                AWS_ENDPOINT_URL=$SERVER AWS_REGION=eu-west-1 varve init made --remote "$URL/1"
                varve init added
                AWS_ENDPOINT_URL_S3=$SERVER/ AWS_REGION=eu-west-1 varve remote add added "$URL/2"
                printf '[profile p]\\nregion = eu-west-1\\nendpoint_url = %s\\n' "$SERVER" >profiles
                AWS_PROFILE=p varve remote attach "$URL/1" attached --read-only
                for volume in made added attached; do
                  is "$(grep -E '^(endpoint|region)' $volume/remote | xargs)" "endpoint = $SERVER region = eu-west-1"
                done
                varve remote sync attached
                fails 'is malformed' env AWS_ENDPOINT_URL=127.0.0.1 "$VARVE_HOME/bin/varve" init bad --remote "$URL/3"
                """);
    }

    @Test
    void aMountRefusesAnUntrustedServerAndTakesTheProfilesBundle() {
        sandbox.sh("""
                varve init v --remote "$URL" --endpoint "$SERVER"
                bundle=$AWS_CA_BUNDLE
                unset AWS_CA_BUNDLE
                mkdir m
                fails 'not trusted' varve mount v m
                printf '[default]\\nca_bundle = %s\\n' "$bundle" >profiles
                varve mount v m
                varve umount m
                """);
    }

    @Test
    void aTrustStoreCountsBesideTheHostsBundle() {
        sandbox.export("KEYTOOL", System.getProperty("java.home") + "/bin/keytool");
        sandbox.sh("""
                "$KEYTOOL" -importcert -noprompt -file "$AWS_CA_BUNDLE" -keystore trust -storepass password
                "$KEYTOOL" -genkeypair -alias a -keyalg EC -dname CN=other -keystore other -storepass password
                "$KEYTOOL" -exportcert -alias a -rfc -file other.pem -keystore other -storepass password
                export VARVE_JAVA_OPTS='-Djavax.net.ssl.trustStore=trust -Djavax.net.ssl.trustStorePassword=password'
                AWS_CA_BUNDLE=other.pem varve init v --remote "$URL" --endpoint "$SERVER"
                """);
    }

    @Test
    void aPodAssumesItsRole() throws IOException {
        try (ScriptedServer tokens = new ScriptedServer()) {
            tokens.script(ScriptedServer.answer(200, """
                    <AssumeRoleWithWebIdentityResponse><AssumeRoleWithWebIdentityResult><Credentials>
                    <AccessKeyId>%s</AccessKeyId><SecretAccessKey>%s</SecretAccessKey><SessionToken></SessionToken>
                    <Expiration>2999-01-01T00:00:00Z</Expiration>
                    </Credentials></AssumeRoleWithWebIdentityResult></AssumeRoleWithWebIdentityResponse>
                    """.formatted(S3Server.KEY, S3Server.SECRET)));
            sandbox.export("AWS_ENDPOINT_URL_STS", "https://127.0.0.1:" + tokens.port());
            sandbox.sh("""
                    unset AWS_ACCESS_KEY_ID AWS_SECRET_ACCESS_KEY
                    export AWS_ROLE_ARN=arn:aws:iam::000000000000:role/test AWS_WEB_IDENTITY_TOKEN_FILE=$PWD/token
                    fails 'no usable credentials' varve init v --remote "$URL" --endpoint "$SERVER"
                    echo token >token
                    varve init v --remote "$URL" --endpoint "$SERVER"
                    """);
            assertThat(tokens.requests).isNotEmpty().allMatch(request -> request.startsWith("POST"));
        }
    }

    @Test
    void onlyAVolumeInABucketGetsTheOptimizingCompiler() {
        sandbox.sh("""
                level() { VARVE_JAVA_OPTS=-XX:+PrintFlagsFinal varve "$@" 2>&1 | awk '/ TieredStopAtLevel / { print $4 }'; }
                is "$(level init far --remote="$URL" --endpoint "$SERVER")" 4
                is "$(level ls -l far)" 4
                is "$(level init near)" 1
                is "$(level ls near)" 1
                """);
    }
}
