"""Makes a span of a deflate stream from its description, by docs/format.md alone. read-volume.py uses it."""
import collections
import itertools

ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]
LENGTH_BITS = [0] * 8 + [bits for bits in range(1, 6) for _ in range(4)]
DISTANCE_BITS = [0, 0] + [bits for bits in range(14) for _ in range(2)]
FIXED = [8] * 144 + [9] * 112 + [7] * 24 + [8] * 8, [5] * 32
GREEDY, REFILLED, LAZY, WEIGHING = range(4)
Model = collections.namedtuple("Model", "style hash_bytes hash_bits shortest reach far depth nice good lazy")


class Decoder:
    def __init__(self, code):
        self.bytes = itertools.chain(code, itertools.repeat(0))
        self.low, self.high = 0, 0xFFFFFFFF
        self.value = int.from_bytes(bytes(itertools.islice(self.bytes, 4)), "big")
        self.contexts = {}

    def bit(self, *context):
        chance, seen = self.contexts.get(context, (32768, 0))
        middle = self.low + ((self.high - self.low) * chance >> 16)
        bit, rate = self.value <= middle, 2 + min(seen, 16) // 4
        self.low, self.high = (self.low, middle) if bit else (middle + 1, self.high)
        self.contexts[context] = chance + ((65535 - chance) >> rate if bit else -(chance >> rate)), seen + 1
        while self.low >> 24 == self.high >> 24:
            self.low, self.high = self.low % 2**24 << 8, self.high % 2**24 << 8 | 255
            self.value = self.value % 2**24 << 8 | next(self.bytes)
        return bit

    def number(self, *context):
        width, number = 0, 1
        while width < 15 and self.bit(*context, "width", width):
            width += 1
        for _ in range(width):
            number = 2 * number + self.bit(*context, "digit", width)
        return number - 1


def log(match):
    return match[1].bit_length() - 1


class Predictor:
    """A match is (length, distance), and a literal is its byte."""

    def __init__(self, model, text, code):
        self.model, self.text, self.decoder = model, text, Decoder(code) if code else None
        self.chains, self.entered, self.recent = {}, 1, (False, False)

    def hash(self, p):
        bits, data = self.model.hash_bits, self.text[p:p + self.model.hash_bytes]
        if self.model.hash_bytes == 4:
            return int.from_bytes(data, "little") * 0x9E3779B1 % 2**32 >> 32 - bits
        shift = (bits + 2) // 3
        return (data[0] << 2 * shift ^ data[1] << shift ^ data[2]) % 2**bits

    def candidates(self, p):
        """Their distances, nearest first."""
        last = len(self.text) - self.model.hash_bytes
        for q in range(self.entered, min(p, last) + 1):
            self.chains.setdefault(self.hash(q), []).append(q)
        self.entered = max(self.entered, p + 1)
        return (p - q for q in reversed(self.chains.get(self.hash(p), []) if p <= last else []) if q < p)

    def common(self, p, distance, most):
        return next((n for n in range(most) if self.text[p + n] != self.text[p - distance + n]), most)

    def search(self, p, limit, floor, depth):
        model, found = self.model, None
        best = max(floor, model.shortest - 1)
        for step, distance in enumerate(itertools.islice(self.candidates(p), depth)):
            if distance > model.reach - (step > 0):
                break
            length = self.common(p, distance, min(258, limit - p))
            if length > best:
                best, found = length, (length, distance)
                if length >= min(model.nice, limit - p):
                    break
        return None if found and best == 3 and found[1] > model.far else found

    def better(self, p, limit, match):
        model = self.model
        if not match or model.style < LAZY or match[0] >= model.lazy:
            return None
        if model.style == LAZY:
            return self.search(p + 1, limit, match[0], model.depth // (4 if match[0] >= model.good else 1))
        other = self.search(p + 1, limit, match[0] - 1, model.depth // 2)
        return other if other and 4 * (other[0] - match[0]) + log(match) - log(other) > 2 else None

    def token(self, p, match, better):
        kind = "unmatched" if not match else "deferred" if better else "matched"
        expected, size, nearness = (match[0], min(match[0], 10), log(match) // 4) if match else (2, 0, 0)
        code = self.decoder
        miss = bool(code) and code.bit("miss", kind, size, nearness, self.recent)
        self.recent = self.recent[1], miss
        if not miss:
            return match if kind == "matched" else self.text[p]
        if kind == "matched" and code.bit("literal", size):
            return self.text[p]
        if code.bit("longer", kind):
            length = expected + 1 + code.number("more", kind)
        else:
            length = expected - code.number("less", kind, size)
        rank = code.number("rank", 0 if kind == "matched" and length == expected else 1 if length == 3 else 2)
        if rank == 0:
            return length, 1 + code.number("distance")
        fitting = (d for d in itertools.islice(self.candidates(p), 1024) if self.common(p, d, length) == length)
        return length, next(itertools.islice(fitting, rank - 1, None))

    def block(self, p, limit, stored):
        if p == limit and self.model.style == REFILLED:
            self.chains, self.entered = {}, max(1, p - 32768)
        tokens, carried = [], None
        while p < limit and not stored:
            match = carried or self.search(p, limit, 0, self.model.depth)
            better = self.better(p, limit, match)
            tokens.append(self.token(p, match, better))
            carried, size = (better, 1) if isinstance(tokens[-1], int) else (None, tokens[-1][0])
            p += size
            if self.model.style < LAZY and size > self.model.lazy:
                self.entered = p
        return tokens


def code_lengths(counts, most):
    last = max(counts, default=-1)
    heap = [None] + [((counts[symbol], 0), symbol) for symbol in sorted(counts)]
    while len(heap) < 3:
        last, symbol = (last + 1, last + 1) if last < 2 else (last, 0)
        heap.append(((1, 0), symbol))

    def sink(i):
        while 2 * i < len(heap):
            child = 2 * i + (2 * i + 1 < len(heap) and heap[2 * i + 1][0] <= heap[2 * i][0])
            if heap[i][0] <= heap[child][0]:
                break
            heap[i], heap[child], i = heap[child], heap[i], child

    for i in range((len(heap) - 1) // 2, 0, -1):
        sink(i)
    taken = []
    while len(heap) > 2:
        first, heap[1] = heap[1], heap.pop()
        sink(1)
        (a, one), (b, other), parent = first, heap[1], -1 - len(taken)
        taken += [(one, parent), (other, parent)]
        heap[1] = (a[0] + b[0], max(a[1], b[1]) + 1), parent
        sink(1)
    depths, over = {heap[1][1]: 0}, 0
    for node, parent in reversed(taken):
        depths[node], over = min(most, depths[parent] + 1), over + (depths[parent] == most)
    leaves = [node for node, _ in taken if node >= 0]
    if over:
        tally = collections.Counter(depths[leaf] for leaf in leaves)
        for _ in range((over + 1) // 2):
            bits = max(bits for bits in range(most) if tally[bits])
            tally.update({bits: -1})
            tally.update({bits + 1: 2})
            tally.update({most: -1})
        depths = dict(zip(leaves, sorted(tally.elements(), reverse=True)))
    return [depths.get(symbol, 0) for symbol in range(last + 1)]


def bits_of(value, count):
    """Bits are text here, in the order of the stream."""
    return format(value, f"0{count}b")[::-1] if count else ""


def words(lengths):
    found, word = {}, 0
    for bits in range(1, 16):
        for symbol in (symbol for symbol, length in enumerate(lengths) if length == bits):
            found[symbol], word = format(word, f"0{bits}b"), word + 1
        word *= 2
    return found


def divide(value, widths):
    for symbol, width in enumerate(widths):
        if value < 1 << width:
            return symbol, bits_of(value, width)
        value -= 1 << width


def symbols(token, spelled_out=False):
    """For each of the two codes that a token uses, the symbol and its extra bits."""
    if isinstance(token, int):
        return [(token, "")]
    symbol, extra = (28, "") if token[0] == 258 and not spelled_out else divide(token[0] - 3, LENGTH_BITS)
    return [(257 + symbol, extra), divide(token[1] - 1, DISTANCE_BITS)]


def predicted_header(tokens):
    counts = collections.Counter([256]), collections.Counter()
    for token in tokens:
        for count, (symbol, _) in zip(counts, symbols(token)):
            count[symbol] += 1
    both, steps = [code_lengths(count, 15) for count in counts], []
    for length, run in (group for lengths in both for group in itertools.groupby(lengths)):
        left = len(list(run)) - (length > 0)
        steps += [(length, "")] * (length > 0)
        while left >= 3:
            some = min(left, 6 if length else 138)
            symbol, least, width = (16, 3, 2) if length else (17, 3, 3) if some < 11 else (18, 11, 7)
            steps.append((symbol, bits_of(some - least, width)))
            left -= some
        steps += [(length, "")] * left
    own = code_lengths(collections.Counter(symbol for symbol, _ in steps), 7) + [0] * 19
    given, code = max(4, *(i + 1 for i, symbol in enumerate(ORDER) if own[symbol])), words(own)
    header = bits_of(len(both[0]) - 257, 5) + bits_of(len(both[1]) - 1, 5) + bits_of(given - 4, 4)
    return header + "".join([bits_of(own[s], 3) for s in ORDER[:given]] + [code[s] + extra for s, extra in steps])


def read_header(bits):
    """The bits that belong to it, and the lengths of both codes."""
    at = 0

    def take(count):
        nonlocal at
        at += count
        return int(bits[at - count:at][::-1], 2)

    literals, distances, given = take(5) + 257, take(5) + 1, take(4) + 4
    own = {symbol: take(3) for symbol in ORDER[:given]}
    code, lengths = words([own.get(symbol, 0) for symbol in range(19)]), []
    while len(lengths) < literals + distances:
        symbol = next(symbol for symbol, word in code.items() if bits.startswith(word, at))
        at += len(code[symbol])
        if symbol < 16:
            lengths.append(symbol)
        else:
            lengths += lengths[-1:] * (3 + take(2)) if symbol == 16 else [0] * (3 + take(3) if symbol == 17 else 11 + take(7))
    return bits[:at], (lengths[:literals], lengths[literals:])


def span(description, text, start):
    lead, history = description.varint(), description.varint()
    model, count, code = Model(*(description.varint() for _ in Model._fields)), description.varint(), description.sized()
    spelled_out = set(itertools.accumulate(description.varint() for _ in range(description.varint())))
    blocks = [divmod(description.varint(), 2) for _ in range(description.varint())]
    text = text[start - history:start + sum(length for length, _ in blocks)]
    predictor, out, p, index = Predictor(model, text, code), bin(lead)[:2:-1], history, 0
    for length, stored in blocks:
        tokens, flags = predictor.block(p, p + length, stored), description.varint()
        kind, header, lengths = flags & 3, "", FIXED
        if kind == 2:
            header, lengths = read_header(predicted_header(tokens))
        elif kind == 3:
            header, lengths = read_header("".join(bits_of(byte, 8) for byte in description.sized()))
        if not flags & 8:
            out += bits_of(flags >> 2 & 1, 1) + bits_of(min(kind, 2), 2) + header
        if stored:
            out += bits_of(description.varint(), -len(out) % 8) + bits_of(length, 16) + bits_of(length ^ 0xFFFF, 16)
            out += "".join(bits_of(byte, 8) for byte in text[p:p + length])
        codes = [words(each) for each in lengths]
        for token in tokens:
            out += "".join(code[s] + extra for code, (s, extra) in zip(codes, symbols(token, index in spelled_out)))
            index += 1
        if not stored and not flags & 16:
            out += codes[0][256]
        p += length
    assert index == count and not description.more()
    return bytes(int(out[at:at + 8][::-1], 2) for at in range(0, len(out) - 7, 8))
