const table = Int32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1
  return byte
})

/** The CRC-32 of zlib and PNG, as eight hex digits. */
export const crc32 = (bytes: Uint8Array): string => {
  let crc = -1
  for (let i = 0; i < bytes.length; i++) crc = table[(crc ^ bytes[i]!) & 0xff]! ^ (crc >>> 8)
  return (~crc >>> 0).toString(16).padStart(8, "0")
}
