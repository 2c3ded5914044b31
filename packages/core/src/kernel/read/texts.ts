/** From stored texts to the texts that callers get: hashes checked, and flags obeyed. */
import { allocate } from "#platform"
import { bytesToHex } from "@noble/hashes/utils.js"
import { knownRevisionFlags } from "../format/hints.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { decodeTombstone } from "../format/tombstone.js"
import { parentProblem } from "../index/problems.js"
import { type Damage, KernelError } from "../KernelError.js"
import { firstProblem } from "../view/entryProblems.js"
import { corrupt, type View } from "../view/View.js"
import { Suspend } from "./Suspend.js"
import type { DeferredHash, TextReader } from "./TextReader.js"

const { censored, ellipsis, external } = RevisionFlags

export const unknownFlagsOf = ({ index, container }: View, rev: number): number =>
  index.flags(rev) & ~knownRevisionFlags(container.header)

/** Whether the node is the hash of what is stored. */
export const isHashed = (view: View, rev: number): boolean =>
  (view.index.flags(rev) & (censored | ellipsis | external)) === 0 && unknownFlagsOf(view, rev) === 0

const hashPrefixOf = (view: View, rev: number): Uint8Array => {
  const { index } = view
  const problem = parentProblem(index, rev)
  if (problem) throw corrupt(view, "index", problem)
  return index.hashPrefix(index.p1(rev), index.p2(rev))
}

/** What the node of `rev` must be, if `text` is its text. */
export const digestOf = (view: View, rev: number, text: Uint8Array): Uint8Array =>
  view.settings.engines.sha1(hashPrefixOf(view, rev), text)

export const hashMismatch = (view: View, rev: number, digest: Uint8Array): Damage | undefined => {
  if (view.index.hasNode(rev, digest)) return undefined
  const detail = `its text hashes to ${bytesToHex(digest)}, not to its node ${bytesToHex(view.index.nodeOf(rev))}`
  return corrupt(view, "data", { rev, reason: "HashMismatch", detail })
}

const checkHash = (view: View, rev: number, text: Uint8Array): void => {
  const mismatch = hashMismatch(view, rev, digestOf(view, rev, text))
  if (mismatch) throw mismatch
}

/** Below this size, handing a text to another thread costs as much as hashing it. */
const MIN_DEFERRED_SIZE = 32 * 1024

/** Starts hashing a text in the background, if the engines can and the text is long enough. */
export const deferHash = (view: View, rev: number, text: Uint8Array): DeferredHash | undefined => {
  const { deferredSha1 } = view.settings.engines
  if (!deferredSha1 || text.length < MIN_DEFERRED_SIZE) return undefined
  return { rev, digest: deferredSha1(hashPrefixOf(view, rev), text) }
}

/**
 * Gives the stored text, which belongs to the cache. Its hash is checked now or, in a scan, at the end of the batch.
 */
export const rawText = (reader: TextReader, rev: number): Uint8Array => {
  const text = reader.storedText(rev)
  if (text.isChecked || !isHashed(reader.view, rev)) return text.bytes
  const deferred = reader.deferred && deferHash(reader.view, rev, text.bytes)
  if (deferred) {
    reader.deferred.push(deferred)
  } else {
    checkHash(reader.view, rev, text.bytes)
    text.isChecked = true
  }
  return text.bytes
}

export const tombstoneOf = (reader: TextReader, rev: number): string => {
  const tombstone = decodeTombstone(reader.storedText(rev).bytes)
  if (tombstone !== undefined) return tombstone
  const detail = "it is flagged as censored, but holds no tombstone"
  throw corrupt(reader.view, "data", { rev, reason: "MissingTombstone", detail })
}

const externalText = (reader: TextReader, rev: number): Uint8Array => {
  const { index, settings } = reader.view
  const text = reader.external?.get(rev)
  if (!text) throw new Suspend({ _tag: "ExternalText", rev, pointer: reader.storedText(rev).bytes.slice() })
  if (text instanceof KernelError) throw text
  if (text.length > settings.maxTextSize) throw reader.chunks.tooLarge(rev, text.length)
  if ((index.flags(rev) & ellipsis) === 0) checkHash(reader.view, rev, text)
  reader.work += text.length
  return text
}

/** Gives the revision's real text, which belongs to the cache or to the resolver. */
export const realText = (reader: TextReader, rev: number): Uint8Array => {
  const { view } = reader
  const flags = view.index.flags(rev)
  if (flags === 0) return rawText(reader, rev)
  const { key } = view.settings
  // The flags of a damaged entry mean nothing, and must not exempt it from the hash check.
  const problem = firstProblem(view, rev, rev + 1)
  if (problem) throw corrupt(view, "index", problem)
  const unknown = unknownFlagsOf(view, rev)
  if (unknown !== 0) throw new KernelError("UnknownFlags", { key, rev, flags: unknown })
  if (flags & censored) throw new KernelError("CensoredRevision", { key, rev, tombstone: tombstoneOf(reader, rev) })
  return flags & external ? externalText(reader, rev) : rawText(reader, rev)
}

export const copyOf = (bytes: Uint8Array): Uint8Array => {
  const copy = allocate(bytes.length)
  copy.set(bytes)
  return copy
}

/** A text for the caller to keep. */
export const ownedText = (reader: TextReader, rev: number, raw: boolean | undefined): Uint8Array => {
  const text = raw ? rawText(reader, rev) : realText(reader, rev)
  return reader.readAhead?.isDoneWith(rev) && reader.view.caches.contents.texts.takeOwnership(rev, text)
    ? text
    : copyOf(text)
}
