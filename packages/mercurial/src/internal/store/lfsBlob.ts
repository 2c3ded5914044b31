import { fromResult } from "#effect"
import * as Result from "#effect/Result"
import type { ByteStoreService, Snapshot } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { parsePointer, type Pointer } from "../format/lfsPointer.js"

/** Opens the blob that an LFS pointer names, and checks its size. */
export const openLfsBlob = Effect.fnUntraced(function* (
  store: ByteStoreService,
  prefix: string,
  pointer: Uint8Array,
  maxSize: number = 2 ** 30
): Effect.fn.Return<Pointer & { readonly snapshot: Snapshot }, { readonly message: string }> {
  const parsed = yield* fromResult(Result.mapError(parsePointer(pointer), (message) => ({ message })))
  const { oid, size } = parsed
  const key = `${prefix}${oid.slice(0, 2)}/${oid.slice(2)}`
  const refuse = (problem: string): Effect.Effect<never, { message: string }> =>
    Effect.fail({ message: `the LFS blob ${key} ${problem}` })
  if (size > maxSize) return yield* refuse(`has ${size} bytes, over the limit of ${maxSize}`)
  const snapshot = yield* store.open(key)
  const stored = yield* snapshot.size(key)
  if (Option.isNone(stored)) return yield* refuse('is missing ("hg verify" fetches it from the LFS server)')
  if (stored.value !== size) return yield* refuse(`holds ${stored.value} bytes instead of ${size}`)
  return { ...parsed, snapshot }
})
