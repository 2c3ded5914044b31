import { allocate } from "#platform"
import { fromHex, noBytes, toHex } from "../bytes/bytes.js"
import { Malformed } from "../bytes/Malformed.js"
import { HEADER, patch, patchedSize } from "../delta/hunks.js"
import { Failure } from "../Failure.js"
import { hasFilelogMeta } from "../format/header.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { decodeTombstone } from "../format/tombstone.js"
import { inSteps, LONG_INPUT } from "../read/longWork.js"
import { lookUpOrNull, type RevisionId } from "../read/lookup.js"
import type { TextReader } from "../read/TextReader.js"
import type { Steps } from "../Steps.js"
import { keepDelta } from "./chooseBase.js"
import type { Draft } from "./Draft.js"
import { checkArguments, describeRevision, type NewRevision } from "./NewRevision.js"

export interface DeltaParticulars {
  readonly node: string
  readonly base: RevisionId
  readonly p1: RevisionId
  readonly p2: RevisionId
  readonly link?: number | undefined
  readonly isCensored?: boolean | undefined
}

const invalid = ({ view }: TextReader, detail: string): Failure =>
  new Failure("InvalidArgument", { key: view.settings.key, detail })

const sizeAfter = (reader: TextReader, delta: Uint8Array, baseSize: number, node: string): number => {
  try {
    const size = patchedSize(delta, baseSize)
    const { key, maxTextSize: max } = reader.view.settings
    if (size > max) throw new Failure("LimitExceeded", { key, limit: "maxTextSize", size, max })
    return size
  } catch (error) {
    throw error instanceof Malformed ? invalid(reader, `revision ${node} cannot be made: ${error.message}`) : error
  }
}

/** Now that there is a text, checking it costs little, and catches a base that has been censored meanwhile. */
function* rebuild(reader: TextReader, base: number, delta: Uint8Array, given: DeltaParticulars): Steps<NewRevision> {
  const { node, p1, p2, link, isCensored } = given
  const baseText = base < 0 ? noBytes : reader.storedText(base).bytes
  const size = sizeAfter(reader, delta, baseText.length, node)
  const isWhole = base < 0 && delta.length === HEADER + size
  const text = isWhole ? delta.subarray(HEADER) : allocate(size)
  if (!isWhole) patch(baseText, delta, text)
  const revision = { ...describeRevision(reader.view, text, { p1, p2, link }), isOwn: !isWhole }
  if (size >= LONG_INPUT) yield
  if (!isCensored && toHex(revision.node) === node) return revision
  if (!isCensored) throw invalid(reader, `the delta makes a text whose node is ${toHex(revision.node)}, not ${node}`)
  if (decodeTombstone(text) === undefined) throw invalid(reader, `revision ${node} is censored, but has no tombstone`)
  return { ...revision, node: fromHex(node), flags: RevisionFlags.censored, hasEnvelope: false }
}

/** Returns the revision's number. `reader` reads the draft's view. */
export const addDelta = (draft: Draft, reader: TextReader, delta: Uint8Array, given: DeltaParticulars): number => {
  const { view } = draft
  const { index, container, extent } = view
  const { link, isCensored } = given
  checkArguments(view, delta.subarray(0, 1), { link })
  if (!/^(?!0+$|f+$)[0-9a-f]{40}$/.test(given.node)) throw invalid(reader, "a node is 40 hex digits, not all 0 or f")
  const node = fromHex(given.node)
  const known = index.nodes.revOf(node, extent.revisions)
  if (known >= 0) return known

  const base = lookUpOrNull(view, given.base)
  const needsText = isCensored || hasFilelogMeta(container.header) || !container.header.format.holds.basesAndLinks
  if (!needsText && base >= 0 && index.size(base) >= 0) {
    const size = sizeAfter(reader, delta, index.size(base), given.node)
    const encoding = keepDelta(reader, { base, delta, size }, draft.policy)
    const [p1, p2] = [lookUpOrNull(view, given.p1), lookUpOrNull(view, given.p2)]
    const revision = { node, p1, p2, link, flags: 0, hasEnvelope: false, sidedata: noBytes }
    if (encoding) return draft.append(reader, revision, size, encoding)
  }
  return draft.add(
    reader,
    inSteps(reader, "revision", () => rebuild(reader, base, delta, given))
  )
}
