import { expect, it } from "@effect/vitest"
import { MemoryStore } from "@revlog/backend-memory"
import { ByteStore, Edit } from "@revlog/core"
import { conformance } from "@revlog/core/testing"
import * as Effect from "effect/Effect"
import { tempFolder } from "../../../test/support/folders.js"
import { realStore } from "../../backend-fs/test/support/stores.js"
import { validationError as errorInBucket } from "../../backend-s3/src/format/names.js"

const strict = MemoryStore.layerWith({ strictKeys: true })

/** Writes `keys` in order, and tells which were taken. */
const accepted = (keys: ReadonlyArray<string>) =>
  Effect.flatMap(ByteStore, (store) =>
    Effect.forEach(keys, (key) =>
      Effect.isSuccess(
        Effect.flatMap(store.open(key), (snapshot) => store.commit(snapshot, [Edit.append(key, Uint8Array.of(1))]))
      )
    )
  )

const deep = (length: number) => `${"d".repeat(99)}/`.repeat(9).padEnd(length, "x")
const keys = [
  ...["plain.i", "ünï/côdé 😀.i", "a~b.i", "a~lock.i", "x".repeat(255), deep(976)],
  ...["a~lock", "a~journal", "a~new2", "a~old", "b/.revlog~store/c", "\ud800", "é".repeat(128), deep(977)],
  ...["plain.i/under", "ünï"]
]

it.live("strict keys are those that both a disk and a bucket take", () =>
  Effect.gen(function* () {
    const onDisk = yield* Effect.provide(accepted(keys), realStore(tempFolder(), { sync: false }))
    const inBoth = keys.map((key, i) => onDisk[i]! && errorInBucket("", key) === undefined)
    expect(inBoth).toEqual(keys.map((_, i) => i < 6))
    expect(yield* Effect.provide(accepted(keys), strict)).toEqual(inBoth)
    expect(yield* Effect.provide(accepted(keys), MemoryStore.layer)).not.toContain(false)
  })
)

for (const { name, check } of conformance) it.live(`with strict keys, ${name}`, () => Effect.provide(check, strict))
