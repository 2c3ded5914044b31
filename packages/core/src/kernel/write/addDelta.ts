import { allocate, hexOf } from "#platform"
import { hexToBytes } from "@noble/hashes/utils.js"
import { noBytes } from "../bytes/bytes.js"
import { Malformed } from "../bytes/Malformed.js"
import { HEADER, patch, patchedSize } from "../delta/hunks.js"
import { NODE_SIZE } from "../format/entries.js"
import { hasFilelogMeta } from "../format/header.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { decodeTombstone } from "../format/tombstone.js"
import { KernelError } from "../KernelError.js"
import { inSteps, LONG_INPUT } from "../read/longWork.js"
import { lookUpOrNull, type RevisionId } from "../read/lookup.js"
import type { TextReader } from "../read/TextReader.js"
import { keepDelta } from "./chooseBase.js"
import { checkArguments, describeRevision, type NewRevision } from "./NewRevision.js"
import { requireSameText } from "./requireSameText.js"
import type { WriteBatch } from "./WriteBatch.js"

export interface GivenDelta {
  readonly node: string
  readonly delta: Uint8Array
  readonly base: RevisionId
  readonly p1: RevisionId
  readonly p2: RevisionId
  readonly link?: number | undefined
  readonly isCensored?: boolean | undefined
}

const invalid = ({ view }: TextReader, detail: string): KernelError =>
  new KernelError("InvalidArgument", { key: view.settings.key, detail })

const sizeAfter = (reader: TextReader, { delta, node }: GivenDelta, baseSize: number): number => {
  try {
    const size = patchedSize(delta, baseSize)
    const { key, maxTextSize: max } = reader.view.settings
    if (size > max) throw new KernelError("LimitExceeded", { key, limit: "maxTextSize", size, max })
    return size
  } catch (error) {
    throw error instanceof Malformed ? invalid(reader, `revision ${node} cannot be made: ${error.message}`) : error
  }
}

type Place = Pick<NewRevision, "p1" | "p2" | "link">

/**
 * Applies the delta and checks the hash. That costs little once the text exists, and catches a base that has been
 * censored meanwhile.
 */
const rebuild = (reader: TextReader, base: number, given: GivenDelta, place: Place): NewRevision => {
  const { node, delta, isCensored } = given
  const baseText = base < 0 ? noBytes : reader.storedText(base).bytes
  const size = sizeAfter(reader, given, baseText.length)
  const isWhole = base < 0 && delta.length === HEADER + size
  const text = isWhole ? delta.subarray(HEADER) : allocate(size)
  if (!isWhole) patch(baseText, delta, text)
  const revision = describeRevision(reader.view, text, place)
  if (isCensored) {
    if (decodeTombstone(text) === undefined) throw invalid(reader, `revision ${node} is censored, but has no tombstone`)
    return { ...revision, node: hexToBytes(node), flags: RevisionFlags.censored, hasMetadata: false }
  }
  const found = hexOf(revision.node, 0, NODE_SIZE)
  if (found !== node) throw invalid(reader, `the delta makes a text whose node is ${found}, not ${node}`)
  return isWhole ? revision : Object.assign(revision, { isOwn: true })
}

function* rebuildLong(...given: Parameters<typeof rebuild>): Generator<undefined, NewRevision> {
  const revision = rebuild(...given)
  yield
  return revision
}

/**
 * Adds a delta, and returns the revision's number. `reader` reads the batch's view. `revs` maps some nodes to numbers,
 * which saves lookups.
 */
export const addDelta = (
  batch: WriteBatch,
  reader: TextReader,
  given: GivenDelta,
  revs: ReadonlyMap<RevisionId, number>
): number => {
  const { view } = batch
  const { index, container, totals } = view
  const { delta, link, isCensored } = given
  checkArguments(view, delta.subarray(0, 1), { link })
  if (!/^(?!0+$|f+$)[0-9a-f]{40}$/.test(given.node)) throw invalid(reader, "a node is 40 hex digits, not all 0 or f")
  const node = hexToBytes(given.node)
  const known = index.nodes.revOf(node, totals.revisions)
  // With a tombstone or a pointer on either side, there are no two texts to compare.
  if (known >= 0 && (isCensored || index.flags(known) & (RevisionFlags.censored | RevisionFlags.external))) return known

  const base = revs.get(given.base) ?? lookUpOrNull(view, given.base)
  const p1 = revs.get(given.p1) ?? lookUpOrNull(view, given.p1)
  const p2 = revs.get(given.p2) ?? lookUpOrNull(view, given.p2)
  const baseSize = base < 0 ? 0 : index.size(base)
  const needsText =
    known >= 0 || isCensored || hasFilelogMeta(container.header) || !container.header.format.holds.basesAndLinks
  if (!needsText && base >= 0 && baseSize >= 0) {
    const size = sizeAfter(reader, given, baseSize)
    const encoding = keepDelta(reader, { base, delta, size }, batch.policy)
    const revision = { node, p1, p2, link, flags: 0, hasMetadata: false, sidedata: noBytes }
    if (encoding) return batch.append(reader, revision, size, encoding)
  }
  const place = { p1, p2, link }
  const revision =
    baseSize + delta.length < LONG_INPUT
      ? rebuild(reader, base, given, place)
      : inSteps(reader, "revision", () => rebuildLong(reader, base, given, place))
  if (known >= 0) requireSameText(reader, known, revision.stored)
  return batch.add(reader, revision)
}
