/** What one transaction does, in a form that both a store and the model can carry out. */
import { type ByteStoreService, Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import { sizeIn } from "../../../packages/mercurial/src/internal/store/plainFiles.js"
import type { Random } from "../../support/random.js"
import { utf8 } from "../../support/text.js"

/** Each transaction appends its label to this key, which so gives their order. */
export const orderKey = "order"
export const keys = ["top", "other", ...[..."abcdef"].map((name) => `data/${name}`)]
export const companionOf = (key: string) => `${key}.d`

/** The text of each file that exists. */
export type Files = ReadonlyMap<string, string>

export interface Change {
  readonly key: string
  readonly kind: "append" | "appendBoth" | "appendSize" | "replace" | "halve" | "remove" | "erase"
  readonly text: string
  /** The key whose size `appendSize` writes down, so that a stale read shows. */
  readonly source: string
}

/** Every piece of it that is long enough names it. */
export const textOf = (label: string, size: number) => `<${label}>`.repeat(Math.ceil(size / (label.length + 2)))

export const changesOf = (random: Random, label: string, kinds: ReadonlyArray<Change["kind"]>): Array<Change> =>
  [...new Set(Array.from({ length: 1 + random.below(3) }, () => random.pick(keys)))].map((key, at) => ({
    key,
    kind: random.pick(kinds),
    text: textOf(`${label}-${at}`, random.pick([10, 10, 60, 300, 1500, 9000])),
    source: random.pick(keys)
  }))

const editsOf = ({ key, kind, text }: Change, size: number | undefined, sourceSize = 0): Array<Edit> => {
  const [bytes, companion] = [utf8(text), companionOf(key)]
  if (kind === "append") return [Edit.append(key, bytes)]
  if (kind === "appendBoth") return [Edit.append(companion, bytes), Edit.append(key, bytes)]
  if (kind === "appendSize") return [Edit.append(key, utf8(`${sourceSize};`))]
  if (kind === "halve") return size === undefined ? [] : [Edit.truncate(key, size >> 1)]
  return [kind === "remove" ? Edit.remove(key) : Edit.replace(key, bytes), Edit.remove(companion)]
}

export const commitChange = Effect.fnUntraced(function* (store: ByteStoreService, change: Change) {
  const [snapshot, source] = [yield* store.open(change.key), yield* store.open(change.source)]
  const edits = editsOf(change, yield* sizeIn(snapshot), yield* sizeIn(source))
  if (edits.length > 0) yield* store.commit(snapshot, edits, change.kind === "erase" ? { erase: true } : undefined)
})

export const applyChange = (files: Map<string, string>, change: Change) => {
  for (const edit of editsOf(change, files.get(change.key)?.length, files.get(change.source)?.length)) {
    const old = files.get(edit.file) ?? ""
    if (edit._tag === "Remove") files.delete(edit.file)
    else if (edit._tag === "Truncate") files.set(edit.file, old.slice(0, edit.size))
    else
      files.set(
        edit.file,
        (edit._tag === "Append" ? old : "") + Buffer.from(edit.bytes as Uint8Array).toString("latin1")
      )
  }
}
