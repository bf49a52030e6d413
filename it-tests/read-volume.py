#!/usr/bin/python3
"""Reads a volume by docs/format.md alone, sharing no code with Varve, and verifies all that it reads.

Usage: read-volume.py [--manifest] FOLDER, where FOLDER is a volume's or a copy of its bucket's objects.
Prints "SHA-256  ./PATH" for every regular file, as sha256sum does; or with --manifest every entry with its metadata,
the audit log and the history, as the samples' manifests have them.
For an encrypted volume, VARVE_KEY_FILE names a file with any of its secrets.
It exists to keep that page complete and true, and holds everything in memory.
"""
import functools
import hashlib
import hmac
import itertools
import os
import struct
import sys
import unicodedata
import uuid
from pathlib import Path

import zstandard
from argon2.low_level import Type, hash_secret_raw
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey, X25519PublicKey
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

sys.dont_write_bytecode = True
import repack  # noqa: E402

ACTIONS = dict(enumerate("delete replace retain hold release policy clock accept-loss".split(), 1))
ACTIONS |= {16: "purge", 17: "restore"}
FEATURES = {"encrypt", "parity", "replica", "unpack", "versions"}
KINDS = {".pack": 1, ".parity": 3}
PRESENT = 1 << 63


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


def times(a, b):
    """The product in GF(256)."""
    product = 0
    while b:
        product ^= a if b & 1 else 0
        a, b = (a << 1) ^ (0x11D if a & 128 else 0), b >> 1
    return product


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
        assert codec in (0, 1)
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


@functools.cache
def repacked(description, history, text):
    return repack.span(Input(description), history + text, len(history))


def settings(path):
    lines = (line.split("=", 1) for line in path.read_text().splitlines() if "=" in line and line[0] != "#")
    found = {key.strip(): value.strip() for key, value in lines}
    if found["format"] != "1" or set(found["features"].split()) - FEATURES:
        sys.exit(f"{path}: cannot read format {found['format']} with features '{found['features']}'")
    return found


def mac(key, message):
    return hmac.digest(key, message, "sha256")


def gcm(key, data, associated=b""):
    return AESGCM(key).decrypt(bytes(12), data, associated)


def x25519(scalar, point):
    return X25519PrivateKey.from_private_bytes(scalar).exchange(X25519PublicKey.from_public_bytes(point))


def private_key(kind, salt, secret):
    if kind == 2:
        return mac(salt, sha(secret))
    text = unicodedata.normalize("NFC", secret.rstrip(b"\r\n").decode("utf-8-sig", "surrogateescape"))
    if kind == 4:
        return mac(salt, text.replace("-", "").encode(errors="surrogateescape"))
    return hash_secret_raw(text.encode(errors="surrogateescape"), salt, 3, 65536, 4, 32, Type.ID, 19)


class Keys:
    def __init__(self, volume, slots):
        secret, context = Path(os.environ["VARVE_KEY_FILE"]).read_bytes(), f"keys {volume}\n".encode()
        ring_key, _ = None, slots.varint()
        for _ in range(slots.varint()):
            _, kind, _ = (slots.varint() for _ in range(3))
            salt, ephemeral, wrapped = slots.raw(16), slots.raw(32), slots.raw(48)
            if ring_key is None:
                private = private_key(kind, salt, secret)
                try:
                    ring_key = gcm(mac(x25519(private, b"\11" + bytes(31)), x25519(private, ephemeral) + ephemeral), wrapped)
                except InvalidTag:
                    pass
        ring = Input(gcm(ring_key or sys.exit("wrong key"), slots.data[slots.at:-32], context + slots.data[:slots.at]))
        self.data = [ring.raw(32) for _ in range(ring.varint())]
        assert self.sign(context + slots.data[:-32]) == slots.data[-32:]

    def sign(self, message):
        return mac(mac(self.data[0], b"\3"), message)

    def open(self, sealed, place):
        plain = gcm(mac(self.data[int.from_bytes(sealed[:4], "big") - 1], b"\1" + sealed[4:20]), sealed[20:], place)
        end = 4 + int.from_bytes(plain[:4], "big")
        assert not any(plain[end:])
        return plain[4:end]


def segment_fingerprint(data):
    return sha(b"".join(sha(data[at:at + 4096] + b"\0") for at in range(0, len(data), 4096)) + b"\1")


def object_fingerprint(prints):
    nodes = b""
    for one, run in itertools.groupby(prints):
        whole, rest = divmod(len(list(run)), 4096)
        nodes += (sha(one * 4096 + b"\4") * whole if whole else b"") + one * rest
    return sha(nodes + b"\2")


def quoted(data):
    return "'" + "".join(chr(b) if 32 < b < 127 and b not in b"%'" else f"%{b:02x}" for b in data) + "'"


class Inode:
    def __init__(self, row, xattrs):
        self.xattrs = xattrs
        self.mode, self.uid, self.gid, self.links, _, _, _, _, protection = (row.varint() for _ in range(9))
        self.kind, self.held = self.mode >> 12, protection & 2
        _, self.until = (row.varint(), row.varint()) if protection & 4 else (0, 0)
        self.times = [(row.signed(), row.varint() * scale) for scale in (1, 1, 1000000)]
        if self.kind == 8:
            self.zeros, self.size, self.content = (row.varint() for _ in range(3))
        else:
            self.detail = quoted(row.sized()) if self.kind == 10 else row.varint() if self.kind in (2, 6) else 0
        self.since, gap, lock = (row.varint() for _ in range(3)) if row.more() else (0, 0, 0)
        self.previous = gap and self.since - gap + 1
        self.held |= lock & 1
        self.until = max(self.until, row.varint() if lock >> 1 else 0)
        assert not row.more()


class Volume:
    keys = None

    def __init__(self, folder):
        journal = sorted((folder / "journal").iterdir())
        heads = sorted(folder.glob("heads/*.head")) or sorted(folder.glob("replica/state.a"))
        config = settings(heads[-1] if heads else folder / "config")
        if heads:
            ends = {end[:16]: end for end in config["ends"].split()}
            stems = {path: "journal/" + path.stem for path in journal}
            journal = [path for path, stem in stems.items() if config["oldest"] <= stem <= ends.get(stem[:16], "")]
        self.id = uuid.UUID(config["id"]).bytes
        if "encrypt" in config["features"].split():
            slots = (payload for path in reversed(journal) for tag, payload in self.envelopes(path) if tag == b"VKEY")
            self.keys = Keys(config["id"], next(slots))
            state = " ".join(["head"] + [config.get(key, "") for key in ("id", "record", "oldest", "ends")])
            assert not heads or self.keys.sign(state.encode()).hex() == config["signature"]
        self.rows = self.replay(journal)
        if (folder / "mends").exists():
            mends = (folder / "mends").read_bytes()
            assert mends[-4:] == struct.pack(">I", crc32c(mends[:-4]))
            mends = Input(mends)
            mends.varint()
            self.rows = self.applied(self.rows, [self.keys.open(mends.sized(), b"mends") if self.keys else mends.sized()])
        self.segments = {}
        for pack, value in self.table(3):
            self.load_pack(folder / "packs", pack, Input(value))
        for pack, value in self.table(20):
            if self.under(3, pack):
                self.verify_parity(folder, f"{pack >> 32:08x}-{pack & 0xFFFFFFFF:08x}", Input(value))

    def envelopes(self, path, limit=None):
        """The intact ones."""
        epoch, serial = (int(part, 16) for part in path.stem.split("-")[:2])
        identity = self.id + struct.pack(">IQ", epoch, serial)
        data, at = path.read_bytes()[:limit], 44
        if data[40:44] == struct.pack(">I", crc32c(data[:40])):
            assert data[:40] == b"VARVE\r\n\x1a" + struct.pack(">HH", 1, KINDS.get(path.suffix, 2)) + identity
        while at + 16 <= len(data):
            tag, length, payload_crc, head_crc = struct.unpack_from(">4sIII", data, at)
            if head_crc == crc32c(identity + struct.pack(">Q", at) + data[at:at + 12]):
                payload = data[at + 16:at + 16 + length]
                if payload_crc == crc32c(payload):
                    assert tag in (b"VFRM", b"VTAB", b"VREC", b"VPAR", b"VROW", b"VKEY")
                    if self.keys and tag in (b"VFRM", b"VTAB", b"VREC"):
                        assert payload[-4:] == struct.pack(">I", 16 + length)
                        payload = self.keys.open(payload[:-4], identity + struct.pack(">Q", at) + tag)
                    yield tag, Input(payload)
                    at += 15 + length
            at += 1

    def replay(self, paths):
        records = {}
        for path in paths:
            for record in (payload for tag, payload in self.envelopes(path) if tag == b"VREC"):
                number = record.varint()
                records[number] = (record.varint(), record.compressed())
        numbers = range(records[max(records)][0], max(records) + 1)
        for number in numbers:
            if number not in records:
                print(f"journal record {number} is lost", file=sys.stderr)
        return self.applied({}, [records[number][1] for number in numbers if number in records])

    @staticmethod
    def applied(rows, changes):
        for change in changes:
            content, key = Input(change), b""
            while content.more():
                key = key[:content.varint()] + content.sized()
                size = content.varint()
                assert 1 <= key[0] <= 12 or 16 <= key[0] <= 20 or 24 <= key[0] <= 27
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
        mark = state.data[state.at:]
        for tag, frame in self.envelopes(folder / f"{pack >> 32:08x}-{pack & 0xFFFFFFFF:08x}.pack", length):
            if tag != b"VFRM":
                continue
            directory, bodies, number = Input(frame.sized()), Input(frame.compressed()), 0
            if not directory.data.endswith(mark):
                continue
            for _ in range(directory.varint()):
                number += directory.signed()
                count, size, body = directory.varint() >> 1, directory.varint(), bodies.raw(directory.varint())
                sources = [number]
                for _ in range(count):
                    sources.append(sources[-1] + directory.signed())
                fingerprint = directory.raw(32)
                if number not in dropped:
                    self.segments[number] = (size, sources[1:], fingerprint, body)

    def verify_parity(self, folder, stem, row):
        """Computes a pack's parity anew, and compares."""
        path = folder / "parity" / f"{stem}.parity"
        (_, description), *rows, (_, again) = self.envelopes(path)
        length, percent, cell, stripes, count = (description.varint() for _ in range(5))
        assert [row.varint() for _ in range(3)] == [percent, length, path.stat().st_size]
        assert description.data == again.data and len(rows) == count
        data, width = (folder / "packs" / f"{stem}.pack").read_bytes()[:length], cell * stripes
        cells = data + bytes(-length % cell)
        for j, (_, stored) in enumerate(rows):
            total = 0
            for i, at in enumerate(range(0, length, width)):
                factor = next(f for f in range(256) if times(f, (255 - j) ^ i) == 1)
                products = bytes(times(factor, byte) for byte in range(256))
                total ^= int.from_bytes(data[at:at + width].translate(products), "little")
            assert total.to_bytes(width, "little") == stored.data
            cells += stored.data
        for at in range(0, len(cells), cell):
            assert description.raw(4) == struct.pack(">I", crc32c(cells[at:at + cell]))
        assert description.raw(4) == struct.pack(">I", 16 + len(description.data))

    def rebuild(self, number, copies=True):
        """A segment; without copies, only its own bytes are right, which is all that a source is asked for."""
        size, sources, _, body = self.segments[number]
        body, result, own, at, shift, source = Input(body), bytearray(size), [], 0, 0, b""
        while at < size:
            word = body.varint()
            length, op = word >> 3, word & 7
            assert op <= 3 or (op == 4 and not copies)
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

    def fingerprint(self, number):
        return self.under(5, number)[0][1][:32] if number else object_fingerprint([])

    def content(self, number):
        if number == 0:
            return b""
        row = Input(self.under(5, number)[0][1])
        fingerprint, pages, _ = row.raw(32), row.varint() >> 1, row.varint()
        start, last = row.page()
        if not last:
            return self.generalized(row, fingerprint) if row.data[row.at] else self.unpacked(row, fingerprint)
        earlier = [Input(page).page()[1] for end, page in self.under(6, pages) if int.from_bytes(end, "big") <= start]
        parts, prints = [], []
        for segment, length in sum(earlier, []) + last:
            data = bytes(length) if segment is None else self.rebuild(segment)
            prints.append(segment_fingerprint(data))
            assert segment is None or prints[-1] == self.segments[segment][2]
            parts.append(data)
        assert object_fingerprint(prints) == fingerprint
        return b"".join(parts)

    def generalized(self, row, fingerprint):
        start, size, word = row.at, row.varint(), row.varint()
        parameters, numbers = row.data[start:row.at], [row.varint() for _ in range(3)]
        prints = [self.fingerprint(number) for number in numbers]
        assert sha(b"".join(prints) + parameters + b"\3") == fingerprint
        high, low, end = (Input(self.content(number)) for number in numbers)
        order, (whole, odd) = "big" if word & 1 else "little", divmod(word >> 1, 8)
        group, chunks = next(count for count in (1, 2, 4, 8) if count * odd % 8 == 0), []
        while low.more():
            wholes = [int.from_bytes(low.raw(whole), order) for _ in range(group)]
            packed = int.from_bytes(low.raw(group * odd // 8), "little")
            for i in range(group):
                upper = int.from_bytes(high.raw(size - whole), order) | (packed >> i * odd) % (1 << odd)
                chunks.append((upper << 8 * whole | wholes[i]).to_bytes(size, order))
        return b"".join(chunks) + end.data

    def unpacked(self, row, fingerprint):
        row.raw(9)
        start, length = row.at, row.varint()
        spelled, seal, numbers = row.data[start:row.at], row.raw(32), [row.varint() for _ in range(4)]
        assert sha(fingerprint + b"".join(map(self.fingerprint, numbers)) + spelled + b"\3") == seal
        text, corrections, points, end = map(self.content, numbers)
        points = [(0, 0, 0), *struct.iter_unpack(">3Q", points), (length - len(end), len(text), len(corrections))]
        file = b""
        for (_, at, first), (until, stop, last) in zip(points, points[1:]):
            code, made = Input(corrections[first:last]), b""
            digest, _ = (code.raw(32), code.varint()) if code.more() else (None, 0)
            while code.more():
                before, own, packed = code.varint(), code.varint(), code.varint()
                made += text[at:at + before]
                start = at + before
                span = Input(repacked(code.sized(), text[max(0, start - 32768):start], text[start:start + own]))
                assert len(span.data) == packed
                for _ in range(code.varint()):
                    made += span.raw(code.varint()) + code.sized()
                made += span.data[span.at:]
                at += before + own
            made += text[at:stop]
            pieces = (made[i:i + (1 << 18)] for i in range(0, len(made), 1 << 18))
            assert digest in (None, object_fingerprint(map(segment_fingerprint, pieces)))
            file += made
            assert len(file) == until
        return file + end

    def states(self, number):
        """Each state of an inode with the moment at which it ended, oldest first."""
        for until, value in self.under(24, number):
            row = Input(value)
            _, inode = row.signed(), Input(row.sized())
            yield int.from_bytes(until, "big"), Inode(inode, [(row.sized(), row.sized()) for _ in range(row.varint())])
        for _, value in self.under(7, number):
            inode = Inode(Input(value), self.under(9, number))
            if inode.since == 0 and inode.kind != 4:
                start = max((Input(value).signed() for _, value in self.under(2, 30)), default=0)
                inode.since = min(inode.times[2][0] * 10**6 + inode.times[2][1] // 1000, start)
            yield PRESENT, inode

    def inode(self, number, moment):
        """None if its state of that moment is unknown."""
        states = dict(self.states(number))
        until = min((until for until in states if until > moment), default=None)
        if until is not None and states[until].since > moment:
            until = states[until].previous
        inode = states.get(until)
        if inode is None or inode.since > moment:
            return None
        for end, value in self.under(26, number):
            if moment < int.from_bytes(end, "big") <= until:
                row = Input(value)
                _, inode.links = row.signed(), row.varint()
                inode.times = [(row.signed(), row.varint()) for _ in range(3)]
                break
        return inode

    def children(self, folder, moment):
        names = [(name, PRESENT, Input(value)) for name, value in self.under(8, folder)]
        names += [(key[:-9], int.from_bytes(key[-8:], "big"), Input(value)) for key, value in self.under(25, folder)]
        for name, until, row in sorted(names, key=lambda found: found[:2]):
            if until != PRESENT:
                row.signed()
            _, child, since = row.raw(1), folder + row.signed(), row.varint() if row.more() else 0
            if since <= moment < until and not self.under(10, child):
                yield name, child

    def moments(self):
        """Just before each at which a version or a name ended."""
        return sorted({int.from_bytes(key[-8:], "big") - 1 for key in self.rows if key[0] in (24, 25)})

    def entries(self, moment=PRESENT - 1, number=1, path=b""):
        """For each entry: its path, a regular file's bytes or None, and the fields of its line in a manifest."""
        inode, data = self.inode(number, moment), None
        if inode is None:
            assert moment < PRESENT - 1
            return
        times = [f"{seconds}+{nanos}" for seconds, nanos in inode.times]
        fields = [number, f"{inode.mode:o}", inode.uid, inode.gid, inode.links, *times]
        fields += ["held" if inode.held else "-", inode.until]
        if inode.kind == 8:
            data = self.content(inode.content)
            assert len(data) == inode.size
            fields += [inode.size, inode.size - inode.zeros, sha(data).hex(), self.fingerprint(inode.content).hex()]
        else:
            fields.append(inode.detail)
        yield path, data, fields + [f"{quoted(name)}={value.hex()}" for name, value in inode.xattrs]
        for name, child in self.children(number, moment):
            yield from self.entries(moment, child, path + b"/" + name)

    def audit(self):
        """The fields of each audit entry's line, then those of the head, once the chain is verified."""
        count, chain = 0, bytes(32)
        for count, value in self.table(11):
            row = Input(value)
            reference = row.varint()
            fingerprint, start = self.under(12, reference - 1)[0][1] if reference else b"", row.at
            action, time, uid, path, detail = row.varint(), row.signed(), row.varint(), row.sized(), row.sized()
            chain = bytes.fromhex(detail[-64:].decode()) if action == 8 else chain
            chain = sha(chain + value[start:row.at] + bytes([len(fingerprint)]) + fingerprint)
            assert value[row.at:] == chain[:4 if count % 32 == 0 else 0]
            yield [count, ACTIONS[action], time, uid, quoted(path), fingerprint.hex() or "-", quoted(detail)]
        for _, value in self.under(1, 4):
            head = Input(value)
            assert (head.varint(), head.raw(32)) == (count, chain)
        yield ["head", count, chain.hex()]


if __name__ == "__main__":
    volume = Volume(Path(sys.argv[-1]))
    manifest = sys.argv[1] == "--manifest"
    for file, data, fields in volume.entries():
        if manifest:
            print("entry", quoted(file or b"/"), *fields)
        elif data is not None:
            sys.stdout.buffer.write(sha(data).hex().encode() + b"  ." + file + b"\n")
    for fields in volume.audit() if manifest else []:
        print("audit", *fields)
    for moment in volume.moments() if manifest else []:
        for file, _, fields in volume.entries(moment):
            print("at", moment, "entry", quoted(file or b"/"), *fields)
