/** SHA-1, as FIPS 180-4 gives it. */
import { INPUT, OUTPUT } from "./buffers"

const BLOCK: i32 = 64
const ROUNDS: i32 = 80

const schedule: usize = memory.data(4 * ROUNDS, 16)

function add(word: i32, value: u32): void {
  store<u32>(OUTPUT + 4 * word, load<u32>(OUTPUT + 4 * word) + value)
}

function absorb(block: usize): void {
  for (let at: usize = 0; at < 64; at += 4) store<u32>(schedule + at, bswap<u32>(load<u32>(block + at)))
  for (let at = schedule; at < schedule + 4 * (ROUNDS - 16); at += 4)
    store<u32>(at, rotl(load<u32>(at) ^ load<u32>(at, 8) ^ load<u32>(at, 32) ^ load<u32>(at, 52), 1), 64)
  let a = load<u32>(OUTPUT)
  let b = load<u32>(OUTPUT, 4)
  let c = load<u32>(OUTPUT, 8)
  let d = load<u32>(OUTPUT, 12)
  let e = load<u32>(OUTPUT, 16)
  for (let round = 0; round < ROUNDS; round++) {
    let next = rotl(a, 5) + e + load<u32>(schedule + 4 * round)
    if (round < 20) next += (d ^ (b & (c ^ d))) + 0x5a827999
    else if (round < 40) next += (b ^ c ^ d) + 0x6ed9eba1
    else if (round < 60) next += ((b & c) | (d & (b | c))) + 0x8f1bbcdc
    else next += (b ^ c ^ d) + 0xca62c1d6
    e = d
    d = c
    c = rotl(b, 30)
    b = a
    a = next
  }
  add(0, a)
  add(1, b)
  add(2, c)
  add(3, d)
  add(4, e)
}

/** Hashes `length` bytes of `INPUT` into the first 20 of `OUTPUT`. */
export function sha1(length: i32): void {
  const end = (length + 8 + BLOCK) & -BLOCK
  store<u8>(INPUT + length, 0x80)
  for (let at = length + 1; at < end; at += 16) v128.store(INPUT + at, i32x4.splat(0))
  store<u32>(INPUT + end - 4, bswap<u32>(8 * length))
  v128.store(OUTPUT, i32x4(0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476))
  store<u32>(OUTPUT, 0xc3d2e1f0, 16)
  for (let at = 0; at < end; at += BLOCK) absorb(INPUT + at)
  for (let at = OUTPUT; at < OUTPUT + 20; at += 4) store<u32>(at, bswap<u32>(load<u32>(at)))
}
