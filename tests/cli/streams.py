"""The documented random stream, written anew: prints the first normal values of SEED and NAME."""
import math
import sys

WORD = (1 << 64) - 1


def threefry(key, a, b):
    key = (*key, 0x1BD11BDAA9FC1A22 ^ key[0] ^ key[1])
    a, b = (a + key[0]) & WORD, (b + key[1]) & WORD
    for done, turn in enumerate(((16, 42, 12, 31, 16, 32, 24, 21) * 3)[:20], 1):
        a = (a + b) & WORD
        b = ((b << turn | b >> 64 - turn) & WORD) ^ a
        if done % 4 == 0:
            n = done // 4
            a, b = (a + key[n % 3]) & WORD, (b + key[(n + 1) % 3] + n) & WORD
    return a, b


def normals(seed, name, pairs):
    key = seed, 0
    for byte in name.encode() + b"\0":
        key = threefry(key, byte, WORD)
    for counter in range(pairs):
        a, b = threefry(key, counter, 0)
        p, q = (((word >> 12) + 0.5) / 2**52 for word in (a, b))
        radius = math.sqrt(-2 * math.log(p)) * (-1 if b & 1 else 1)
        angle = (q - 0.5) * math.pi / 2
        pair = radius * math.cos(angle), radius * math.sin(angle)
        yield from reversed(pair) if b & 2 else pair


print(*normals(int(sys.argv[1]), sys.argv[2], 100), sep="\n")
