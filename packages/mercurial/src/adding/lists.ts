/** The two plain files that a commit adds lines to. Both come before the changelog, and a spare line harms neither. */
import type { CommitError, StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { linesOf } from "../marks/lines.js"
import { formatRoot, phaseRootsFile, type Root, rootsIn } from "../marks/phases.js"
import { encodeFolders } from "../store/encoding.js"
import { type Fncache, fncacheKey, hasFncache, parseFncache } from "../store/fncache.js"
import { retryLost, type Tagged } from "../store/looping.js"
import type { PlainFile } from "../store/plainFiles.js"
import type { Store } from "../store/Store.js"
import { type Binary, toBytes } from "../texts/binary.js"
import type { Desk } from "./Desk.js"

/** Appends the lines that a file lacks. Once the file is not as it was last seen, `requireWanted` is asked first. */
const addLines = <E extends Tagged>(
  { store, files }: Desk,
  key: string,
  lacking: (file: PlainFile) => ReadonlyArray<Binary>,
  requireWanted: Effect.Effect<void, E>
): Effect.Effect<readonly [before: PlainFile, after: PlainFile], CommitError | E> => {
  const add = (file: PlainFile) => {
    const lines = lacking(file)
    if (lines.length === 0) return Effect.succeed([file, file] as const)
    const start = file.bytes?.length && file.bytes.at(-1) !== 10 ? "\n" : ""
    const more = toBytes(`${start}${lines.join("\n")}\n`)
    return Effect.map(files.append(store.bytes, file, more), (after) => [file, after] as const)
  }
  const again = files.open(store.bytes, key).pipe(
    Effect.tap(() => requireWanted),
    Effect.flatMap(add)
  )
  return Effect.suspend(() => {
    let tries = 0
    return retryLost(
      Effect.suspend(() => (tries++ === 0 ? Effect.flatMap(files.recall(store.bytes, key), add) : again))
    )
  })
}

const parsed = new WeakMap<PlainFile, Fncache & { readonly files: Set<Binary> }>()

/** It is parsed once, however many commits follow. */
export const fncacheIn = (store: Store, file: PlainFile): Fncache =>
  parsed.get(file) ?? parsed.set(file, parseFncache(store, file.bytes)).get(file)!

const lackingFrom = (store: Store, file: PlainFile, names: ReadonlyArray<Binary>): Array<Binary> =>
  names.filter((name) => !fncacheIn(store, file).files.has(name))

/** Those that the fncache lacked when it was last seen. `names` are of files in the store, such as `data/README.i`. */
export const unlisted = (
  { store, files }: Desk,
  names: ReadonlyArray<Binary>
): Effect.Effect<Array<Binary>, StoreError> =>
  hasFncache(store)
    ? Effect.map(files.recall(store.bytes, fncacheKey(store)), (file) => lackingFrom(store, file, names))
    : Effect.succeed([])

export const addToFncache = (desk: Desk, names: ReadonlyArray<Binary>): Effect.Effect<void, CommitError> => {
  const { store } = desk
  if (!hasFncache(store)) return Effect.void
  const lacking = (file: PlainFile): Array<Binary> => lackingFrom(store, file, names).map(encodeFolders)
  return Effect.map(addLines(desk, fncacheKey(store), lacking, Effect.void), ([before, after]) => {
    const fncache = parsed.get(before)
    if (!fncache || before === after) return
    for (const name of names) fncache.files.add(name)
    parsed.delete(before)
    parsed.set(after, fncache)
  })
}

export const phaseRootsKey = (store: Store): string => store.folder + phaseRootsFile

/** A root that came late could take back what someone has since made public. */
export const addRoots = <E extends Tagged>(
  desk: Desk,
  roots: ReadonlyArray<Root>,
  requireWanted: Effect.Effect<void, E>
): Effect.Effect<void, CommitError | E> => {
  const lacking = ({ bytes }: PlainFile): Array<Binary> => {
    const present = new Set(rootsIn(linesOf(bytes)).map(formatRoot))
    return roots.map(formatRoot).filter((line) => !present.has(line))
  }
  return Effect.asVoid(addLines(desk, phaseRootsKey(desk.store), lacking, requireWanted))
}
