package dev.varve.dataset;

import java.util.Locale;
import java.util.Set;

/**
 * The extensions that a profile may record. Only well-known ones are, since the end of "report.smith" is part of
 * someone's name.
 */
final class Extensions {
    static final String NONE = "none";
    static final String OTHER = "other";

    private static final Set<String> KNOWN = Set.of("""
            7z a avi avro bak bin bmp bz2 c cc cfg class conf cpp cs css csv dat db deb dll dmg doc docx dylib eml exe
            flac gif go gz h heic hpp htm html ibd idx img ini iso jar java jpeg jpg js json ko kt lib log m4a mbox md
            mkv mo mov mp3 mp4 o obj odp ods odt ogg orc pack parquet pdf php pl pm png ppt pptx psd pst py pyc qcow2
            rar raw rb rpm rs rst rtf s sh so sql sqlite svg swift tar tex tgz tif tiff tmp toml ts tsv ttf txt vdi vhd
            vhdx vmdk wal war wav webm webp xls xlsx xml xz yaml yml zip zst""".split("\\s+", -1));

    private Extensions() {}

    static String of(String path) {
        int dot = path.lastIndexOf('.');
        return dot <= path.lastIndexOf('/') + 1
                ? NONE
                : known(path.substring(dot + 1).toLowerCase(Locale.ROOT));
    }

    /** What {@link #of} says of a file that was given this extension. */
    static String known(String extension) {
        return KNOWN.contains(extension) || extension.equals(NONE) ? extension : OTHER;
    }
}
