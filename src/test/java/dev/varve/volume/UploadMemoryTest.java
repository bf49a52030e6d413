package dev.varve.volume;

import static dev.varve.volume.TestVolume.random;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException.Reason;
import dev.varve.storage.Tasks;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;

class UploadMemoryTest extends OnVolume {
    /** So many writers that unpack fit the default memory. */
    private static final int FITTING = 16;

    private static final byte[] LARGE = random(1, 300_000);

    @Test
    void aFurtherStreamWaitsUntilOneEndsInAnyWayButNotASmallPutNorTheOwners() throws Exception {
        try (Volume owner = Volume.create(folder, VolumeSettings.defaults().withUnpack(true));
                Volume volume = Volume.connect(folder)) {
            List<VolumeOutputStream> open = new ArrayList<>();
            for (int round = 0; round < 3; round++) {
                while (open.size() < FITTING) {
                    open.add(volume.newOutputStream("/" + round + "-" + open.size(), PutOptions.defaults()));
                    open.get(open.size() - 1).write(LARGE);
                }
                String path = "/further" + round;
                FutureTask<FileInfo> further = new FutureTask<>(() -> volume.put(path, stream(LARGE)));
                Tasks.daemon("further", further).start();
                volume.put("/small" + round, stream(new byte[9]));
                owner.put("/own" + round, stream(LARGE));
                assertThatThrownBy(() -> further.get(200, MILLISECONDS)).isInstanceOf(TimeoutException.class);

                VolumeOutputStream ending = open.remove(0);
                switch (round) {
                    case 0 -> ending.commit();
                    case 1 -> ending.cancel();
                    default -> TestVolume.assertFails(Reason.EXISTS, () -> ending.commit("/small0"));
                }
                further.get();
                assertThat(read(volume, path)).isEqualTo(LARGE);
            }
            open.forEach(VolumeOutputStream::close);
        }
    }
}
