/** Writes `OUTPUT` from the lowest bit of each byte up, as zlib and zstd both do. It may clear 8 bytes past its end. */
import { OUTPUT } from "./buffers"

/** Whole bytes so far. */
export let written: i32 = 0
let pending: u64 = 0
let pendingBits: i32 = 0

export function writeFrom(at: i32): void {
  written = at
  pending = pendingBits = 0
}

export function put(value: u32, bits: i32): void {
  const all = pending | (u64(value) << pendingBits)
  const count = pendingBits + bits
  store<u64>(OUTPUT + written, all)
  written += count >> 3
  pending = all >> (count & ~7)
  pendingBits = count & 7
}

export function padByte(): void {
  put(0, -pendingBits & 7)
}
