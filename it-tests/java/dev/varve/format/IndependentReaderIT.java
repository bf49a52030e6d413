package dev.varve.format;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.mount.Sandbox;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A reader written from docs/format.md alone must get every file back. */
@Timeout(value = 3, unit = TimeUnit.MINUTES)
class IndependentReaderIT {
    @ParameterizedTest
    @MethodSource("dev.varve.format.Sample#all")
    void theFormatPageIsEnoughToReadASample(Sample sample) throws IOException {
        try (Sandbox sandbox = new Sandbox()) {
            sandbox.export("SAMPLE", sample.name());
            sandbox.export("KEY", TestVolume.KEY);
            sandbox.sh("""
                    sample=$VARVE_HOME/src/test/resources/format1/$SAMPLE
                    unzip -q "$sample.zip" -x 'index/*' -d v
                    if [[ -d v/objects ]]; then folder=v/objects; else folder=v; fi
                    VARVE_KEY_FILE=<(printf %s "$KEY") "$VARVE_HOME/it-tests/read-volume.py" --manifest $folder >read
                    grep -E '^(entry|audit|at) ' "$sample.manifest" | diff - read
                    """);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {SampleEncrypted.PASSPHRASE, SampleEncrypted.SHORT_KEY, SampleEncrypted.RECOVERY_KEY})
    void theFormatPageIsEnoughToOpenEveryKindOfSlot(String secret) throws IOException {
        try (Sandbox sandbox = new Sandbox()) {
            Files.writeString(sandbox.folder().resolve("key"), secret);
            assertThat(sandbox.sh("""
                    unzip -q "$VARVE_HOME/src/test/resources/format1/encrypted.zip" -d v
                    VARVE_KEY_FILE=key "$VARVE_HOME/it-tests/read-volume.py" v
                    """)).contains("./before", "./folder/after");
        }
    }

    @Test
    void theFormatPageIsEnoughToReadAVolume() throws IOException {
        try (Sandbox sandbox = new Sandbox()) {
            sandbox.sh("""
                    mkdir -p tree/d; seq 400000 >tree/old; sed '0~700s/$/ changed/; 0~9000d' tree/old >tree/d/new
                    : >tree/empty; head -c 100K /dev/urandom >tree/noise; ln tree/noise tree/d/link
                    for i in $(seq 150); do echo "island $i" | dd of=tree/sparse bs=600K seek="$i" status=none; done
                    read_back() {
                      diff <("$VARVE_HOME/it-tests/read-volume.py" v | sed 's,  ./t/,  ./,' | sort) \\
                        <(cd tree; find . -type f -exec sha256sum {} + | sort)
                    }
                    varve init v --retain 1d; varve import v tree/old /first; varve import v tree /t; varve rm v /first
                    for split in 2:4 5:19:be; do
                      head -c 100003 /dev/urandom >tree/$split; varve import v tree/$split /t/$split --generalized $split
                    done
                    read_back
                    rm tree/old; varve rm v /t/old; varve gc v
                    read_back
                    """);
        }
    }
}
