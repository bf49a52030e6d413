"""Makes successive versions of office files and PDFs: real text, random bytes for photographs, a few edits a version."""
import random
import tarfile
import zipfile
import zlib
from xml.sax.saxutils import escape

DOCUMENTS, VERSIONS, LINES_PER_PAGE = 30, 8, 50


def texts(tarball):
    with tarfile.open(tarball) as archive:
        members = (member for member in archive if member.name.endswith(".rst") and member.size > 40_000)
        return [archive.extractfile(next(members)).read().decode().splitlines() for _ in range(DOCUMENTS)]


def write_office(path, lines, photographs):
    """As a word processor saves: all text in one deflated member, each picture stored in its own."""
    body = "".join(f"<w:p><w:r><w:t>{escape(line)}</w:t></w:r></w:p>" for line in lines)
    with zipfile.ZipFile(path, "w") as package:
        package.writestr("word/document.xml", f"<w:document><w:body>{body}</w:body></w:document>", zipfile.ZIP_DEFLATED)
        for number, photograph in enumerate(photographs):
            package.writestr(f"word/media/image{number}.jpeg", photograph)


def write_pdf(path, lines, photographs):
    """As an export writes: one deflated stream a page, so an inserted line changes every page after it."""
    pages = (lines[start:start + LINES_PER_PAGE] for start in range(0, len(lines), LINES_PER_PAGE))
    streams = [(b"FlateDecode", zlib.compress("".join(f"({line}) '\n" for line in page).encode())) for page in pages]
    content, offsets = bytearray(b"%PDF-1.7\n"), []
    for number, (kind, data) in enumerate(streams + [(b"DCTDecode", photo) for photo in photographs], 1):
        offsets.append(len(content))
        content += b"%d 0 obj<</Filter/%s/Length %d>>stream\n%s\nendstream endobj\n" % (number, kind, len(data), data)
    path.write_bytes(content + b"xref\n" + b"".join(b"%010d 00000 n \n" % at for at in offsets) + b"%%EOF\n")


def make(tarball, office, pdf):
    chance = random.Random(1)
    for number, lines in enumerate(texts(tarball)):
        photographs = [chance.randbytes(chance.randrange(30_000, 600_000)) for _ in range(number % 6)]
        for version in range(1, VERSIONS + 1):
            for folder, write, ending in ((office, write_office, "docx"), (pdf, write_pdf, "pdf")):
                (folder / f"{version:02}").mkdir(parents=True, exist_ok=True)
                write(folder / f"{version:02}" / f"{number}.{ending}", lines, photographs)
            for _ in range(5):
                lines.insert(chance.randrange(len(lines)), chance.choice(lines))
            if photographs and chance.random() < 0.2:
                photographs[chance.randrange(len(photographs))] = chance.randbytes(200_000)
