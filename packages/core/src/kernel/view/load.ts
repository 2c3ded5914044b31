/**
 * Loads a view from the files. Loading needs a few reads in a row, so it is a generator whose requests the shell
 * serves.
 */
import { sameBytes } from "#platform"
import type { ByteRange } from "../bytes/ByteRange.js"
import { noBytes } from "../bytes/bytes.js"
import { likelyCause } from "../format/diagnose.js"
import { PARTS } from "../format/docket.js"
import { headerLayout, isInline } from "../format/header.js"
import { KernelError } from "../KernelError.js"
import { type Container, emptyTotals, isAlike, makeContainer, sizesOf, type Totals } from "./Container.js"
import { identify } from "./identify.js"
import { appendIndexFile, encodeIndexFile } from "./indexFile.js"
import { checkIndexSize, type Settings } from "./Settings.js"
import { trim } from "./trim.js"
import { corrupt, emptyView, type FileSizes, growable, newIndex, newView, storedAs, type View } from "./View.js"

/** Asks for bytes of a file or, with no `range`, for its size, which is `undefined` if it is missing. */
export interface FileRequest {
  readonly file: string
  readonly range?: ByteRange
}

export type Loading<A> = Generator<FileRequest, A, Uint8Array | number | undefined>

/** A key up to this size is read whole. Of a larger one only the head is read first, to check that it is a revlog. */
const SMALL_KEY = 2 ** 20
/** More than the longest docket. */
const HEAD_SIZE = 2 ** 18
/** How many entries are compared at once, so that a large index is not in memory twice. */
const COMPARED_AT_ONCE = 2 ** 16

function* sizeOf(file: string | undefined): Loading<number | undefined> {
  return file === undefined ? undefined : ((yield { file }) as number | undefined)
}

function* read(file: string | undefined, start: number, end: number): Loading<Uint8Array> {
  return file === undefined || start === end ? noBytes : ((yield { file, range: { start, end } }) as Uint8Array)
}

const readHead = (key: string, size = 0): Loading<Uint8Array> => read(key, 0, size <= SMALL_KEY ? size : HEAD_SIZE)

function* measure({ files, docket }: Container, keySize: number | undefined): Loading<FileSizes> {
  return {
    index: docket ? yield* sizeOf(files.index) : keySize,
    data: yield* sizeOf(files.data),
    sidedata: yield* sizeOf(files.sidedata)
  }
}

const haveSameSizes = (found: FileSizes, known: View): boolean =>
  PARTS.every((part) => found[part] === known.found[part])

const indexSizeOf = ({ docket }: Container, found: FileSizes): number =>
  Math.min(found.index ?? 0, docket?.files.index.size ?? Infinity)

/** Finishes a view to whose buffers the rest of the index file has just been appended. */
const finishView = (grown: View, container: Container, found: FileSizes): View => {
  const { totals, damage } = trim(grown, container, found)
  const view = storedAs(grown, container, totals, found)
  return damage ? { ...view, damage: corrupt(view, damage.part, damage) } : view
}

export function* loadWhole(settings: Settings): Loading<View> {
  const keySize = yield* sizeOf(settings.key)
  const head = yield* readHead(settings.key, keySize)
  let container = identify(settings, head)

  if (head.length < headerLayout.size) {
    // With no header to go by, a data file may be what is left of a split revlog.
    const split = makeContainer(settings, { format: container.header.format, flags: 0 })
    if (head.length === 0 && !(yield* sizeOf(split.files.data))) {
      return emptyView(settings, container, keySize !== undefined)
    }
    container = split
  }

  const found = yield* measure(container, keySize)
  const { docket, files, header } = container
  const indexSize = indexSizeOf(container, found)
  checkIndexSize(settings, indexSize)
  const file = !docket && head.length === indexSize ? head : yield* read(files.index, 0, indexSize)
  if (!docket) file.fill(0, 0, headerLayout.size)

  // Entries that lie end to end are used where they are.
  const entries = isInline(header) ? undefined : file.subarray(0, indexSize - (indexSize % header.format.entries.size))
  const grown = newView(settings, container, newIndex(container, entries))
  if (!entries) appendIndexFile(grown, file)
  const view = finishView(grown, container, found)
  if (!view.damage) return view

  const cause = likelyCause(file, yield* read(files.data, 0, Math.min(found.data ?? 0, SMALL_KEY)))
  const { fields } = view.damage
  return {
    ...view,
    likelyCause: cause,
    damage: new KernelError("CorruptRevlog", { ...fields, detail: fields.detail + cause })
  }
}

/**
 * Reads the index file from `from` up to byte `end`. If it matches `known` up to `to`, returns the bytes after that.
 */
function* readAfter(known: View, from: Totals, to: Totals, end: number): Loading<Uint8Array | undefined> {
  const { container } = known
  const expected = encodeIndexFile(known, container, from, to)
  const file = yield* read(container.files.index, sizesOf(container, from).index, end)
  return sameBytes(file, 0, expected, 0, expected.length) ? file.subarray(expected.length) : undefined
}

/**
 * Loads only what was appended since `known`, and keeps its caches. It first compares the last entry, or all entries,
 * with the file, and gives `undefined` if they differ.
 */
export function* loadGrown(known: View, compared: "last" | "all"): Loading<View | undefined> {
  const { settings, totals, index } = known
  const last = totals.revisions - 1
  if (last < 0 || known.damage) return undefined

  const keySize = yield* sizeOf(settings.key)
  const container = known.container.docket
    ? identify(settings, yield* readHead(settings.key, keySize))
    : known.container
  if (!isAlike(container, known.container)) return undefined
  const found = yield* measure(container, keySize)
  const [size, knownSize] = [indexSizeOf(container, found), sizesOf(container, totals).index]
  if (size < knownSize || (found.data ?? 0) < (known.found.data ?? 0)) return undefined

  checkIndexSize(settings, size)
  let from =
    compared === "all" ? emptyTotals : { ...totals, revisions: last, data: totals.data - index.chunkLength(last) }
  while (!isInline(container.header) && totals.revisions - from.revisions > COMPARED_AT_ONCE) {
    const to = { ...from, revisions: from.revisions + COMPARED_AT_ONCE }
    if (!(yield* readAfter(known, from, to, sizesOf(container, to).index))) return undefined
    from = to
  }
  const appended = yield* readAfter(known, from, totals, size)
  if (!appended) return undefined
  if (size === knownSize && haveSameSizes(found, known)) return known

  const grown = growable(known)
  appendIndexFile(grown, appended)
  return finishView(grown, container, found)
}

/**
 * Whether the companions of a view are unchanged, given that its key is. Other programs can change those alone, and a
 * snapshot must be asked about them to go on answering for them.
 */
export function* isUnchanged(known: View): Loading<boolean> {
  return (
    !known.damage &&
    known.totals.revisions > 0 &&
    haveSameSizes(yield* measure(known.container, known.found.index), known)
  )
}
