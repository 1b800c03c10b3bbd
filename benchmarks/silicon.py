"""Published programs on the Cortex-M4 model, against the clocks that their authors counted on boards.

FOLDER holds checkouts of Ko-/aes-armcortexm, Emill/X25519-Cortex-M4 and mupq/pqm4 with its submodules. Each program's
output is checked too. Prints a line of JSON for each.
"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.gnu_toolchain import FREE_RAM, Foreign
from vsrphone.errors import TargetError

_KEY, _STATE, _INPUT, _OUTPUT = (FREE_RAM + 0x2000 * place for place in range(4))
_STREAM_BYTES = 4096
_RUNS = 3
# FIPS 197, appendix C.1, and RFC 7748, section 6.1.
_AES_PLAIN, _AES_CIPHER = map(bytes.fromhex, ("00112233445566778899aabbccddeeff", "69c4e0d86a7b0430d8cdb78070b4c55a"))
_X25519_SECRET = bytes.fromhex("77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a")
_X25519_PUBLIC = bytes.fromhex("8520f0098930a754748b7ddcb43ef75a0dbf3a0d26381af4eba4a98eaa9b4e6a")
_RANDOM = """
#include <string.h>
#include "api.h"
#include "randombytes.h"
static uint32_t seed = 1;
int randombytes(uint8_t *to, size_t n) { while (n--) *to++ = (seed = seed * 1664525 + 1013904223) >> 24; return 0; }
static uint8_t public[8192], secret[8192], sent[4096], said[4096], heard[4096];
"""
_KEM = """
void prepare(void) { @crypto_kem_keypair(public, secret); @crypto_kem_enc(sent, said, public); }
int timed(void) { return @crypto_kem_dec(heard, sent, secret); }
int is_right(void) { return !memcmp(said, heard, 32); }
"""
_SIGNATURE = """
static size_t bytes, opened;
void prepare(void)
{
    @crypto_sign_keypair(public, secret);
    randombytes(said, 59);
    @crypto_sign(sent, &bytes, said, 59, secret);
}
int timed(void) { return @crypto_sign_open(heard, &opened, sent, bytes, public); }
int is_right(void) { return opened == 59 && !memcmp(said, heard, 59); }
"""

Figure = tuple[str, float, float]  # a name, the published clocks and the model's


def _require(name: str, is_right: object) -> None:
    if not is_right:
        raise TargetError(f"{name} gave a wrong result")


def _output(program: Foreign, count: int) -> bytes:
    return program.machine.read(_OUTPUT, np.uint8, count).tobytes()


def aes(folder: Path) -> Iterator[Figure]:
    key = bytes(range(16))
    program = Foreign([folder / "aes128/aes.s"])
    for address, data in ((_KEY, key), (_INPUT, _AES_PLAIN)):
        program.machine.write(address, data)
    program.clocks("AES_128_keyschedule", _KEY, _KEY + 16)
    yield "AES-128 by tables, one block", 634.7, program.clocks("AES_128_encrypt", _KEY, _INPUT, _OUTPUT)
    _require("AES", _output(program, 16) == _AES_CIPHER)

    # Counter mode starts from a block, which the round keys follow. The first of them is the key, unless bitsliced.
    for name, source, published, keys_at in (
        ("AES-128 by tables, a block of a stream", "aes128ctr/aes_128_ctr.s", 527.9, 32),
        ("AES-128 bitsliced, a block of a stream", "aes128ctrbs/aes_128_ctr_bs.s", 1616.6, 16),
    ):
        program = Foreign([folder / source])
        for address, data in ((_KEY, key), (_STATE, _AES_PLAIN + key)):
            program.machine.write(address, data)
        program.clocks("AES_128_keyschedule", _KEY, _STATE + keys_at)
        clocks = program.clocks("AES_128_encrypt_ctr", _STATE, _INPUT, _OUTPUT, _STREAM_BYTES)
        yield name, published, round(clocks * 16 / _STREAM_BYTES, 1)
        _require(name, _output(program, 16) == _AES_CIPHER)


def x25519(folder: Path) -> Iterator[Figure]:
    program = Foreign([folder / "x25519-cortex-m4-gcc.s"])
    program.machine.write(_KEY, _X25519_SECRET)
    program.machine.write(_INPUT, b"\x09")
    yield "X25519", 548_873, program.clocks("curve25519_scalarmult", _OUTPUT, _KEY, _INPUT)
    _require("X25519", _output(program, 32) == _X25519_PUBLIC)


def pqm4(folder: Path) -> Iterator[Figure]:
    """The least of three runs, against the least in its benchmarks.csv, since a key's luck adds whole hashes."""
    shared = [folder / "common/keccakf1600.S", folder / "mupq/common/fips202.c", *folder.glob("common/aes-*.[cS]")]
    for name, source, driver, prefix, published in (
        ("ML-KEM-768 decapsulation, m4fspeed", "crypto_kem/ml-kem-768/m4fspeed", _KEM, "", 704_858),
        ("ML-DSA-44 verification, m4f", "crypto_sign/ml-dsa-44/m4f", _SIGNATURE, "", 1_420_738),
        ("ML-KEM-768 decapsulation, clean", "mupq/pqclean/crypto_kem/ml-kem-768/clean", _KEM, "MLKEM768", 1_385_144),
        ("ML-DSA-44 verification, clean", "mupq/pqclean/crypto_sign/ml-dsa-44/clean", _SIGNATURE, "MLDSA44", 2_062_599),
        ("HAETAE-2 verification, m4f", "crypto_sign/haetae2/m4f", _SIGNATURE, "", 918_244),
    ):
        sources = sorted(path for path in (folder / source).iterdir() if path.suffix in (".c", ".s", ".S"))
        includes = [f"-I{folder / each}" for each in (source, "common", "mupq/common")]
        main = _RANDOM + driver.replace("@", prefix and f"PQCLEAN_{prefix}_CLEAN_")
        program, runs = Foreign([*sources, *shared], *includes, "-DMUPQ", driver=main), []
        for _ in range(_RUNS):
            program.clocks("prepare")
            runs.append(program.clocks("timed"))
            _require(name, program.machine.call(program.symbols["is_right"]))
        yield name, published, min(runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    folder = parser.parse_args().folder
    for figures in (aes(folder / "aes-armcortexm"), x25519(folder / "X25519-Cortex-M4"), pqm4(folder / "pqm4")):
        for name, published, counted in figures:
            percent = round(100 * (counted / published - 1), 1)
            print(json.dumps({"program": name, "board": published, "model": counted, "percent": percent}), flush=True)


if __name__ == "__main__":
    main()
