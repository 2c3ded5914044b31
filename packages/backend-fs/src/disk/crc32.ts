import * as zlib from "node:zlib"

/** The CRC-32 of zlib and PNG, as eight hex digits. */
export const crc32 = (bytes: Uint8Array): string => zlib.crc32(bytes).toString(16).padStart(8, "0")
