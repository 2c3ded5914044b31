import { fromResult } from "#effect"
import * as Result from "#effect/Result"
import type { ByteStoreService, ExternalTexts } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { joinHeader } from "./internal/format/fileText.js"
import { parsePointer } from "./internal/format/lfsPointer.js"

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
  { prefix = ".hg/store/lfs/objects/", maxSize = 2 ** 30 }: LfsOptions = {}
): typeof ExternalTexts.Service => ({
  resolve: Effect.fnUntraced(function* (pointer: Uint8Array) {
    const { oid, size, header } = yield* fromResult(Result.mapError(parsePointer(pointer), (message) => ({ message })))
    const key = `${prefix}${oid.slice(0, 2)}/${oid.slice(2)}`
    const refuse = (problem: string): Effect.Effect<never, { message: string }> =>
      Effect.fail({ message: `the LFS blob ${key} ${problem}` })
    if (size > maxSize) return yield* refuse(`has ${size} bytes, over the limit of ${maxSize}`)
    const snapshot = yield* store.open(key)
    const stored = yield* snapshot.size(key)
    if (Option.isNone(stored)) return yield* refuse('is missing ("hg verify" fetches it from the LFS server)')
    if (stored.value !== size) return yield* refuse(`holds ${stored.value} bytes instead of ${size}`)
    return joinHeader(header, yield* snapshot.read(key, { start: 0, end: size }))
  })
})
