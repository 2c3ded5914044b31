import { closeZstd, openZstd } from "../engines/zstdLibrary.js"
import type { Encoder } from "../Platform.js"

export const openZstdEncoder = async (): Promise<Encoder> => {
  const codec = await openZstd()
  return {
    push: (bytes) => {
      const made = bytes ? codec.compressChunk(bytes) : codec.compressEnd()
      return Promise.resolve(made.length > 0 ? [made] : [])
    },
    close: () => closeZstd(codec)
  }
}
