import type { ByteStoreService, ExternalTexts } from "@revlog/core"
import * as Effect from "effect/Effect"
import { joinHeader } from "./internal/format/fileText.js"
import { openLfsBlob } from "./internal/store/lfsBlob.js"

/** Options of `lfsTexts`. */
export interface LfsOptions {
  /** What the keys of blobs start with. Default `.hg/store/lfs/objects/`. */
  readonly prefix?: string | undefined
  /** The largest blob to read, in bytes. Default 1 GiB. */
  readonly maxSize?: number | undefined
}

/** An `ExternalTexts` service that resolves the pointers of Mercurial's lfs extension to blobs in `store`. */
export const lfsTexts = (
  store: ByteStoreService,
  { prefix = ".hg/store/lfs/objects/", maxSize }: LfsOptions = {}
): typeof ExternalTexts.Service => ({
  resolve: Effect.fnUntraced(function* (pointer: Uint8Array) {
    const { snapshot, size, header } = yield* openLfsBlob(store, prefix, pointer, maxSize)
    return joinHeader(header, yield* snapshot.read(snapshot.key, { start: 0, end: size }))
  })
})
