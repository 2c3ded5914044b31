import { randomHex } from "../bytes/randomHex.js"
import { type Docket, endingOf, PARTS, type PerPart, perPart } from "../format/docket.js"
import { formats, HeaderFlags } from "../format/formats.js"
import { type Header, isInline } from "../format/header.js"
import type { RevlogIndex } from "../index/RevlogIndex.js"
import type { CreateOptions, Settings } from "./Settings.js"

/** Which files hold a revlog. An inline one has no data file, and only one with a docket has a sidedata file. */
export interface Container {
  readonly key: string
  readonly header: Header
  readonly docket: Docket | undefined
  readonly files: PerPart<string | undefined> & { readonly index: string }
}

/** The size of a revlog: its revisions, and the bytes of their chunks and sidedata. */
export interface Totals {
  readonly revisions: number
  readonly data: number
  readonly sidedata: number
}

export const emptyTotals: Totals = { revisions: 0, data: 0, sidedata: 0 }

export const makeContainer = ({ key, companionKey }: Settings, header: Header, docket?: Docket): Container => ({
  key,
  header,
  docket,
  files: docket
    ? perPart((part) => companionKey(endingOf(part, docket.files[part])))
    : { index: key, data: isInline(header) ? undefined : companionKey(".d"), sidedata: undefined }
})

/** Names three new, empty files for a docket. */
export const newDocketFiles = (): Pick<Docket, "files" | "retired"> => ({
  files: perPart(() => ({ uid: randomHex(8), size: 0 })),
  retired: perPart(() => [])
})

export const newContainer = (settings: Settings, createOptions: CreateOptions = settings.createOptions): Container => {
  const format = formats[createOptions.format ?? "v1"]
  const wanted =
    (createOptions.inline === false ? 0 : HeaderFlags.inline) |
    (createOptions.generalDelta === false ? 0 : HeaderFlags.generalDelta)
  const docket = format.hasDocket
    ? { sizeBits: createOptions.docketSizes ?? 32, engine: settings.compression, ...newDocketFiles() }
    : undefined
  return makeContainer(settings, { format, flags: wanted & format.headerFlags }, docket)
}

/** Whether both have the same files, in the same format. */
export const isAlike = (a: Container, b: Container): boolean =>
  a.header.format === b.header.format &&
  a.header.flags === b.header.flags &&
  a.docket?.sizeBits === b.docket?.sizeBits &&
  PARTS.every((part) => a.files[part] === b.files[part])

/** The size of each file when it holds `totals`. */
export const sizesOf = ({ header }: Container, { revisions, data, sidedata }: Totals): PerPart<number> => ({
  index: revisions * header.format.entries.size + (isInline(header) ? data : 0),
  data,
  sidedata
})

/** Measures the first `revisions`, even if their offsets are out of order. */
export const totalsOf = ({ header }: Container, index: RevlogIndex, revisions: number): Totals => {
  let data = 0
  let sidedata = 0
  for (let rev = 0; rev < revisions; rev++) {
    data = isInline(header) ? data + index.chunkLength(rev) : Math.max(data, index.chunkEnd(rev))
    sidedata = Math.max(sidedata, sidedataEnd(index, rev))
  }
  return { revisions, data, sidedata }
}

export const sidedataEnd = (index: RevlogIndex, rev: number): number => {
  const length = index.field("sidedataLength", rev)
  return length === 0 ? 0 : index.field("sidedataOffset", rev) + length
}

/** An inline revlog is split when its chunks reach this size. */
const MAX_INLINE_DATA = 128 * 1024

/** `container`, or its split form if it is inline. */
export const splitForm = (settings: Settings, container: Container): Container => {
  const { header } = container
  return isInline(header)
    ? makeContainer(settings, { ...header, flags: header.flags & ~HeaderFlags.inline })
    : container
}

/** `container`, or its split form if `totals` is too much to keep inline. */
export const containerFor = (settings: Settings, container: Container, totals: Totals): Container => {
  const fits = totals.data < MAX_INLINE_DATA && sizesOf(container, totals).index <= settings.maxIndexSize
  return fits ? container : splitForm(settings, container)
}
