#include "base/sha256.h"

#include <stdio.h>
#include <string.h>

#include "base/alloc.h"

/* The fractional parts of the cube roots of the first 64 primes. */
static const uint32_t round_constant[64] = {
	0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4,
	0xab1c5ed5, 0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe,
	0x9bdc06a7, 0xc19bf174, 0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f,
	0x4a7484aa, 0x5cb0a9dc, 0x76f988da, 0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7,
	0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967, 0x27b70a85, 0x2e1b2138, 0x4d2c6dfc,
	0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85, 0xa2bfe8a1, 0xa81a664b,
	0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070, 0x19a4c116,
	0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
	0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7,
	0xc67178f2
};

static uint32_t rotate(uint32_t x, int n)
{
	return x >> n | x << (32 - n);
}

static void compress(uint32_t state[8], const unsigned char block[64])
{
	uint32_t w[64], v[8];

	for (size_t i = 0; i < 16; i++)
		w[i] = (uint32_t)block[4 * i] << 24 | (uint32_t)block[4 * i + 1] << 16 |
		       (uint32_t)block[4 * i + 2] << 8 | block[4 * i + 3];
	for (size_t i = 16; i < 64; i++)
		w[i] = w[i - 16] + (rotate(w[i - 15], 7) ^ rotate(w[i - 15], 18) ^ w[i - 15] >> 3) +
		       w[i - 7] + (rotate(w[i - 2], 17) ^ rotate(w[i - 2], 19) ^ w[i - 2] >> 10);
	memcpy(v, state, sizeof v);
	for (size_t i = 0; i < 64; i++) {
		const uint32_t t1 = v[7] + (rotate(v[4], 6) ^ rotate(v[4], 11) ^ rotate(v[4], 25)) +
				    ((v[4] & v[5]) ^ (~v[4] & v[6])) + round_constant[i] + w[i];
		const uint32_t t2 = (rotate(v[0], 2) ^ rotate(v[0], 13) ^ rotate(v[0], 22)) +
				    ((v[0] & v[1]) ^ (v[0] & v[2]) ^ (v[1] & v[2]));

		v[7] = v[6], v[6] = v[5], v[5] = v[4], v[4] = v[3] + t1;
		v[3] = v[2], v[2] = v[1], v[1] = v[0], v[0] = t1 + t2;
	}
	for (size_t i = 0; i < 8; i++)
		state[i] += v[i];
}

void bp_sha256_start(struct bp_sha256 *hash)
{
	/* The fractional parts of the square roots of the first 8 primes. */
	*hash = (struct bp_sha256){ .state = { 0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a,
					       0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19 } };
}

void bp_sha256_add(struct bp_sha256 *hash, const void *bytes, size_t length)
{
	for (size_t done = 0; done < length;) {
		const size_t held = hash->length % 64, n = bp_min_size(64 - held, length - done);

		memcpy(hash->pending + held, (const char *)bytes + done, n);
		hash->length += n;
		done += n;
		if (held + n == 64)
			compress(hash->state, hash->pending);
	}
}

void bp_sha256_end(struct bp_sha256 *hash, unsigned char digest[BP_SHA256_SIZE])
{
	static const unsigned char padding[64] = { 0x80 };
	unsigned char bits[8];

	for (size_t i = 0; i < 8; i++)
		bits[i] = (unsigned char)(hash->length * 8 >> (56 - 8 * i));
	bp_sha256_add(hash, padding, 1 + (119 - hash->length % 64) % 64);
	bp_sha256_add(hash, bits, sizeof bits);
	for (size_t i = 0; i < BP_SHA256_SIZE; i++)
		digest[i] = (unsigned char)(hash->state[i / 4] >> (24 - 8 * (i % 4)));
}

void bp_sha256_end_hex(struct bp_sha256 *hash, char hex[BP_SHA256_HEX_SIZE])
{
	unsigned char digest[BP_SHA256_SIZE];

	bp_sha256_end(hash, digest);
	for (size_t i = 0; i < BP_SHA256_SIZE; i++)
		snprintf(hex + 2 * i, 3, "%02x", digest[i]);
}
