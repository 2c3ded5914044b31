/** What a copy carries besides revlogs. */
import { type CommitError, Edit, type StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import type { Listing } from "../store/listing.js"
import { narrowspecFile } from "../store/narrow.js"
import { exists, readFile, writeFile } from "../store/plainFiles.js"
import { formatRequirements, ofWorkingCopy, Requirement } from "../store/requirements.js"
import { lfsFolder } from "../store/revlogs.js"
import type { Home, Store } from "../store/Store.js"
import { toBinary, toBytes } from "../texts/binary.js"

/** A header of version 0xffff, which stops a Mercurial that is too old to know `requires`. */
const placeholderChangelog = toBytes("\0\0\xff\xff dummy changelog to prevent using the old repo layout")
const blobPieceSize = 4 * 2 ** 20

/** In an order that leaves a repository, or none, at every step. */
export const writeRequirements: (target: Store, isNew: boolean) => Effect.Effect<void, CommitError> = Effect.fnUntraced(
  function* ({ requirements, home, bytes, folder, encoding }: Store, isNew: boolean) {
    const isSplit = requirements.has(Requirement.shareSafe)
    const isOwn = (name: string): boolean => !isSplit || name === Requirement.shareSafe || ofWorkingCopy.includes(name)
    const names = [...requirements]
    if (isSplit) yield* writeFile(bytes, `${folder}requires`, formatRequirements(names.filter((name) => !isOwn(name))))
    yield* writeFile(home.bytes, `${home.folder}requires`, formatRequirements(names.filter(isOwn)))
    if (isNew && encoding !== "plain") yield* writeFile(home.bytes, `${home.folder}00changelog.i`, placeholderChangelog)
  }
)

/** The folder that holds `bookmarks`. A share uses its own, unless its file `shared` says otherwise. */
export const bookmarksHome: (store: Store) => Effect.Effect<Home, StoreError> = Effect.fnUntraced(function* (
  store: Store
) {
  const { home, owner, requirements } = store
  if (requirements.has(Requirement.bookmarksInStore)) return store
  const shared = home === owner ? undefined : yield* readFile(home.bytes, `${home.folder}shared`)
  return shared && toBinary(shared).split(/\r?\n/).includes("bookmarks") ? owner : home
})

/** Drops the lines of `bookmarks` or `phaseroots` that name changesets which the copy does not take. */
export const aboutNodes = (text: Uint8Array | undefined, nodes: ReadonlySet<string>): Uint8Array | undefined => {
  const isKept = (line: string): boolean => {
    const node = /\b[0-9a-f]{40}\b/.exec(line)?.[0]
    return node === undefined || nodes.has(node) || /^0+$/.test(node)
  }
  return (
    text &&
    toBytes(
      toBinary(text)
        .split(/(?<=\n)/)
        .filter(isKept)
        .join("")
    )
  )
}

/** A store, and what it held when the copy began. */
export interface Side {
  readonly store: Store
  readonly listing: Listing
}

/** Phases, obsolescence markers and the extent of a narrow clone. */
export const copyStoreFiles = (
  source: Side,
  target: Side,
  nodes: ReadonlySet<string>
): Effect.Effect<void, CommitError> =>
  Effect.gen(function* () {
    const { bytes, folder, home } = target.store
    for (const file of ["phaseroots", "obsstore", narrowspecFile]) {
      if (!source.listing.has(source.store.folder + file) && !target.listing.has(folder + file)) continue
      const content = yield* readFile(source.store.bytes, source.store.folder + file)
      yield* writeFile(bytes, folder + file, file === "phaseroots" ? aboutNodes(content, nodes) : content)
      // Mercurial refuses a clone whose working copy has another extent, even if it has no working copy.
      if (file === narrowspecFile && !(yield* exists(home.bytes, `${home.folder}dirstate`)))
        yield* writeFile(home.bytes, `${home.folder}${file}.dirstate`, content)
    }
  })

/** The LFS blobs that the target lacks. Each is named for its content, so one that is there is right. */
export const missingBlobs = (source: Side, target: Side): Array<string> =>
  [...source.listing.keys()]
    .map((key) => key.slice(source.store.folder.length))
    .filter((file) => file.startsWith(lfsFolder) && /^[0-9a-f]{2}\/[0-9a-f]{62}$/.test(file.slice(lfsFolder.length)))
    .filter((file) => !target.listing.has(target.store.folder + file))

/** Gives the number of bytes. */
export const copyBlob: (source: Store, target: Store, file: string) => Effect.Effect<number, CommitError> =
  Effect.fnUntraced(function* (source: Store, target: Store, file: string) {
    const from = yield* source.bytes.open(source.folder + file)
    const size = Option.getOrUndefined(yield* from.size(from.key))
    if (size === undefined) return 0
    const starts = Array.from({ length: Math.ceil(size / blobPieceSize) }, (_, piece) => piece * blobPieceSize)
    const pieces = Stream.mapEffect(Stream.fromIterable(starts), (start) =>
      from.read(from.key, { start, end: Math.min(start + blobPieceSize, size) })
    )
    const to = yield* target.bytes.open(target.folder + file)
    yield* target.bytes.commit(to, [Edit.replace(to.key, pieces)])
    return size
  })
