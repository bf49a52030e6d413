#!/usr/bin/python3
"""Reads an undamaged volume by docs/format.md alone, sharing no code with Varve, and verifies all that it reads.

Usage: read-volume.py VOLUME. Prints "SHA-256  ./PATH" for every regular file, as sha256sum does.
It exists to keep that page complete and true, and holds everything in memory.
"""
import hashlib
import struct
import sys
import uuid
from pathlib import Path

import zstandard


def sha(data):
    return hashlib.sha256(data).digest()


def crc_entry(value):
    for _ in range(8):
        value = (value >> 1) ^ (0x82F63B78 if value & 1 else 0)
    return value


CRC = [crc_entry(i) for i in range(256)]


def crc32c(data):
    value = 0xFFFFFFFF
    for byte in data:
        value = CRC[(value ^ byte) & 255] ^ (value >> 8)
    return value ^ 0xFFFFFFFF


def unzigzag(value):
    return (value >> 1) ^ -(value & 1)


class Input:
    def __init__(self, data):
        self.data, self.at = data, 0

    def more(self):
        return self.at < len(self.data)

    def raw(self, count):
        self.at += count
        assert self.at <= len(self.data)
        return self.data[self.at - count:self.at]

    def varint(self):
        value = shift = 0
        while True:
            byte = self.raw(1)[0]
            value |= (byte & 127) << shift
            shift += 7
            if byte < 128:
                return value

    def signed(self):
        return unzigzag(self.varint())

    def sized(self):
        return self.raw(self.varint())

    def compressed(self):
        codec, length, rest = self.varint(), self.varint(), self.data[self.at:]
        return rest if codec == 0 else zstandard.ZstdDecompressor().decompress(rest, max_output_size=length)

    def page(self):
        """The start, and one (segment number or None, length) for each segment."""
        start, expected, segments = self.varint(), 0, []
        for _ in range(self.varint()):
            word, length = self.varint(), self.varint()
            number = None if word & 2 else expected + unzigzag(word >> 2)
            expected = expected if number is None else number + 1
            segments += [(number, length)] * (self.varint() if word & 1 else 1)
        return start, segments


class Volume:
    def __init__(self, folder):
        lines = (line.split("=", 1) for line in (folder / "config").read_text().splitlines() if "=" in line)
        config = {key.strip(): value.strip() for key, value in lines}
        assert config["format"] == "1"
        self.id = uuid.UUID(config["id"]).bytes
        self.rows = self.replay(folder / "journal")
        self.segments = {}
        for pack, value in self.table(3):
            self.load_pack(folder / "packs", pack, Input(value))

    def envelopes(self, path, limit=None):
        epoch, serial = (int(part, 16) for part in path.stem.split("-")[:2])
        identity = self.id + struct.pack(">IQ", epoch, serial)
        data, at = path.read_bytes()[:limit], 44
        assert data[:8] == b"VARVE\r\n\x1a" and data[12:40] == identity
        while at < len(data):
            tag, length, payload_crc, head_crc = struct.unpack_from(">4sIII", data, at)
            payload = data[at + 16:at + 16 + length]
            assert head_crc == crc32c(identity + struct.pack(">Q", at) + data[at:at + 12])
            assert payload_crc == crc32c(payload)
            yield tag, Input(payload)
            at += 16 + length

    def replay(self, folder):
        records, base = {}, 1
        for path in sorted(folder.glob("*.a")):
            for _, record in self.envelopes(path):
                number, base = record.varint(), record.varint()
                records[number] = record.compressed()
        rows = {}
        for number in range(base, max(records) + 1):
            content, key = Input(records[number]), b""
            while content.more():
                key = key[:content.varint()] + content.sized()
                size = content.varint()
                rows[key] = content.raw(size - 1) if size else None
        return {key: value for key, value in sorted(rows.items()) if value is not None}

    def table(self, tag):
        return [(struct.unpack_from(">Q", key, 1)[0], value) for key, value in self.rows.items() if key[0] == tag]

    def under(self, tag, number):
        prefix = struct.pack(">BQ", tag, number)
        return [(key[9:], value) for key, value in self.rows.items() if key.startswith(prefix)]

    def load_pack(self, folder, pack, state):
        length, dropped = state.varint() >> 1, [0]
        for _ in range(state.varint()):
            dropped.append(dropped[-1] + state.varint())
        for tag, frame in self.envelopes(folder / f"{pack >> 32:08x}-{pack & 0xFFFFFFFF:08x}.pack", length):
            if tag != b"VFRM":
                continue
            directory, bodies, number = Input(frame.sized()), Input(frame.compressed()), 0
            for _ in range(directory.varint()):
                number += directory.signed()
                count, size, body = directory.varint() >> 1, directory.varint(), bodies.raw(directory.varint())
                sources = [number]
                for _ in range(count):
                    sources.append(sources[-1] + directory.signed())
                fingerprint = directory.raw(32)
                if number not in dropped:
                    self.segments[number] = (size, sources[1:], fingerprint, body)

    def rebuild(self, number, copies=True):
        """A segment; without copies, only its own bytes are right, which is all that a source is asked for."""
        size, sources, _, body = self.segments[number]
        body, result, own, at, shift, source = Input(body), bytearray(size), [], 0, 0, b""
        while at < size:
            word = body.varint()
            length, op = word >> 3, word & 7
            if op == 1:
                index, shift = body.varint(), shift + body.signed()
                source = self.rebuild(sources[index], False) if copies else b""
            if op == 0:
                own.append((at, length))
            elif op in (1, 2) and copies:
                result[at:at + length] = source[at + shift:at + shift + length]
            at += length
        for start, length in own:
            result[start:start + length] = body.raw(length)
        return bytes(result)

    def content(self, number):
        if number == 0:
            return b""
        row = Input(self.under(5, number)[0][1])
        fingerprint, pages, _ = row.raw(32), row.varint() >> 1, row.varint()
        start, last = row.page()
        if not last:
            return self.generalized(row, fingerprint)
        earlier = [Input(page).page()[1] for end, page in self.under(6, pages) if int.from_bytes(end, "big") <= start]
        parts, prints = [], b""
        for segment, length in sum(earlier, []) + last:
            data = bytes(length) if segment is None else self.rebuild(segment)
            prints += sha(b"".join(sha(data[at:at + 4096] + b"\0") for at in range(0, length, 4096)) + b"\1")
            assert segment is None or prints[-32:] == self.segments[segment][2]
            parts.append(data)
        assert sha(prints + b"\2") == fingerprint
        return b"".join(parts)

    def generalized(self, row, fingerprint):
        start, size, word = row.at, row.varint(), row.varint()
        parameters, numbers = row.data[start:row.at], [row.varint() for _ in range(3)]
        prints = [self.under(5, number)[0][1][:32] if number else sha(b"\2") for number in numbers]
        assert sha(b"".join(prints) + parameters + b"\3") == fingerprint
        bases, low, end = (Input(self.content(number)) for number in numbers)
        order, (whole, odd) = "big" if word & 1 else "little", divmod(word >> 1, 8)
        group, chunks = next(count for count in (1, 2, 4, 8) if count * odd % 8 == 0), []
        while low.more():
            wholes = [int.from_bytes(low.raw(whole), order) for _ in range(group)]
            packed = int.from_bytes(low.raw(group * odd // 8), "little")
            for i in range(group):
                upper = int.from_bytes(bases.raw(size - whole), order) | (packed >> i * odd) % (1 << odd)
                chunks.append((upper << 8 * whole | wholes[i]).to_bytes(size, order))
        return b"".join(chunks) + end.data

    def files(self, folder=1, path=b"."):
        for name, value in self.under(8, folder):
            entry = Input(value)
            kind, number = entry.raw(1)[0], folder + entry.signed()
            if kind == 4:
                yield from self.files(number, path + b"/" + name)
            elif kind == 8 and not self.under(10, number):
                inode = Input(self.under(7, number)[0][1])
                protection = [inode.varint() for _ in range(9)][-1]
                size, content = [inode.varint() for _ in range((2 if protection & 4 else 0) + 9)][-2:]
                data = self.content(content)
                assert len(data) == size
                yield path + b"/" + name, data


if __name__ == "__main__":
    for file, data in Volume(Path(sys.argv[1])).files():
        sys.stdout.buffer.write(sha(data).hex().encode() + b"  " + file + b"\n")
