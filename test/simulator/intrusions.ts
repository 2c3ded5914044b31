/** What other programs do to the files, whole, between two steps. They keep out of a commit that is under way. */
import { MemoryStore } from "@revlog/backend-memory"
import { type ByteStoreService, Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Random } from "../support/random.js"
import { storeOf } from "./backends.js"
import type { IntrusionName, Key } from "./plan.js"
import type { Scene } from "./Scene.js"
import { atOnce } from "./World.js"

const filesOf = Effect.fnUntraced(function* (scene: Scene, store: ByteStoreService, key: Key) {
  const { files, docketSizes } = yield* (yield* scene.open(store, key)).info()
  const snapshot = yield* store.open(key)
  const bytes = yield* Effect.forEach(files, ({ file, size }) => snapshot.read(file, { start: 0, end: size }))
  return { files: new Map(files.map(({ file }, i) => [file, bytes[i]!])), hasDocket: docketSizes !== undefined }
})

const rival = Effect.fnUntraced(function* (scene: Scene, key: Key) {
  const log = yield* scene.open(scene.backend.direct, key)
  yield* log.add(scene.texts.get(scene.texts.makeSmall()))
})

/** Cuts in place, then grows back with revisions of the same sizes, some of them the very same. */
const hgStrip = Effect.fnUntraced(function* (scene: Scene, key: Key, random: Random) {
  const { backend, model, texts } = scene
  const { revisions } = model.current(key)
  if (!backend.disk || revisions.length === 0) return
  const before = yield* filesOf(scene, backend.direct, key)
  const scratch = storeOf(MemoryStore.layer)
  const edits = [...before.files].map(([file, bytes]) => Edit.replace(file, bytes))
  yield* scratch.commit(yield* scratch.open(key), edits)

  const log = yield* scene.open(scratch, key)
  const first = random.below(revisions.length)
  yield* log.strip(first)
  for (const { label, p1, isCensored } of revisions.slice(first, random.chance(0.4) ? first : undefined)) {
    const again = isCensored || random.chance(0.5) ? texts.makeLike(label) : label
    yield* log.add(texts.get(again), { p1: Math.min(p1, (yield* log.length) - 1) })
  }
  const after = yield* filesOf(scene, scratch, key)
  // Mercurial would not write another format, or a split, in place.
  if (after.hasDocket !== before.hasDocket || after.files.size > before.files.size) return
  model.rewritten.add(key)
  for (const file of before.files.keys()) {
    backend.disk.overwrite(file, after.files.get(file) ?? new Uint8Array(), before.hasDocket && file === key)
  }
})

/** Leaves the start of an entry, as a program does that dies while it writes. */
const tear = Effect.fnUntraced(function* (scene: Scene, key: Key) {
  const { direct } = scene.backend
  if (scene.model.current(key).revisions.length === 0 || (yield* filesOf(scene, direct, key)).hasDocket) return
  yield* direct.commit(yield* direct.open(key), [Edit.append(key, new Uint8Array(9).fill(1))])
})

const intrusions = { rival, hgStrip, tear }

export const isIntrusion = (name: string): name is IntrusionName => name in intrusions

export const intrude = (scene: Scene, name: IntrusionName, key: Key, random: Random) => {
  scene.audit()
  if (scene.backend.disk?.isLocked(key) || scene.model.current(key).isTorn) return
  if (name === "hgStrip" && !scene.backend.disk) return
  scene.note(`another program: ${name} on ${key}`)
  atOnce(intrusions[name](scene, key, random))
  scene.accept(key, name === "tear")
}
