package dev.varve.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MountOptionsTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "umask=0",
                "uid=0",
                "kernel_cache",
                "fsname=x",
                "modules=subdir",
                "nonempty",
                "attr_timeout=",
                "attr_timeout=-1",
                "ro\\,x",
                " ro",
                "ro,rw",
                "allow_other,allow_root"
            })
    void whatIsMalformedOrWouldWeakenTheMountIsRefused(String options) {
        assertThatThrownBy(() -> MountOptions.parse(options)).isInstanceOf(VarveException.class);
    }

    @Test
    void aLabelKeepsItsCommasAndSmugglesNoOption() throws VarveException {
        MountOptions options = MountOptions.parse("dirsync,context=\"u:r:t:s0:c1,c2\",rootcontext=u:r:t,noexec");
        assertThat(new String(options.encode(Path.of("/v")), UTF_8))
                .startsWith("dirsync,context=\"u:r:t:s0:c1\\,c2\",rootcontext=u:r:t,noexec,");
        assertThatThrownBy(() -> MountOptions.parse("context=\"a\",uid=0,\"b\""))
                .isInstanceOf(VarveException.class);
    }

    @Test
    void theLastOfTwoOppositesCountsAndTheVolumesNameAddsNoOption() throws VarveException {
        MountOptions options = MountOptions.parse("noexec,exec,,noexec,attr_timeout=0.5");
        assertThat(new String(options.encode(Path.of("/a\\,allow_other")), UTF_8))
                .startsWith("exec,noexec,attr_timeout=0.5,")
                .contains(",default_permissions,")
                .endsWith(",fsname=/a\\\\\\,allow_other");
    }
}
